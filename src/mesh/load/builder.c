#include "mesh/load/builder.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"

static WlMeshPlace place_text(const WlMesh *mesh, const char *what, int64_t tag, const char *where, const double x[3])
{
  WlMeshPlace place;
  snprintf(place.text, sizeof place.text, "%s %lld %s %s", what, (long long)tag, where,
           wl_point_text(mesh->dimension, 9, x).text);
  return place;
}

WlMeshPlace wl_node_place_text(const WlMesh *mesh, int node)
{
  return place_text(mesh, "node", mesh->node_tags[node], "at", mesh->coordinates[node]);
}

WlMeshPlace wl_cell_place_text(const WlMesh *mesh, int cell)
{
  const int count  = wl_side_count(mesh->kinds[cell], 0);
  double centre[3] = {0};
  for (int a = 0; a < count; a++)
    for (int i = 0; i < 3; i++) centre[i] += mesh->coordinates[wl_cell_nodes(mesh, cell)[a]][i] / count;
  return place_text(mesh, "element", mesh->cell_tags[cell], "near", centre);
}

void wl_builder_free(WlMeshBuilder *builder)
{
  wl_side_table_free(&builder->faces);
  free(builder->cell_of_element);
  free(builder->parts);
  free(builder->unattached_nodes);
  wl_msh_free(builder->file);
}

void wl_builder_take_largest(const WlMeshBuilder *builder, int count, double *values)
{
  if (builder->fragment) builder->fragment->take_largest(builder->fragment->context, count, values);
}

WlBox wl_cells_box(const WlMeshBuilder *builder)
{
  if (builder->fragment) return builder->fragment->bounds;
  const WlMesh *mesh = builder->mesh;
  WlBox box          = wl_empty_box();
  for (size_t i = 0; i < mesh->cell_start[mesh->cell_count]; i++)
    box = wl_box_union(box, wl_point_box(mesh->coordinates[mesh->cell_nodes[i]]));
  return box;
}
