#include "solver/stability.h"

#include "base/memory.h"
#include "solver/davidson.h"

/* Iterations: a solution slower than the first renews the preconditioner for the next step, and one that runs out is
   tried again with a fresh one. */
enum { SLOW = 16, FIRST_TRY = 40, SECOND_TRY = 200, PROBES = 2 };

typedef struct {
  WlEigenproblem *problem;
  double *mode, *spare_mode;

  double value; /* of the last step; NAN before the first */
} Control;

struct WlStability {
  WlSystem *system;
  const WlModel *model;
  Control load_control, displacement_control;
  WlDavidson *davidson;
  WlPreconditioner *shifted;
  bool stale;
  double *probes[PROBES];
  double *shown; /* the critical mode */
};

PetscErrorCode wl_stability_create(WlSystem *system, WlStability **created)
{
  PetscFunctionBeginUser;
  const int count        = wl_owned_unknowns(system->model);
  WlStability *stability = *created = WL_NEW(WlStability, 1);
  *stability                        = (WlStability){
                             .system               = system,
                             .model                = system->model,
                             .load_control         = {.mode = WL_NEW(double, count), .spare_mode = WL_NEW(double, count), .value = NAN},
                             .displacement_control = {.mode = WL_NEW(double, count), .spare_mode = WL_NEW(double, count), .value = NAN},
                             .stale                = true,
                             .shown                = WL_NEW(double, wl_local_unknowns(system->model))};
  for (int k = 0; k < PROBES; k++) stability->probes[k] = WL_NEW(double, count);
  if (!system->model->softens) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_davidson_create(system->model, &stability->davidson));
  const bool by_displacement = system->loads.growing.travel > 0;
  PetscCall(wl_eigenproblem_create(system, by_displacement ? WL_MOTIONS_RELEASED : WL_AS_SUPPORTED,
                                   &stability->load_control.problem));
  PetscCall(wl_eigenproblem_create(system, by_displacement ? WL_AS_SUPPORTED : WL_WORK_HELD,
                                   &stability->displacement_control.problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_destroy(WlStability **stability)
{
  PetscFunctionBeginUser;
  WlStability *old = *stability;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  wl_eigenproblem_destroy(&old->load_control.problem);
  wl_eigenproblem_destroy(&old->displacement_control.problem);
  PetscCall(wl_davidson_destroy(&old->davidson));
  PetscCall(wl_preconditioner_destroy(&old->shifted));
  for (int k = 0; k < PROBES; k++) free(old->probes[k]);
  free(old->load_control.mode), free(old->displacement_control.mode), free(old->shown);
  free(old->load_control.spare_mode), free(old->displacement_control.spare_mode), free(old);
  *stability = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A negative eigenvalue needs K_t - lambda K_0 inverted, which an open crack makes very unlike the secant stiffness.
   It then gets a preconditioner with that shift. */
static PetscErrorCode choose_preconditioner(WlStability *stability, const Control *control, double expected,
                                            double max_damage)
{
  PetscFunctionBeginUser;
  WlSystem *system = stability->system;
  if (!(-expected > 2 * (1 - max_damage)))
    PetscFunctionReturn(wl_eigenproblem_use(control->problem, system->preconditioner));
  if (!stability->shifted)
    PetscCall(wl_preconditioner_create(&system->batches, system->loads.fixed, &stability->shifted));
  if (stability->stale)
    PetscCall(
        wl_preconditioner_renew(stability->shifted, wl_body_state(system->body)->damage, -expected / (1 - expected)));
  stability->stale = false;
  PetscCall(wl_eigenproblem_use(control->problem, stability->shifted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last mode alone could hide a new one of another symmetry. So a probe is carried from step to step, stirred with
   noise and drawn towards the softest mode. The noise goes by the mesh's own order, whatever the partition. */
static PetscErrorCode advance_probes(WlStability *stability, WlEigenproblem *problem, int seed)
{
  PetscFunctionBeginUser;
  const WlModel *model = stability->model;
  const double size    = 0.1 / sqrt((double)model->part.total_nodes);
  double *last         = stability->probes[PROBES - 1];
  for (int i = 0; i < wl_owned_unknowns(model); i++) {
    uint64_t bits =
        (uint64_t)(3 * model->part.node_order[i / model->dimension] + i % model->dimension) + ((uint64_t)seed << 40);
    for (int round = 0; round < 2; round++) bits = (bits ^ bits >> 31) * 0x9e3779b97f4a7c15U + 1;
    last[i] += size * ((double)(bits >> 48) / 0x8000 - 1);
  }
  for (int k = 0; k < PROBES; k++)
    PetscCall(wl_eigenproblem_amplify(problem, k == 0 ? last : stability->probes[k - 1], stability->probes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode search(WlStability *stability, Control *control, int count, const double *const *guesses,
                             double max_damage)
{
  PetscFunctionBeginUser;
  WlEigenvalue found;
  PetscCall(wl_davidson_solve(stability->davidson, control->problem, count, guesses, FIRST_TRY, &found, control->mode));
  stability->stale |= found.value < 0 && found.iterations > SLOW;
  if (!found.converged) {
    const double expected = fmin(fmax(found.value, stability->load_control.value), WL_UNSTABLE);
    PetscCall(choose_preconditioner(stability, control, expected, max_damage));
    const double *again[] = {guesses[0], control->mode};
    PetscCall(wl_davidson_solve(stability->davidson, control->problem, 2, again, SECOND_TRY, &found, control->mode));
  }
  control->value = found.converged ? found.value : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void swap_modes(Control *control)
{
  double *mode  = control->mode;
  control->mode = control->spare_mode, control->spare_mode = mode;
}

/* A search settles on any eigenvector among its guesses that looks lowest at first. This one has a single guess and so
   no such lure, and the lower of the two results stands. */
static PetscErrorCode search_again(WlStability *stability, Control *control, const double *guess, double max_damage)
{
  PetscFunctionBeginUser;
  const double first = control->value;
  swap_modes(control);
  PetscCall(search(stability, control, 1, &guess, max_damage));
  if (!(control->value < first)) swap_modes(control), control->value = first;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The result is doubted if it has risen since the last step, or is positive though the path is `falling`. */
static PetscErrorCode solve(WlStability *stability, Control *control, const double *direction, bool falling,
                            const WlStep *step)
{
  PetscFunctionBeginUser;
  const bool probed = control == &stability->displacement_control;
  /* Only a negative guess at the eigenvalue is of use. */
  const double expected             = falling ? stability->load_control.value : control->value;
  const double *guesses[PROBES + 2] = {direction};
  int count                         = 1;
  PetscCall(choose_preconditioner(stability, control, expected, step->max_damage));
  if (probed) PetscCall(advance_probes(stability, control->problem, step->number));
  for (int k = 0; k < PROBES && probed; k++) guesses[count++] = stability->probes[k];
  const double earlier = control->value;
  swap_modes(control);
  if (!isnan(earlier)) guesses[count++] = control->spare_mode;
  PetscCall(search(stability, control, count, guesses, step->max_damage));
  if (control->value > earlier + 0.05 * fabs(earlier) + 1e-5 && control->value > 0)
    PetscCall(search_again(stability, control, control->spare_mode, step->max_damage));
  if (falling && control->value > 0) {
    PetscCall(choose_preconditioner(stability, control, fmin(expected, WL_UNSTABLE), step->max_damage));
    PetscCall(search_again(stability, control, direction, step->max_damage));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode show_mode(WlStability *stability, const double *mode)
{
  PetscFunctionBeginUser;
  const WlModel *model = stability->model;
  double largest[2]    = {0, 1}; /* the size of the largest component, and its value */
  for (int i = 0; i < wl_owned_unknowns(model); i++)
    if (fabs(mode[i]) > largest[0]) largest[0] = fabs(mode[i]), largest[1] = mode[i];
  PetscCall(wl_share_largest(model->comm, 2, largest));
  for (int i = 0; i < wl_owned_unknowns(model); i++) stability->shown[i] = mode[i] / largest[1];
  PetscCall(wl_part_spread(&model->part, model->dimension, stability->shown));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_evaluate(WlStability *stability, const double *direction, WlStep *step)
{
  PetscFunctionBeginUser;
  step->eigenvalue_load_control = step->eigenvalue_displacement_control = 1;
  if (step->max_damage == 0 && !wl_body_softening(stability->system->body)) PetscFunctionReturn(PETSC_SUCCESS);

  Control *load = &stability->load_control, *held = &stability->displacement_control;
  PetscCall(solve(stability, held, direction, step->displacement_trend < 0, step));
  PetscCall(solve(stability, load, direction, step->effort_trend < 0, step));
  /* Whatever can deform with the displacement held can do so with it free, so the load control needs no probes. */
  if (load->value > held->value + 1e-3 * fabs(held->value) + 1e-5)
    PetscCall(search_again(stability, load, held->mode, step->max_damage));
  step->eigenvalue_load_control = load->value, step->eigenvalue_displacement_control = held->value;
  PetscCall(show_mode(stability, held->value < WL_UNSTABLE ? held->mode : load->mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_stability_mode(const WlStability *stability)
{
  return stability->shown;
}
