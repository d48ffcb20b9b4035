#include "solver/path/distortion.h"

/* The theory neglects terms of about this relative size at such a rotation, strain, or displacement over the size. */
static const double SMALL_MOTION = 0.05;

/* A cell with this damage at any point is cracked. */
static const double CRACKED = 0.5;

/* A node that moves this many times as far as any node of an uncracked cell is loose. */
static const double LOOSE_MOTION = 3;

static bool is_cracked(const WlModel *model, const WlState *state, int cell)
{
  for (int point = model->point_start[cell]; model->softens && point < model->point_start[cell + 1]; point++)
    if (state->damage[point] > CRACKED) return true;
  return false;
}

/* Squares of the largest values. */
enum { MOTION, UNCRACKED_MOTION, UNCRACKED_GRADIENT, MEASURES };

static void measure_cell(const WlModel *model, const WlState *state, int cell, double largest[MEASURES])
{
  const WlMesh *mesh  = &model->part.mesh;
  const int *nodes    = wl_cell_nodes(mesh, cell);
  const double *first = state->displacement + (size_t)model->dimension * nodes[0];
  const bool cracked  = is_cracked(model, state, cell);
  for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
    const double *own = state->displacement + (size_t)model->dimension * nodes[a];
    double motion     = 0;
    double relative   = 0;
    double distance   = 0;
    for (int axis = 0; axis < model->dimension; axis++) {
      const double offset = mesh->coordinates[nodes[a]][axis] - mesh->coordinates[nodes[0]][axis];
      motion += own[axis] * own[axis];
      relative += (own[axis] - first[axis]) * (own[axis] - first[axis]);
      distance += offset * offset;
    }
    largest[MOTION] = PetscMax(largest[MOTION], motion);
    if (cracked) continue;
    largest[UNCRACKED_MOTION] = PetscMax(largest[UNCRACKED_MOTION], motion);
    if (distance > 0 && relative > largest[UNCRACKED_GRADIENT] * distance)
      largest[UNCRACKED_GRADIENT] = relative / distance;
  }
}

PetscErrorCode wl_measure_distortion(const WlModel *model, const WlState *state, double *distortion)
{
  PetscFunctionBeginUser;
  double largest[MEASURES] = {0};
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) measure_cell(model, state, cell, largest);
  PetscCall(wl_max(model->comm, MEASURES, largest));
  double size = 0;
  for (int axis = 0; axis < model->dimension; axis++)
    size = fmax(size, model->part.bounds.high[axis] - model->part.bounds.low[axis]);
  *distortion = fmax(sqrt(largest[MOTION]) / size, sqrt(largest[UNCRACKED_GRADIENT])) / SMALL_MOTION;
  /* Where all that moves is cracked, as in a bar of one cell, there is nothing to compare with. */
  const double attached = sqrt(largest[UNCRACKED_MOTION]);
  if (attached > 0) *distortion = fmax(*distortion, sqrt(largest[MOTION]) / (LOOSE_MOTION * attached));
  PetscFunctionReturn(PETSC_SUCCESS);
}
