#include "solver/stability/stability.h"

#include "base/memory.h"
#include "solver/stability/davidson.h"

/* Iterations: a solution slower than the first renews the preconditioner for the next step, and one that runs out is
   tried again with a fresh one. */
enum { SLOW = 16, FIRST_TRY = 40, SECOND_TRY = 200, RANDOM_STARTS = 3 };

typedef struct {
  WlEigenproblem *problem;
  double *modes[WL_MODES];
  double value; /* of the last step; NAN before the first */
} Control;

typedef struct {
  int count;
  const double *items[1 + RANDOM_STARTS + WL_MODES];
} Guesses;

struct WlStability {
  WlSystem *system;
  const WlModel *model;
  Control load_control, displacement_control;
  WlDavidson *davidson;
  WlPreconditioner *shifted;
  bool stale;
  double *random_starts[RANDOM_STARTS];
  double *critical_mode; /* the critical mode */
};

PetscErrorCode wl_stability_create(WlSystem *system, WlStability **created)
{
  PetscFunctionBeginUser;
  const int count        = wl_owned_unknowns(system->model);
  WlStability *stability = *created = WL_NEW(WlStability, 1);
  *stability                        = (WlStability){.system               = system,
                                                    .model                = system->model,
                                                    .load_control         = {.value = NAN},
                                                    .displacement_control = {.value = NAN},
                                                    .stale                = true,
                                                    .critical_mode        = WL_NEW(double, wl_local_unknowns(system->model))};
  for (int k = 0; k < RANDOM_STARTS; k++) stability->random_starts[k] = WL_NEW(double, count);
  for (int k = 0; k < WL_MODES; k++) {
    stability->load_control.modes[k]         = WL_NEW(double, count);
    stability->displacement_control.modes[k] = WL_NEW(double, count);
  }
  if (!system->model->softens) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_davidson_create(system->model, &stability->davidson));
  const bool by_displacement = system->loads.growing.max_displacement > 0;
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
  for (int k = 0; k < RANDOM_STARTS; k++) free(old->random_starts[k]);
  for (int k = 0; k < WL_MODES; k++) {
    free(old->load_control.modes[k]);
    free(old->displacement_control.modes[k]);
  }
  free(old->critical_mode);
  free(old);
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
    PetscCall(wl_preconditioner_create(&system->batches, system->loads.fixed, "stability_", &stability->shifted));
  if (stability->stale) PetscCall(wl_system_renew(system, stability->shifted, -expected / (1 - expected)));
  stability->stale = false;
  PetscCall(wl_eigenproblem_use(control->problem, stability->shifted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last modes alone could hide a new one, elsewhere or of another symmetry. So the search also gets random start
   vectors: noise, drawn ever further towards the softest modes. The noise goes by the mesh's own order, whatever the
   partition. */
static PetscErrorCode make_random_starts(WlStability *stability, WlEigenproblem *problem, int seed)
{
  PetscFunctionBeginUser;
  const WlModel *model   = stability->model;
  double **random_starts = stability->random_starts;
  for (int i = 0; i < wl_owned_unknowns(model); i++) {
    uint64_t bits =
        (uint64_t)(3 * model->part.node_order[i / model->dimension] + i % model->dimension) + ((uint64_t)seed << 40);
    for (int round = 0; round < 2; round++) bits = (bits ^ bits >> 31) * 0x9e3779b97f4a7c15U + 1;
    random_starts[0][i] = (double)(bits >> 48) / 0x8000 - 1;
  }
  for (int k = 0; k < RANDOM_STARTS; k++) {
    if (k > 0) PetscCall(PetscArraycpy(random_starts[k], random_starts[k - 1], wl_owned_unknowns(model)));
    PetscCall(wl_eigenproblem_amplify(problem, random_starts[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Searches from the guesses and the last modes. */
static PetscErrorCode search(WlStability *stability, Control *control, Guesses guesses, int most_iterations,
                             WlEigenvalue *found)
{
  for (int k = 0; k < WL_MODES; k++) guesses.items[guesses.count++] = control->modes[k];
  return wl_davidson_solve(stability->davidson, control->problem, guesses.count, guesses.items, most_iterations, found,
                           control->modes);
}

static PetscErrorCode solve(WlStability *stability, Control *control, const double *direction, bool falling,
                            const WlStep *step)
{
  PetscFunctionBeginUser;
  const Control *load = &stability->load_control;
  const Control *held = &stability->displacement_control;
  PetscCall(choose_preconditioner(stability, control, (falling ? load : control)->value, step->max_damage));
  Guesses guesses = {1, {direction}};
  if (control == held) {
    PetscCall(make_random_starts(stability, control->problem, step->number));
    for (int k = 0; k < RANDOM_STARTS; k++) guesses.items[guesses.count++] = stability->random_starts[k];
  } else guesses.items[guesses.count++] = held->modes[0]; /* what can deform when held can do so when free */

  WlEigenvalue found;
  PetscCall(search(stability, control, guesses, FIRST_TRY, &found));
  stability->stale |= found.value < 0 && found.iterations > SLOW;
  if (!found.separated) {
    PetscCall(
        choose_preconditioner(stability, control, fmin(fmax(found.value, load->value), WL_UNSTABLE), step->max_damage));
    PetscCall(search(stability, control, guesses, SECOND_TRY, &found));
  }
  control->value = found.converged ? found.value : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode set_critical_mode(WlStability *stability, const double *mode)
{
  PetscFunctionBeginUser;
  const WlModel *model = stability->model;
  double largest[2]    = {0, 1}; /* the size of the largest component, and its value */
  for (int i = 0; i < wl_owned_unknowns(model); i++)
    if (fabs(mode[i]) > largest[0]) {
      largest[0] = fabs(mode[i]);
      largest[1] = mode[i];
    }
  PetscCall(wl_share_largest(model->comm, 2, largest));
  for (int i = 0; i < wl_owned_unknowns(model); i++) stability->critical_mode[i] = mode[i] / largest[1];
  PetscCall(wl_part_spread(&model->part, model->dimension, stability->critical_mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_evaluate(WlStability *stability, const double *direction, WlStep *step)
{
  PetscFunctionBeginUser;
  step->eigenvalue_load_control = step->eigenvalue_displacement_control = 1;
  if (step->max_damage == 0 && !wl_body_softening(stability->system->body)) PetscFunctionReturn(PETSC_SUCCESS);

  Control *load = &stability->load_control;
  Control *held = &stability->displacement_control;
  PetscCall(solve(stability, held, direction, step->displacement_trend < 0, step));
  PetscCall(solve(stability, load, direction, step->force_trend < 0, step));
  step->eigenvalue_load_control         = load->value;
  step->eigenvalue_displacement_control = held->value;
  PetscCall(set_critical_mode(stability, held->value < WL_UNSTABLE ? held->modes[0] : load->modes[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_stability_mode(const WlStability *stability)
{
  return stability->critical_mode;
}
