#include "geometry/singularities.h"

#include "base/memory.h"
#include "geometry/boundary_layer.h"

/* A surface that turns by less, in radians, is taken for the facets of a smooth one. */
static const double SHARP_ANGLE = 0.5;

/* What meets at a node. */
typedef struct {
  double singularity, clamped, free, highest_material, minus_lowest_material;
} NodeConditions;

const char *wl_singularity_name(WlSingularity kind)
{
  static const char *const names[] = {[WL_REGULAR]          = "a regular point",
                                      [WL_MATERIAL_CORNER]  = "the end of a joint between materials",
                                      [WL_CLAMPED_EDGE]     = "the edge of a clamped face",
                                      [WL_REENTRANT_CORNER] = "a notch or re-entrant corner",
                                      [WL_POINT_LOAD]       = "a concentrated load or support"};
  return names[kind];
}

static void mark(NodeConditions *at_node, WlSingularity kind)
{
  at_node->singularity = fmax(at_node->singularity, kind);
}

/* `displacement` is what the region prescribes, if anything. Flags the clamped faces of each cell as bits. */
static void mark_region(const WlMesh *mesh, const WlRegion *region, const double *displacement,
                        NodeConditions *conditions, unsigned *clamped_faces)
{
  bool clamps = displacement != NULL;
  for (int i = 0; clamps && i < mesh->dimension; i++) clamps = !isnan(displacement[i]);
  for (int g = 0; g < mesh->group_count; g++) {
    const WlGroup *group = &mesh->groups[g];
    const bool pointed   = group->dimension < mesh->dimension - 1;
    if (!wl_region_has(mesh, region, g) || !(pointed || (clamps && group->dimension < mesh->dimension))) continue;
    for (const WlMember *member = group->members; member < group->members + group->count; member++) {
      int nodes[WL_MAX_NODES];
      const int count = wl_side_nodes(mesh->kinds[member->cell], group->dimension, member->index, nodes);
      if (!pointed) clamped_faces[member->cell] |= 1U << member->index;
      for (int a = 0; a < count; a++) {
        NodeConditions *at_node = &conditions[wl_cell_nodes(mesh, member->cell)[nodes[a]]];
        if (pointed) mark(at_node, WL_POINT_LOAD);
        else at_node->clamped = true;
      }
    }
  }
}

static void mark_free_face(const WlModel *model, const WlSurface *surface, WlMember face, WlFound *scratch,
                           NodeConditions *conditions)
{
  const WlMesh *mesh  = &model->part.mesh;
  const int *nodes    = wl_cell_nodes(mesh, face.cell);
  const WlSide side   = wl_side(mesh->kinds[face.cell], mesh->dimension - 1, face.index);
  const WlFacet facet = wl_facet(model, face.cell, mesh->dimension - 1, face.index);
  for (int corner = 0; corner < side.corner_count; corner++) conditions[nodes[side.corners[corner]]].free = true;

  WlLayerPiece pieces[WL_MOST_LAYER_PIECES];
  const int count = wl_layer_pieces(surface, &facet, scratch, pieces);
  for (int p = 0; p < count; p++)
    for (int end = 0; pieces[p].angle > SHARP_ANGLE && end < facet.dimension; end++)
      mark(&conditions[nodes[side.corners[(pieces[p].edge + end) % side.corner_count]]], WL_REENTRANT_CORNER);
}

/* The first material with the same elastic constants and expansion: a joint between such materials disturbs no stress.
 */
static int elastic_kind(const WlDeck *deck, int material)
{
  const WlMaterialSpec *own = &deck->materials[material];
  int first                 = 0;
  while (deck->materials[first].young != own->young || deck->materials[first].poisson != own->poisson ||
         deck->materials[first].thermal_expansion != own->thermal_expansion)
    first++;
  return first;
}

static void mark_cells(const WlModel *model, const WlSurface *surface, const unsigned *clamped_faces,
                       NodeConditions *conditions)
{
  const WlMesh *mesh = &model->part.mesh;
  WlFound scratch    = {0};
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int kind = elastic_kind(model->deck, mesh->materials[cell]);
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      NodeConditions *at_node        = &conditions[wl_cell_nodes(mesh, cell)[a]];
      at_node->highest_material      = fmax(at_node->highest_material, kind);
      at_node->minus_lowest_material = fmax(at_node->minus_lowest_material, -kind);
    }
    for (int face = 0; face < wl_cell_info(mesh->kinds[cell])->topology->face_count; face++)
      if (mesh->across[cell][face] == WL_FREE_SURFACE && !(clamped_faces[cell] >> face & 1))
        mark_free_face(model, surface, (WlMember){cell, face}, &scratch, conditions);
  }
  free(scratch.items);
}

PetscErrorCode wl_find_singularities(const WlModel *model, double **kinds)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh         = &model->part.mesh;
  const WlDeck *deck         = model->deck;
  NodeConditions *conditions = WL_NEW(NodeConditions, mesh->node_count);
  unsigned *clamped_faces    = WL_NEW(unsigned, mesh->cell_count);
  for (int node = 0; node < mesh->node_count; node++) conditions[node].minus_lowest_material = -INFINITY;
  for (const WlSupportSpec *support = deck->supports; support < deck->supports + deck->support_count; support++)
    mark_region(mesh, &support->region, support->displacement, conditions, clamped_faces);
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++)
    mark_region(mesh, &load->region, load->type == WL_DISPLACEMENT ? load->displacement : NULL, conditions,
                clamped_faces);

  WlSurface surface;
  PetscCall(wl_surface_create(model, 1e-6 * wl_box_diagonal(&model->part.bounds), &surface));
  mark_cells(model, &surface, clamped_faces, conditions);
  wl_surface_free(&surface);
  PetscCall(wl_part_collect(&model->part, sizeof(NodeConditions) / sizeof(double), MPI_MAX, (double *)conditions));

  *kinds = WL_NEW(double, mesh->node_count);
  for (int node = 0; node < model->part.owned_nodes; node++) {
    NodeConditions *at_node = &conditions[node];
    if (at_node->free && at_node->clamped) mark(at_node, WL_CLAMPED_EDGE);
    if (at_node->free && at_node->highest_material != -at_node->minus_lowest_material)
      mark(at_node, WL_MATERIAL_CORNER);
    (*kinds)[node] = at_node->singularity;
  }
  free(conditions);
  free(clamped_faces);
  PetscCall(wl_part_spread(&model->part, 1, *kinds));
  PetscFunctionReturn(PETSC_SUCCESS);
}
