#include "solver/path/continuation.h"

#include "base/memory.h"
#include "mechanics/joints.h"
#include "mechanics/wet_body.h"

/* To leave a kink the body is overstrained by the first share, and then unloaded by the second. */
static const double OVERSTRAIN = 2e-3;
static const double UNLOADING  = 5 * OVERSTRAIN;

/* A previous point that lies nearer than this share of the next step says too little about the curvature. */
static const double LEAST_STEP_RATIO = 0.4;

/* The onset of damage is bracketed by this factor, and then bisected until it lies inside WL_LOADING_MARGIN. */
static const double BRACKET_GROWTH = 1.5;
enum { ONSET_BISECTIONS = 26 };

PetscErrorCode wl_continuation_create(WlSystem *system, WlContinuation *self)
{
  const WlModel *model  = system->model;
  *self                 = (WlContinuation){.system            = system,
                                           .incremental       = wl_deck_is_nonsmooth(model->deck),
                                           .load_rates        = WL_NEW(double, wl_local_unknowns(model)),
                                           .water_forces      = WL_NEW(double, wl_local_unknowns(model)),
                                           .half_forces       = WL_NEW(double, wl_owned_unknowns(model)),
                                           .half_displacement = WL_NEW(double, wl_owned_unknowns(model))};
  WlPathPoint *points[] = {&self->previous, &self->current, &self->trial};
  for (int i = 0; i < WL_COUNT(points); i++)
    *points[i] = (WlPathPoint){.value = wl_solution_create(model), .tangent = wl_solution_create(model)};
  return wl_newton_create(system, &self->newton);
}

PetscErrorCode wl_continuation_destroy(WlContinuation *self)
{
  WlPathPoint *points[] = {&self->previous, &self->current, &self->trial};
  for (int i = 0; i < WL_COUNT(points); i++) {
    wl_solution_free(&points[i]->value);
    wl_solution_free(&points[i]->tangent);
  }
  free(self->half_forces);
  free(self->water_forces);
  free(self->load_rates);
  free(self->half_displacement);
  return wl_newton_destroy(&self->newton);
}

WlFunctional wl_dissipation_functional(const WlContinuation *self, const WlSolution *solution)
{
  for (int i = 0; i < wl_owned_unknowns(self->system->model); i++) {
    self->half_forces[i]       = solution->forces[i] / 2;
    self->half_displacement[i] = -solution->displacement[i] / 2;
  }
  return (WlFunctional){.on_load_factor    = solution->thermal_forces[WL_ON_GROWING] / 2,
                        .on_displacement   = self->half_forces,
                        .on_forces         = self->half_displacement,
                        .on_thermal_forces = {[WL_ON_HELD] = -0.5, [WL_ON_GROWING] = -solution->load_factor / 2}};
}

typedef struct {
  double weight;
  const WlSolution *solution;
} Term;

/* The displacement and load factor of a weighted sum of solutions. */
static void combine(const WlContinuation *self, int count, const Term *terms, WlSolution *sum)
{
  double load_factor = 0;
  for (int k = 0; k < count; k++) load_factor += terms[k].weight * terms[k].solution->load_factor;
  sum->load_factor = load_factor;
  for (int i = 0; i < wl_local_unknowns(self->system->model); i++) {
    double value = 0;
    for (int k = 0; k < count; k++) value += terms[k].weight * terms[k].solution->displacement[i];
    sum->displacement[i] = value;
  }
}

void wl_continuation_reverse(const WlContinuation *self, WlPathPoint *point)
{
  combine(self, 1, &(Term){-1, &point->tangent}, &point->tangent);
  for (int i = 0; i < wl_owned_unknowns(self->system->model); i++) point->tangent.forces[i] *= -1;
  for (int k = 0; k < WL_THERMAL_FORCES; k++) point->tangent.thermal_forces[k] *= -1;
  point->dissipation_rate *= -1;
  point->rates = (WlMeasures){-point->rates.force, -point->rates.generalised_force, -point->rates.displacement};
}

/* Completes the point that is the body's trial state, from a guess at a tangent along which the control, or the
 * dissipated energy, changes by `size`. */
static PetscErrorCode find_tangent(const WlContinuation *self, bool dissipating, double size, WlPathPoint *point,
                                   bool *found)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->system->model;
  double damage;
  PetscCall(wl_body_max_damage(self->system->body, &damage));
  point->softening = wl_body_softening(self->system->body) && !self->incremental;
  point->damaged   = point->softening || damage > 0 || self->incremental;

  const WlFunctional dissipation = wl_dissipation_functional(self, &point->value);
  const WlFunctional *scale      = dissipating && point->softening ? &dissipation : &self->control;
  *found                         = true;
  if (point->damaged) PetscCall(wl_newton_path_tangent(self->newton, scale, size, &point->tangent, found));
  else wl_solution_copy(model, &self->stage->elastic, &point->tangent);
  PetscCall(wl_tangent_unloading(self->system->body, &point->unloading_rate));

  double forward;
  PetscCall(wl_functional_value(model, point->softening ? &dissipation : &self->control, &point->tangent, &forward));
  PetscCall(wl_stage_measures(model, self->stage, &point->value, &point->measures));
  PetscCall(wl_stage_rates(model, self->stage, &point->tangent, &point->rates));
  point->dissipation_rate = point->softening ? forward : 0;
  if (forward < 0) wl_continuation_reverse(self, point);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Notes the loads of the body's trial state, which is that of the current point. */
static PetscErrorCode keep_loads(WlContinuation *self)
{
  const double *forces = wl_body_water_forces(self->system->body);
  if (forces) memcpy(self->water_forces, forces, (size_t)wl_local_unknowns(self->system->model) * sizeof *forces);
  return wl_body_load_rates(self->system->body, self->load_rates);
}

PetscErrorCode wl_continuation_renew_tangent(WlContinuation *self)
{
  PetscFunctionBeginUser;
  bool found;
  double size;
  PetscCall(wl_body_evaluate(self->system->body, &self->current.value));
  PetscCall(keep_loads(self));
  PetscCall(wl_functional_value(self->system->model, &self->control, &self->current.tangent, &size));
  PetscCall(find_tangent(self, false, size, &self->current, &found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_continuation_start(WlContinuation *self, const WlStage *stage, WlFunctional control,
                                     const WlStep *step)
{
  PetscFunctionBeginUser;
  WlBody *body             = self->system->body;
  WlPathPoint *point       = &self->current;
  self->stage              = stage;
  self->control            = control;
  self->has_previous       = false;
  point->value.load_factor = step->load_factor;
  wl_body_set_stage(body, stage);
  PetscCall(PetscArraycpy(point->value.displacement, wl_body_state(body)->displacement,
                          wl_local_unknowns(self->system->model)));
  PetscCall(wl_body_evaluate(body, &point->value));
  wl_body_commit(body);
  PetscCall(keep_loads(self));
  PetscCall(wl_newton_set_stage(self->newton, stage));

  bool found;
  combine(self, 0, NULL, &point->tangent);
  PetscCall(find_tangent(self, step->dissipating > 0, 1, point, &found));
  /* New loads may close the cracks that the constant ones were opening. */
  if (step->number == 0 && !self->incremental && point->tangent.load_factor < 0) wl_continuation_reverse(self, point);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_continuation_trial_tangent(WlContinuation *self, bool *found)
{
  wl_solution_copy(self->system->model, &self->current.value, &self->trial.value);
  combine(self, 0, NULL, &self->trial.tangent);
  return find_tangent(self, true, 1, &self->trial, found);
}

void wl_continuation_adopt_tangent(WlContinuation *self)
{
  wl_solution_copy(self->system->model, &self->current.value, &self->trial.value);
  const WlPathPoint spare = self->current;
  self->current           = self->trial;
  self->trial             = spare;
  self->has_previous      = false;
}

PetscErrorCode wl_continuation_length(const WlContinuation *self, const WlIncrement *increment,
                                      const WlPathPoint *point, double *length)
{
  double rate               = point->dissipation_rate;
  const PetscErrorCode code = increment->dissipating
                                  ? PETSC_SUCCESS
                                  : wl_functional_value(self->system->model, &self->control, &point->tangent, &rate);
  *length                   = (increment->target - increment->start) / rate;
  return code;
}

PetscErrorCode wl_continuation_solve(WlContinuation *self, const WlIncrement *increment, bool curved,
                                     WlFallback fallback, int *iterations, bool *found)
{
  PetscFunctionBeginUser;
  const WlPathPoint *previous = &self->previous;
  const WlPathPoint *current  = &self->current;
  WlPathPoint *trial          = &self->trial;
  const WlFunctional constraint =
      increment->dissipating ? wl_dissipation_functional(self, &current->value) : self->control;
  const double span   = increment->target - increment->start;
  const double offset = increment->dissipating ? -current->value.thermal_forces[WL_ON_HELD] / 2 : 0;
  double length;
  double back = 0;
  PetscCall(wl_continuation_length(self, increment, current, &length));
  if (curved && self->has_previous && previous->softening && current->softening) {
    PetscCall(wl_functional_value(self->system->model, &constraint, &previous->value, &back));
    back = (offset + increment->start - back) / span;
  }
  /* The predictor: x = x0 + t tangent + t^2 (x_previous - x0 + back tangent)/back^2, at t = 1. */
  const double bend = back > LEAST_STEP_RATIO ? 1 / (back * back) : 0;
  combine(
      self, 3,
      (Term[]){{1 - bend, &current->value}, {length * (1 + bend * back), &current->tangent}, {bend, &previous->value}},
      &trial->value);
  if (!constraint.on_displacement) trial->value.load_factor = increment->target;
  PetscCall(wl_newton_solve(self->newton, &constraint, offset + increment->target, fallback, &trial->value, iterations,
                            found));
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);

  /* On a parabola the chord is the mean of the two tangents. */
  combine(self, 3, (Term[]){{2, &trial->value}, {-2, &current->value}, {-length, &current->tangent}}, &trial->tangent);
  PetscCall(find_tangent(self, increment->dissipating, span, trial, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_continuation_jump(WlContinuation *self, const WlIncrement *increment, WlRelaxing *relaxing,
                                    int *iterations, bool *found)
{
  PetscFunctionBeginUser;
  const WlPathPoint *current = &self->current;
  WlPathPoint *trial         = &self->trial;
  double length;
  PetscCall(wl_continuation_length(self, increment, current, &length));
  combine(self, 2, (Term[]){{1, &current->value}, {length, &current->tangent}}, &trial->value);
  if (!self->control.on_displacement) trial->value.load_factor = increment->target;
  PetscCall(wl_newton_solve_nonsmooth(self->newton, &self->control, increment->target, relaxing, &trial->value,
                                      iterations, found));
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);

  /* The point is an equilibrium whatever becomes of its tangent, which only predicts the next one. */
  bool has_tangent;
  combine(self, 1, &(Term){length, &current->tangent}, &trial->tangent);
  PetscCall(find_tangent(self, false, increment->target - increment->start, trial, &has_tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode softens_after(WlContinuation *self, double length, bool *softens)
{
  PetscFunctionBeginUser;
  WlSolution *trial = &self->trial.value;
  combine(self, 2, (Term[]){{1, &self->current.value}, {length, &self->current.tangent}}, trial);
  PetscCall(wl_body_evaluate(self->system->body, trial));
  *softens = wl_body_softening(self->system->body);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_continuation_solve_onset(WlContinuation *self, WlIncrement *increment, double first_guess,
                                           int *iterations, bool *found)
{
  PetscFunctionBeginUser;
  /* The search works outwards, as a far overshoot would have the whole body averaged. */
  double length;
  double low   = 0;
  double high  = first_guess;
  bool softens = false;
  PetscCall(wl_continuation_length(self, increment, &self->current, &length));
  PetscCall(softens_after(self, high * length, &softens));
  while (!softens && high < 1) {
    low  = high;
    high = fmin(1, BRACKET_GROWTH * high);
    PetscCall(softens_after(self, high * length, &softens));
  }
  for (int halving = 0; softens && halving < ONSET_BISECTIONS; halving++) {
    bool inside = false;
    PetscCall(softens_after(self, (low + high) / 2 * length, &inside));
    *(inside ? &high : &low) = (low + high) / 2;
  }
  *found = low > 0 || !softens;
  /* On to the middle of the margin, so that rounding does not choose among points that are strained alike. */
  const double rate = length * self->current.tangent.load_factor;
  if (rate != 0) high += WL_LOADING_MARGIN / 2 * fabs(self->current.value.load_factor / rate + high);
  if (high < 1) increment->target = increment->start + high * (increment->target - increment->start);
  if (*found) PetscCall(wl_continuation_solve(self, increment, false, WL_FALLBACK_NONE, iterations, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_continuation_damage_and_unload(WlContinuation *self, double *dissipated, int *iterations, bool *found)
{
  PetscFunctionBeginUser;
  WlBody *body       = self->system->body;
  WlPathPoint *trial = &self->trial;
  combine(self, 1, &(Term){1 + OVERSTRAIN, &self->current.value}, &trial->value);
  PetscCall(wl_body_evaluate(body, &trial->value));
  PetscCall(wl_body_dissipation(body, dissipated));
  wl_body_commit(body);

  double target;
  combine(self, 1, &(Term){1 - UNLOADING, &self->current.value}, &trial->value);
  PetscCall(wl_functional_value(self->system->model, &self->control, &trial->value, &target));
  PetscCall(wl_newton_solve(self->newton, &self->control, target, WL_FALLBACK_TWICE, &trial->value, iterations, found));
  combine(self, 0, NULL, &trial->tangent);
  if (*found) PetscCall(find_tangent(self, false, 1, trial, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The nodal forces take in those of water, and the displacement a joint's permanent slip. Neither is stored energy. */
static PetscErrorCode allow_for_water_and_slip(const WlContinuation *self, WlStep *step)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->system->model;
  const double *water  = wl_body_water_forces(self->system->body);
  const WlSolution *to = &self->trial.value;
  enum { STORED = 3, WORK, SUMS };
  double sums[SUMS] = {[STORED] = -wl_joints_slip_work(self->system->body) / 2}; /* the resultant comes first */
  for (int i = 0; water && i < wl_local_unknowns(model); i++) {
    const double linear = i < wl_owned_unknowns(model) ? to->load_factor * self->stage->growing->forces[i] : 0;
    sums[i % model->dimension] += linear + water[i];
    sums[STORED] += water[i] * to->displacement[i] / 2;
    sums[WORK] += (self->water_forces[i] + water[i]) * (to->displacement[i] - self->current.value.displacement[i]) / 2;
  }
  PetscCall(wl_sum(model->comm, SUMS, sums));
  step->stored_energy += sums[STORED];
  step->external_work += sums[WORK];
  if (water && self->stage->growing->max_displacement == 0 && self->stage->growing->resultant > 0)
    step->force = copysign(sqrt(wl_dot(sums, sums)), to->load_factor);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stored energy is half the stress times the elastic strain. Heating a stressed body does work on it. */
static void add_thermal_energies(const WlSolution *from, const WlSolution *to, WlStep *step)
{
  const double *forces = to->thermal_forces;
  step->stored_energy += (forces[WL_ON_HELD] + to->load_factor * forces[WL_ON_GROWING]) / 2;
  step->external_work +=
      (from->thermal_forces[WL_ON_GROWING] + forces[WL_ON_GROWING]) * (to->load_factor - from->load_factor) / 2;
}

PetscErrorCode wl_continuation_record(const WlContinuation *self, const WlStep *last, WlStep *step)
{
  PetscFunctionBeginUser;
  const WlModel *model     = self->system->model;
  const WlPathPoint *trial = &self->trial;
  const WlSolution *from   = &self->current.value;
  const WlSolution *to     = &trial->value;
  double products[]        = {
             wl_owned_dot(model, to->forces, to->displacement), wl_owned_dot(model, from->forces, to->displacement),
             wl_owned_dot(model, to->forces, from->displacement), wl_owned_dot(model, from->forces, from->displacement)};
  PetscCall(wl_sum(model->comm, WL_COUNT(products), products));
  PetscCall(wl_body_max_damage(self->system->body, &step->max_damage));
  PetscCall(wl_body_dissipation(self->system->body, &step->dissipated_energy));
  step->dissipated_energy += last->dissipated_energy;
  step->stored_energy = products[0] / 2;
  step->external_work = last->external_work + (products[0] + products[1] - products[2] - products[3]) / 2;
  add_thermal_energies(from, to, step);
  step->residual           = wl_newton_residual(self->newton);
  step->load_factor        = to->load_factor;
  step->force              = trial->measures.force;
  step->generalised_force  = trial->measures.generalised_force;
  step->displacement       = trial->measures.displacement;
  step->force_trend        = trial->damaged && trial->rates.generalised_force < 0 ? -1 : 1;
  step->displacement_trend = trial->damaged && trial->rates.displacement < 0 ? -1 : 1;
  if (self->incremental) PetscCall(allow_for_water_and_slip(self, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_continuation_accept(WlContinuation *self)
{
  const WlPathPoint spare = self->previous;
  self->previous          = self->current;
  self->current           = self->trial;
  self->trial             = spare;
  self->has_previous      = true;
  wl_body_commit(self->system->body);
  wl_body_orient_bands(self->system->body, self->current.value.displacement);
}
