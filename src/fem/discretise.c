#include "fem/discretise.h"

#include "base/memory.h"
#include "fem/dirichlet.h"
#include "fem/loads.h"
#include "fem/materials.h"
#include "fem/temperature.h"
#include "fem/whole_force.h"
#include "fem/workload.h"
#include "mesh/distribute.h"
#include "mesh/joints.h"
#include "mesh/load/load.h"
#include "mesh/parallel/piece.h"
#include "mesh/parallel/uniform.h"

/* A mesh is refined before it is partitioned until each rank gets this many cells. With joints that changes the nodes'
   order, so it must not depend on the ranks, and ends at the second number of cells in all. */
static const double LEAST_CELLS_PER_RANK    = 64;
static const double LEAST_CELLS_WITH_JOINTS = 256;

/* Adaptation, and the estimate of the mesh's error, start from the whole mesh. */
static bool is_needed_whole(const WlDeck *deck, const WlMesh *whole)
{
  const bool estimated = deck->mesh.estimate_error && deck->failure_count > 0 && deck->joint_count == 0;
  return deck->mesh.adapt.given || (estimated && wl_refined_unknowns(whole) <= deck->mesh.estimate_unknowns);
}

WlStatus wl_model_load_mesh(const WlDeck *deck, bool curved, WlMesh *whole, WlWarnings *warnings, WlError *error)
{
  WL_TRY(curved ? wl_mesh_load_curved(deck, whole, warnings, error) : wl_mesh_load(deck, whole, warnings, error));
  WlStatus status = wl_check_supports(deck, whole, error);
  if (status == WL_OK) status = wl_refinement_plan(deck, whole, error);
  if (status == WL_OK && is_needed_whole(deck, whole)) status = wl_refine_whole(deck, INFINITY, whole, error);
  if (status != WL_OK) wl_mesh_free(whole);
  return status;
}

static WlStatus prepare_whole(const WlModel *model, WlMesh *whole, WlError *error)
{
  const WlDeck *deck = model->deck;
  const double enough =
      deck->joint_count > 0 ? LEAST_CELLS_WITH_JOINTS : LEAST_CELLS_PER_RANK * wl_rank_count(model->comm);
  WL_TRY(wl_refine_whole(deck, enough, whole, error));
  return wl_mesh_split_at_joints(deck, whole, error);
}

static PetscErrorCode distribute_mesh(WlModel *model, WlMesh *whole)
{
  PetscFunctionBeginUser;
  WlError error = {0};
  if (wl_rank(model->comm) == 0 && prepare_whole(model, whole, &error) != WL_OK) wl_mesh_free(whole);
  PetscCall(wl_raise_together(model->comm, &error));
  const bool partitions = wl_rank(model->comm) == 0 && wl_rank_count(model->comm) > 1;
  float *workloads      = partitions ? wl_cell_workloads(model->deck, whole, model->elements) : NULL;
  PetscCall(wl_part_create(model->comm, whole, workloads, &model->part));
  free(workloads);
  if (model->part.mesh.awaited.count > 0) PetscCall(wl_refine_part(model->deck, &model->part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void place_points(WlModel *model)
{
  const WlMesh *mesh = &model->part.mesh;
  model->point_start = WL_NEW(int, mesh->cell_count + 1);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    model->point_start[cell + 1] = model->point_start[cell] + model->elements[mesh->kinds[cell]].rule.count;
  model->point_count     = model->point_start[mesh->cell_count];
  model->point_positions = wl_allocate((size_t)model->point_count, sizeof *model->point_positions);
  model->point_volumes   = WL_NEW(double, model->point_count);

  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const WlElement *element = &model->elements[mesh->kinds[cell]];
    double positions[WL_MAX_NODES][3], inverse[3][3];
    wl_cell_positions(mesh, cell, positions);
    for (int q = 0, point = model->point_start[cell]; q < element->rule.count; q++, point++) {
      model->point_volumes[point] = model->deck->thickness * wl_element_map(element, q, positions, inverse);
      for (int i = 0; i < 3; i++) {
        double offset = 0;
        for (int a = 1; a < element->shape.node_count; a++)
          offset += element->values[q][a] * (positions[a][i] - positions[0][i]);
        model->point_positions[point][i] = positions[0][i] + offset;
      }
    }
  }
}

static WlModel *empty_model(MPI_Comm comm, const WlDeck *deck)
{
  WlModel *model = WL_NEW(WlModel, 1);
  *model         = (WlModel){.comm      = comm,
                             .deck      = deck,
                             .dimension = wl_deck_dimension(deck),
                             .softens   = wl_deck_softens(deck),
                             .elements  = WL_NEW(WlElement, WL_CELL_KINDS)};
  for (WlCellKind kind = 0; kind < WL_CELL_KINDS; kind++) wl_element_init(kind, &model->elements[kind]);
  return model;
}

/* Once the model has its part of the mesh. */
static PetscErrorCode complete_model(WlModel *model)
{
  PetscFunctionBeginUser;
  WlError error = {0};
  wl_materials_create(model->deck, &model->materials, &error);
  PetscCall(wl_raise_together(model->comm, &error));
  place_points(model);
  model->joint_points = wl_joint_points_create(model->deck, &model->part.mesh, model->elements);
  PetscCall(wl_find_rollers(model));
  PetscCall(wl_find_reservoir_depths(model));
  PetscCall(wl_find_temperatures(model));
  PetscCall(wl_whole_force_factor(model, &model->whole_force_factor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_model_create_from(MPI_Comm comm, const WlDeck *deck, WlMesh *whole, WlModel **model)
{
  PetscFunctionBeginUser;
  *model = empty_model(comm, deck);
  PetscCall(distribute_mesh(*model, whole));
  PetscCall(complete_model(*model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_model_create_on(const WlDeck *deck, WlPart *piece, WlModel **model)
{
  PetscFunctionBeginUser;
  *model       = empty_model(piece->comm, deck);
  WlPart *part = &(*model)->part;
  *part        = *piece;
  *piece       = (WlPart){0};
  PetscCall(part->mesh.awaited.count > 0 ? wl_refine_part(deck, part) : wl_piece_finish(part));
  PetscCall(complete_model(*model));
  PetscCall(wl_check_rollers(*model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_model_create(MPI_Comm comm, const WlDeck *deck, WlWarnings *warnings, WlModel **model)
{
  PetscFunctionBeginUser;
  WlMesh whole  = {0};
  WlError error = {0};
  *model        = NULL;
  if (wl_rank(comm) == 0) wl_model_load_mesh(deck, false, &whole, warnings, &error);
  PetscCall(wl_raise_together(comm, &error));
  PetscCall(wl_model_create_from(comm, deck, &whole, model));
  PetscFunctionReturn(PETSC_SUCCESS);
}
