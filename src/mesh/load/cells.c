/* The file's nodes and cells become the mesh's. */
#include <string.h>

#include "base/memory.h"
#include "mesh/load/builder.h"

/* The range of z in a plane mesh, as a fraction of its size. */
static const double PLANE_TOLERANCE = 1e-6;

static WlStatus check_dimension(const WlMeshBuilder *builder)
{
  const int dimension = wl_msh_dimension(builder->file);
  if (dimension == builder->mesh->dimension) return WL_OK;
  return wl_fail(builder->error, WL_BAD_INPUT, "%s: %s holds %s", builder->deck->mesh.place, builder->name,
                 dimension == 3
                     ? "solid cells, but model.type is plane; use `solid`"
                     : "no solid cells, but model.type is solid; use a plane type, or add a Physical Volume");
}

static void move_arrays(WlMshFile *file, WlMesh *mesh)
{
  WlMshElements *cells = &file->elements[mesh->dimension];
  mesh->node_count     = file->node_count;
  mesh->node_tags      = file->node_tags;
  mesh->coordinates    = file->coordinates;
  mesh->cell_count     = cells->count;
  mesh->cell_tags      = cells->tags;
  mesh->kinds          = cells->types;
  mesh->cell_start     = cells->start;
  mesh->cell_nodes     = cells->nodes;
  file->node_tags      = NULL;
  file->coordinates    = NULL;
  *cells               = (WlMshElements){0};
  for (int cell = 0, type = 0, kind = 0; cell < mesh->cell_count; cell++) {
    if (mesh->kinds[cell] != type) kind = wl_msh_cell_kind(type = mesh->kinds[cell]);
    mesh->kinds[cell] = (uint8_t)kind;
  }
}

static WlStatus flatten(const WlMeshBuilder *builder)
{
  WlMesh *mesh    = builder->mesh;
  const WlBox box = wl_cells_box(builder);
  if (box.high[2] - box.low[2] > PLANE_TOLERANCE * wl_box_diagonal(&box))
    return wl_fail(
        builder->error, WL_BAD_INPUT,
        "%s: a plane model must lie at one z, but z runs from %g to %g; draw it in x and y, or make model.type solid",
        builder->name, box.low[2], box.high[2]);
  mesh->plane_z = (box.low[2] + box.high[2]) / 2;
  for (int node = 0; node < mesh->node_count; node++) mesh->coordinates[node][2] = 0;
  return WL_OK;
}

static WlStatus check_distinct(const WlMeshBuilder *builder, int cell, const WlCorners *corners)
{
  for (int i = 1; i < corners->count; i++)
    if (corners->nodes[i] == corners->nodes[i - 1])
      return wl_fail(builder->error, WL_BAD_INPUT, "%s: %s is degenerate: it uses node %lld twice", builder->name,
                     wl_cell_place_text(builder->mesh, cell).text,
                     (long long)builder->mesh->node_tags[corners->nodes[i]]);
  return WL_OK;
}

/* Moves the cells down over their repeats. */
static WlStatus merge_repeats(WlMeshBuilder *builder, WlSideTable *table)
{
  WlMesh *mesh = builder->mesh;
  int count    = 0;
  for (int element = 0; element < mesh->cell_count; element++) {
    const WlCorners corners = wl_side_corners(mesh, mesh->dimension, (WlMember){element, 0});
    WL_TRY(check_distinct(builder, element, &corners));
    WlMember found[2];
    if (wl_side_table_find(table, &corners, found) && mesh->kinds[found[0].cell] == mesh->kinds[element]) {
      builder->cell_of_element[element] = found[0].cell;
      continue;
    }
    const size_t size = (size_t)wl_cell_info(mesh->kinds[element])->node_count;
    memmove(mesh->cell_nodes + mesh->cell_start[count], wl_cell_nodes(mesh, element), size * sizeof(int));
    mesh->kinds[count]          = mesh->kinds[element];
    mesh->cell_tags[count]      = mesh->cell_tags[element];
    mesh->cell_start[count + 1] = mesh->cell_start[count] + size;
    wl_side_table_add(table, &corners, (WlMember){count, 0});
    builder->cell_of_element[element] = count++;
  }
  mesh->cell_count = count;
  return WL_OK;
}

WlStatus wl_take_cells(WlMeshBuilder *builder)
{
  WlMesh *mesh = builder->mesh;
  WL_TRY(check_dimension(builder));
  move_arrays(builder->file, mesh);
  for (int node = 0; node < mesh->node_count; node++)
    for (int i = 0; i < 3; i++) mesh->coordinates[node][i] *= builder->scale;
  if (mesh->dimension == 2) WL_TRY(flatten(builder));

  builder->cell_of_element = WL_NEW(int, mesh->cell_count);
  WlSideTable table        = wl_side_table_create(mesh, mesh->dimension, (size_t)mesh->cell_count);
  const WlStatus status    = merge_repeats(builder, &table);
  wl_side_table_free(&table);
  return status;
}
