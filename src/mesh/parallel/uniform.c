#include "mesh/parallel/uniform.h"

#include "base/memory.h"
#include "mesh/by_coordinates.h"
#include "mesh/load/builder.h"
#include "mesh/order.h"
#include "mesh/parallel/halve.h"
#include "mesh/parallel/piece.h"
#include "mesh/queries.h"
#include "mesh/validity.h"

/* A new node may miss a region's box by this multiple of what the old ones did, plus this share of its distance from
   the origin. */
static const double SLACK_MARGIN      = 1.01;
static const double POSITION_ROUNDING = 1e-13;

/* Each rank counts its Gauss points, of which a cell has at most 27, with an int. */
static const double MOST_CELLS_ON_A_RANK = INT_MAX / 27.0;

/* Of the nodes of a large mesh, about this many fall to a cell of each kind. */
static const double NODES_PER_CELL[WL_CELL_KINDS] = {
    [WL_TRI3] = 0.5,  [WL_TRI6] = 2,        [WL_QUAD4] = 1,     [WL_QUAD8] = 3,
    [WL_QUAD9] = 4,   [WL_TET4] = 0.17,     [WL_TET10] = 1.4,   [WL_HEX8] = 1,
    [WL_HEX20] = 4,   [WL_HEX27] = 8,       [WL_WEDGE6] = 0.5,  [WL_WEDGE15] = 2.5,
    [WL_WEDGE18] = 4, [WL_PYRAMID5] = 0.33, [WL_PYRAMID13] = 2, [WL_PYRAMID14] = 2.7};

double wl_refined_unknowns(const WlMesh *whole)
{
  double nodes = 0;
  for (int cell = 0; cell < whole->cell_count; cell++)
    nodes += NODES_PER_CELL[whole->awaited.linear ? wl_linear_kind(whole->kinds[cell]) : whole->kinds[cell]];
  return whole->dimension * ldexp(nodes, whole->dimension * whole->awaited.count);
}

WlStatus wl_refinement_plan(const WlDeck *deck, WlMesh *whole, WlError *error)
{
  if (deck->mesh.refine == 0) return WL_OK;
  /* Midnodes carry the curved geometry, and tell where the two sides of a joint part. */
  const bool linear = wl_mesh_order(whole) == 1 && (whole->curved_count > 0 || deck->joint_count > 0);
  if (linear) {
    const WlMesh raised = wl_mesh_raise_order(whole, true);
    wl_mesh_free(whole);
    *whole = raised;
  }
  whole->awaited        = (WlAwaitedRefinement){deck->mesh.refine, linear};
  const double unknowns = wl_refined_unknowns(whole);
  const double cells    = ldexp(whole->cell_count, whole->dimension * deck->mesh.refine);
  if (unknowns < INT_MAX && cells < INT_MAX) return WL_OK;
  return wl_fail(error, WL_BAD_INPUT,
                 "%s: refine: %d would give about %.2g cells and %.2g unknowns, and the limit is %.2g of each; each "
                 "refinement multiplies them by %d",
                 deck->mesh.place, deck->mesh.refine, cells, unknowns, (double)INT_MAX, 1 << whole->dimension);
}

static WlStatus check_cells(const WlDeck *deck, const WlMesh *mesh, WlError *error)
{
  WlShapeSamples *samples = WL_NEW(WlShapeSamples, WL_CELL_KINDS);
  bool clockwise          = false;
  int cell                = 0;
  while (cell < mesh->cell_count && wl_cell_validity(mesh, cell, samples, &clockwise) < WL_FLAT_CELL && !clockwise)
    cell++;
  free(samples);
  if (cell == mesh->cell_count) return WL_OK;
  return wl_fail(error, WL_BAD_INPUT,
                 "%s: refine: the new %s would turn inside out, as its parent in %s is too curved or distorted; use "
                 "smaller cells there, as with Mesh.MeshSizeFromCurvature = 20",
                 deck->mesh.place, wl_cell_place_text(mesh, cell).text, deck->mesh.file);
}

/* Lists those of the first `node_count` nodes that lie in a box. */
static void select_nodes(const WlMesh *mesh, int node_count, WlBox box, WlGroup *group)
{
  const double reach = sqrt(fmax(wl_dot(box.low, box.low), wl_dot(box.high, box.high)));
  bool *listed       = WL_NEW(bool, node_count);
  size_t capacity    = 0;
  box                = wl_box_grown(box, SLACK_MARGIN * mesh->region_slack + POSITION_ROUNDING * reach);
  free(group->copies);
  group->copies = NULL;
  group->count  = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      const int node    = wl_cell_nodes(mesh, cell)[a];
      const WlBox place = wl_point_box(mesh->coordinates[node]);
      if (node >= node_count || listed[node] || !wl_boxes_meet(&box, &place)) continue;
      listed[node] = true;
      WL_RESERVE(group->members, capacity, group->count + 1);
      group->members[group->count++] = (WlMember){cell, a};
    }
  }
  free(listed);
}

/* A region that is the nodes in a box takes in the new nodes there. */
static void renew_node_regions(const WlDeck *deck, int node_count, WlMesh *mesh)
{
  for (int r = 0; r < deck->region_count; r++) {
    const WlRegionSpec *spec = &deck->regions[r];
    double corners[2][3];
    for (int k = 0; k < 2; k++)
      for (int i = 0; i < 3; i++) corners[k][i] = deck->mesh.scale * spec->box[k][i];
    for (WlGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
      if (!spec->is_point && group->number == WL_BY_COORDINATES && group->dimension == 0 &&
          strcmp(group->name, spec->name) == 0)
        select_nodes(mesh, node_count, wl_box_around(2, corners), group);
  }
}

static void find_neighbours(WlMesh *mesh)
{
  const int dimension = mesh->dimension - 1;
  WlSideTable table   = wl_side_table_create(mesh, dimension, (size_t)WL_MAX_FACES * mesh->cell_count);
  mesh->neighbours    = wl_allocate((size_t)mesh->cell_count, sizeof *mesh->neighbours);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (WlMember face = {cell, 0}, found[2]; face.index < wl_side_count(mesh->kinds[cell], dimension); face.index++) {
      const WlCorners corners = wl_side_corners(mesh, dimension, face);
      if (wl_side_table_find(&table, &corners, found)) {
        mesh->neighbours[cell][face.index]          = found->cell;
        mesh->neighbours[found->cell][found->index] = cell;
      } else wl_side_table_add(&table, &corners, face);
    }
  }
  wl_side_table_free(&table);
}

static int64_t *counted(int count)
{
  int64_t *numbers = WL_NEW(int64_t, count);
  for (int i = 0; i < count; i++) numbers[i] = i;
  return numbers;
}

/* The last refinement of a curved linear mesh keeps its midnodes as the list of curved nodes. */
static void complete_whole(const WlDeck *deck, bool linear, WlMesh *whole)
{
  if (linear) {
    const WlMesh lowered = wl_mesh_lower_order(whole);
    wl_mesh_free(whole);
    *whole = lowered;
    for (int node = 0; node < whole->node_count; node++) whole->node_tags[node] = node + 1;
  }
  renew_node_regions(deck, whole->node_count, whole);
}

WlStatus wl_refine_whole(const WlDeck *deck, double enough_cells, WlMesh *whole, WlError *error)
{
  WlAwaitedRefinement awaited = whole->awaited;
  if (awaited.count == 0 || whole->cell_count >= enough_cells) return WL_OK;
  WlPart piece = {.comm        = PETSC_COMM_SELF,
                  .mesh        = *whole,
                  .node_order  = counted(whole->node_count),
                  .cell_order  = counted(whole->cell_count),
                  .total_nodes = whole->node_count,
                  .total_cells = whole->cell_count};
  for (; awaited.count > 0 && piece.mesh.cell_count < enough_cells; awaited.count--)
    PetscCallAbort(PETSC_COMM_SELF, wl_piece_halve(&piece, false));
  *whole         = piece.mesh;
  whole->awaited = awaited;
  free(piece.node_order);
  free(piece.cell_order);
  for (WlGroup *group = whole->groups; group < whole->groups + whole->group_count; group++)
    qsort(group->members, (size_t)group->count, sizeof *group->members, wl_compare_members);
  find_neighbours(whole);
  if (awaited.count > 0) return WL_OK;
  complete_whole(deck, awaited.linear, whole);
  return check_cells(deck, whole, error);
}

PetscErrorCode wl_refine_part(const WlDeck *deck, WlPart *part)
{
  PetscFunctionBeginUser;
  const WlAwaitedRefinement awaited = part->mesh.awaited;
  WlError error                     = {0};
  if (ldexp(part->mesh.cell_count, part->mesh.dimension * awaited.count) > MOST_CELLS_ON_A_RANK)
    wl_fail(&error, WL_BAD_INPUT, "%s: refine: %d would give a rank more than %.2g cells; use more ranks",
            deck->mesh.place, deck->mesh.refine, MOST_CELLS_ON_A_RANK);
  PetscCall(wl_raise_together(part->comm, &error));
  free(part->node_numbers);
  part->node_numbers = NULL;
  wl_piece_sort_cells(part);
  for (int left = awaited.count; left > 0; left--) PetscCall(wl_piece_halve(part, awaited.linear && left == 1));
  check_cells(deck, &part->mesh, &error);
  PetscCall(wl_raise_together(part->comm, &error));
  PetscCall(wl_piece_finish(part));
  renew_node_regions(deck, part->owned_nodes, &part->mesh);
  PetscFunctionReturn(PETSC_SUCCESS);
}
