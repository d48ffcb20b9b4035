#include "solver/stepper.h"

#include "base/memory.h"
#include "solver/segment.h"

/* All against the largest effort or displacement so far. */
static const double MOST_ROUGHNESS    = 4e-3; /* keeps the chords' work within 1% */
static const double MOST_CREST_DOUBT  = 3e-4; /* finds the peak to 0.1% */
static const double NEGLIGIBLE_CHANGE = 5e-4; /* a step this short need not be smooth */

/* A step this many times the range is not tried before looking for the onset of damage within it. */
static const double FAR_STEP = 16;

/* Against the energy dissipated so far. */
static const double SLIGHT_DISSIPATION = 5e-3;

/* Free steps follow the dissipated energy once it is this share of their work. */
static const double DISSIPATING_SHARE = 0.03;

/* The shortest step of the control, against its value, and the most halvings of a stride of energy. */
static const double FINEST_STEP = 1e-4;
enum { MOST_HALVINGS = 24 };

typedef struct {
  WlSolution value, rate; /* the rate points forward and has any length */
  WlMeasures measures, rates;
  double dissipation_rate;
  bool softening, damaged;
} Point;

struct WlStepper {
  WlSystem *system;
  const WlModel *model;
  WlNewton *newton;
  WlLoading loading;
  const WlSolution *elastic;
  double cracking_load;
  WlMeasures origin, range; /* at the start of the stage, and the farthest from it so far */
  Point previous, current, trial;
  bool has_previous;
  double *half_forces, *half_displacement; /* the terms of the dissipation functional */
};

/* One try at a step. */
typedef struct {
  bool dissipating;
  double stride;
  WlFunctional functional;
  double start, target; /* of the functional */
  int patience;
} Plan;

static Point point_create(const WlModel *model)
{
  return (Point){.value = wl_solution_create(model), .rate = wl_solution_create(model)};
}

PetscErrorCode wl_stepper_create(WlSystem *system, WlStepper **created)
{
  PetscFunctionBeginUser;
  const WlModel *model = system->model;
  WlStepper *stepper = *created = WL_NEW(WlStepper, 1);
  *stepper                      = (WlStepper){.system            = system,
                                              .model             = model,
                                              .previous          = point_create(model),
                                              .current           = point_create(model),
                                              .trial             = point_create(model),
                                              .half_forces       = WL_NEW(double, wl_owned_unknowns(model)),
                                              .half_displacement = WL_NEW(double, wl_owned_unknowns(model))};
  PetscCall(wl_newton_create(system, &stepper->newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stepper_destroy(WlStepper **stepper)
{
  PetscFunctionBeginUser;
  WlStepper *old = *stepper;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_newton_destroy(&old->newton));
  Point *points[] = {&old->previous, &old->current, &old->trial};
  for (int i = 0; i < WL_COUNT(points); i++) wl_solution_free(&points[i]->value), wl_solution_free(&points[i]->rate);
  free(old->half_forces), free(old->half_displacement), free(old);
  *stepper = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The energy dissipated from a solution on: since unloading follows the secant, it is the area of the triangle between
   the origin and the two points in the space of forces and displacements. Valid until the next call. */
static WlFunctional dissipation_from(WlStepper *stepper, const WlSolution *solution)
{
  for (int i = 0; i < wl_owned_unknowns(stepper->model); i++)
    stepper->half_forces[i] = solution->forces[i] / 2, stepper->half_displacement[i] = -solution->displacement[i] / 2;
  return (WlFunctional){.on_displacement = stepper->half_forces, .on_forces = stepper->half_displacement};
}

/* The displacement and load factor of a weighted sum of solutions. */
static void combine(const WlModel *model, int count, const double *weights, const WlSolution *const *terms,
                    WlSolution *sum)
{
  double load_factor = 0;
  for (int k = 0; k < count; k++) load_factor += weights[k] * terms[k]->load_factor;
  sum->load_factor = load_factor;
  for (int i = 0; i < wl_local_unknowns(model); i++) {
    double value = 0;
    for (int k = 0; k < count; k++) value += weights[k] * terms[k]->displacement[i];
    sum->displacement[i] = value;
  }
}

static void reverse(const WlModel *model, Point *point)
{
  combine(model, 1, (double[]){-1}, (const WlSolution *[]){&point->rate}, &point->rate);
  for (int i = 0; i < wl_owned_unknowns(model); i++) point->rate.forces[i] *= -1;
  point->dissipation_rate *= -1;
  point->rates = (WlMeasures){-point->rates.force, -point->rates.effort, -point->rates.displacement};
}

/* Completes a point at which the body stands, from a guess at its rate. Forward is where energy is dissipated. */
static PetscErrorCode find_rate(WlStepper *stepper, const WlPace *pace, bool dissipating, double size, Point *point,
                                bool *found)
{
  PetscFunctionBeginUser;
  const WlModel *model = stepper->model;
  point->softening     = wl_body_softening(stepper->system->body);
  point->damaged       = point->softening;
  for (int i = 0; i < model->point_count; i++) point->damaged |= wl_body_state(stepper->system->body)->damage[i] > 0;
  PetscCall(wl_any(model->comm, &point->damaged));

  const WlFunctional dissipation = dissipation_from(stepper, &point->value);
  *found                         = true;
  if (point->damaged)
    PetscCall(wl_newton_direction(stepper->newton, dissipating && point->softening ? &dissipation : &pace->control,
                                  size, &point->rate, found));
  else wl_solution_copy(model, stepper->elastic, &point->rate);

  double forward;
  PetscCall(wl_functional_value(model, point->softening ? &dissipation : &pace->control, &point->rate, &forward));
  point->dissipation_rate = point->softening ? forward : 0;
  if (forward < 0) reverse(model, point);
  PetscCall(wl_measure(model, stepper->loading, &point->value, &point->measures));
  PetscCall(wl_measure(model, (WlLoading){.growing = stepper->loading.growing}, &point->rate, &point->rates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static WlMeasures widened(const WlStepper *stepper, double effort, double displacement)
{
  return (WlMeasures){.effort = fmax(stepper->range.effort, fabs(effort - stepper->origin.effort)),
                      .displacement =
                          fmax(stepper->range.displacement, fabs(displacement - stepper->origin.displacement))};
}

PetscErrorCode wl_stepper_start(WlStepper *stepper, WlLoading loading, const WlSolution *elastic, const WlPace *pace,
                                const WlHistory *history, const WlStep *start)
{
  PetscFunctionBeginUser;
  const WlModel *model = stepper->model;
  const WlStep *last   = history->count > 0 ? &history->steps[history->count - 1] : start;
  WlBody *body         = stepper->system->body;
  Point *point         = &stepper->current;
  stepper->loading = loading, stepper->elastic = elastic, stepper->has_previous = false;
  point->value.load_factor = last->load_factor;
  PetscCall(PetscArraycpy(point->value.displacement, wl_body_state(body)->displacement, wl_local_unknowns(model)));
  PetscCall(wl_body_try(body, point->value.displacement, point->value.forces));
  wl_body_settle(body);
  PetscCall(wl_newton_set_loading(stepper->newton, loading));

  WlMeasures unit;
  double utilisation;
  PetscCall(wl_body_utilisation(body, elastic->displacement, &utilisation));
  PetscCall(wl_measure(model, (WlLoading){.growing = loading.growing}, elastic, &unit));
  stepper->cracking_load = utilisation > 0 ? 1 / utilisation : 1;
  stepper->origin        = (WlMeasures){.effort = start->effort, .displacement = start->displacement};
  stepper->range         = (WlMeasures){.effort       = fabs(unit.effort) * stepper->cracking_load / 4,
                                        .displacement = fabs(unit.displacement) * stepper->cracking_load / 4};
  for (const WlStep *step = history->steps; step < history->steps + history->count; step++)
    stepper->range = widened(stepper, step->effort, step->displacement);

  bool found;
  combine(model, 1, (double[]){0}, (const WlSolution *[]){elastic}, &point->rate);
  PetscCall(find_rate(stepper, pace, last->dissipating > 0, 1, point, &found));
  /* New loads may close the cracks that the constant ones were opening. */
  if (last == start && point->rate.load_factor < 0) reverse(model, point);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The multiple of a point's rate that covers the plan. */
static PetscErrorCode plan_length(const WlStepper *stepper, const Plan *plan, const Point *point, double *length)
{
  PetscFunctionBeginUser;
  double rate = point->dissipation_rate;
  if (!plan->dissipating) PetscCall(wl_functional_value(stepper->model, &plan->functional, &point->rate, &rate));
  *length = (plan->target - plan->start) / rate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The change that the tangent foretells, against the range. */
static double foretold_change(const WlStepper *stepper, double length)
{
  const WlMeasures *rates = &stepper->current.rates;
  return fabs(length) *
         fmax(fabs(rates->effort) / stepper->range.effort, fabs(rates->displacement) / stepper->range.displacement);
}

/* Extrapolates along the tangent, bent so as to pass through the point before if that lies on the same smooth arc. */
static PetscErrorCode predict(WlStepper *stepper, const Plan *plan, double length, bool curved)
{
  PetscFunctionBeginUser;
  const Point *previous = &stepper->previous, *current = &stepper->current;
  double back = 0, bend = 0;
  if (curved && stepper->has_previous && previous->softening && current->softening) {
    PetscCall(wl_functional_value(stepper->model, &plan->functional, &previous->value, &back));
    back = (plan->start - back) / (plan->target - plan->start);
    bend = back > 0.4 ? 1 / (back * back) : 0;
  }
  combine(stepper->model, 3, (double[]){1 - bend, length * (1 + bend * back), bend},
          (const WlSolution *[]){&current->value, &current->rate, &previous->value}, &stepper->trial.value);
  if (!plan->functional.on_displacement) stepper->trial.value.load_factor = plan->target;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_trial(WlStepper *stepper, const WlPace *pace, const Plan *plan, double length,
                                  int *iterations, bool *found)
{
  PetscFunctionBeginUser;
  const Point *current = &stepper->current;
  Point *trial         = &stepper->trial;
  PetscCall(wl_newton_solve(stepper->newton, &plan->functional, plan->target, plan->patience, &trial->value, iterations,
                            found));
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  /* On a parabola the chord is the mean of the two rates. */
  combine(stepper->model, 3, (double[]){2, -2, -length},
          (const WlSolution *[]){&trial->value, &current->value, &current->rate}, &trial->rate);
  PetscCall(find_rate(stepper, pace, plan->dissipating, plan->target - plan->start, trial, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode softens_after(WlStepper *stepper, double length, bool *softens)
{
  PetscFunctionBeginUser;
  WlSolution *trial = &stepper->trial.value;
  combine(stepper->model, 2, (double[]){1, length},
          (const WlSolution *[]){&stepper->current.value, &stepper->current.rate}, trial);
  PetscCall(wl_body_try(stepper->system->body, trial->displacement, trial->forces));
  *softens = wl_body_softening(stepper->system->body);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a point where no damage grows, the path is straight up to a corner. Shortens the plan to end there. The search
   works outwards, as a far overshoot would have the whole body averaged. */
static PetscErrorCode solve_onset(WlStepper *stepper, const WlPace *pace, Plan *plan, double length, int *iterations,
                                  bool *found)
{
  PetscFunctionBeginUser;
  double low = 0, high = fmin(1, 1 / foretold_change(stepper, length));
  bool softens;
  PetscCall(softens_after(stepper, high * length, &softens));
  while (!softens && high < 1) {
    low = high, high = fmin(1, 1.5 * high);
    PetscCall(softens_after(stepper, high * length, &softens));
  }
  for (int halving = 0; softens && halving < 26; halving++) {
    bool inside;
    PetscCall(softens_after(stepper, (low + high) / 2 * length, &inside));
    *(inside ? &high : &low) = (low + high) / 2;
  }
  *found = low > 0 || !softens;
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(softens_after(stepper, high * length, &softens));
  if (high < 1) plan->target = plan->start + high * (plan->target - plan->start);
  PetscCall(solve_trial(stepper, pace, plan, high * length, iterations, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  double change, roughness; /* against the range */
  bool acceptable, backward;
} Verdict;

static PetscErrorCode judge(const WlStepper *stepper, const Plan *plan, double length, bool straight, bool is_free,
                            const WlStep *last, WlStep *step, Verdict *verdict)
{
  PetscFunctionBeginUser;
  const Point *from = &stepper->current, *to = straight ? from : &stepper->trial;
  const WlMeasures *end = &stepper->trial.measures, range = widened(stepper, end->effort, end->displacement);
  double end_length = 0;
  PetscCall(plan_length(stepper, plan, to, &end_length));
  const WlSegment effort       = {from->measures.effort, end->effort, length * from->rates.effort,
                                  end_length * to->rates.effort};
  const WlSegment displacement = {from->measures.displacement, end->displacement, length * from->rates.displacement,
                                  end_length * to->rates.displacement};
  const WlSegment load_factor  = {from->value.load_factor, stepper->trial.value.load_factor,
                                  length * from->rate.load_factor, end_length * to->rate.load_factor};
  verdict->change              = fmax(fabs(effort.end - effort.start) / range.effort,
                                      fabs(displacement.end - displacement.start) / range.displacement);
  verdict->roughness =
      fmax(wl_segment_roughness(&effort) / range.effort, wl_segment_roughness(&displacement) / range.displacement);

  const double span = plan->target - plan->start, crest = wl_segment_crest(&effort);
  const double expected_bend = plan->dissipating == (last->dissipating > 0) ? last->curvature * span * span : NAN;
  const double height        = wl_segment_at(&effort, crest);
  const bool highest         = height - stepper->origin.effort > 0.99 * range.effort;
  const bool doubtful = highest && wl_segment_crest_doubt(&effort, expected_bend) > MOST_CREST_DOUBT * range.effort;
  /* A step that dissipates next to nothing runs along the secant, however its ends point. */
  const bool slight = plan->dissipating && span < SLIGHT_DISSIPATION * last->dissipated_energy && !highest;
  const bool smooth = verdict->roughness <= MOST_ROUGHNESS && !doubtful;
  /* With a negative length this point lies on a branch that comes back. If the curve does not show that, it is a matter
     of single cells. */
  verdict->backward = end_length < 0;
  verdict->acceptable =
      isfinite(end_length) &&
      (verdict->backward ? !is_free && verdict->roughness < MOST_ROUGHNESS / 20 && verdict->change > NEGLIGIBLE_CHANGE
                         : smooth || slight || verdict->change < NEGLIGIBLE_CHANGE);
  step->curvature         = (effort.end_slope - effort.start_slope) / (span * span);
  step->crest_effort      = smooth ? height : NAN;
  step->crest_load_factor = smooth ? wl_segment_at(&load_factor, crest) : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode record(const WlStepper *stepper, const WlStep *last, WlStep *step)
{
  PetscFunctionBeginUser;
  const WlModel *model   = stepper->model;
  const Point *trial     = &stepper->trial;
  const WlSolution *from = &stepper->current.value, *to = &trial->value;
  double products[] = {
      wl_owned_dot(model, to->forces, to->displacement), wl_owned_dot(model, from->forces, to->displacement),
      wl_owned_dot(model, to->forces, from->displacement), wl_owned_dot(model, from->forces, from->displacement)};
  PetscCall(wl_sum(model->comm, WL_COUNT(products), products));
  PetscCall(wl_body_dissipation(stepper->system->body, &step->dissipated_energy));
  step->dissipated_energy += last->dissipated_energy;
  step->stored_energy = products[0] / 2;
  step->external_work = last->external_work + (products[0] + products[1] - products[2] - products[3]) / 2;
  step->load_factor   = to->load_factor;
  step->force = trial->measures.force, step->effort = trial->measures.effort,
  step->displacement       = trial->measures.displacement;
  step->effort_trend       = copysign(1, trial->rates.effort);
  step->displacement_trend = copysign(1, trial->rates.displacement);
  step->max_damage         = 0;
  for (int i = 0; i < model->point_count; i++)
    step->max_damage = fmax(step->max_damage, wl_body_state(stepper->system->body)->damage[i]);
  PetscCall(wl_max(model->comm, 1, &step->max_damage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void accept(WlStepper *stepper)
{
  const Point spare = stepper->previous;
  stepper->previous = stepper->current, stepper->current = stepper->trial, stepper->trial = spare;
  stepper->has_previous = true;
  stepper->range        = widened(stepper, stepper->current.measures.effort, stepper->current.measures.displacement);
  wl_body_settle(stepper->system->body);
  wl_body_orient_bands(stepper->system->body, stepper->current.value.displacement);
}

/* Fills in a plan for its kind and stride. A dissipating step that would pass the cap lands on it instead. */
static PetscErrorCode complete_plan(WlStepper *stepper, const WlPace *pace, Plan *plan, double *length)
{
  PetscFunctionBeginUser;
  const Point *current = &stepper->current;
  double control, control_rate;
  PetscCall(wl_functional_value(stepper->model, &pace->control, &current->value, &control));
  PetscCall(wl_functional_value(stepper->model, &pace->control, &current->rate, &control_rate));
  const double spacing = plan->stride * pace->unit;
  double target        = pace->origin + spacing * (floor((control - pace->origin) / spacing + 0.1) + 1);
  if (plan->dissipating && control + 1.2 * control_rate * plan->stride / current->dissipation_rate > pace->cap)
    plan->dissipating = false, target = pace->cap;
  if (target > pace->cap - 1e-6 * pace->unit) target = pace->cap;

  plan->functional = plan->dissipating ? dissipation_from(stepper, &current->value) : pace->control;
  plan->start      = plan->dissipating ? 0 : control;
  plan->target     = plan->dissipating ? plan->stride : target;
  PetscCall(plan_length(stepper, plan, current, length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode try_plan(WlStepper *stepper, const WlPace *pace, Plan plan, bool first, bool *onset_tried,
                               const WlStep *last, WlStep *step, Verdict *verdict)
{
  PetscFunctionBeginUser;
  double length = 0, control;
  bool found    = false;
  *verdict      = (Verdict){0};
  PetscCall(complete_plan(stepper, pace, &plan, &length));
  const bool softening = stepper->current.softening, limited = pace->free && softening;
  const double foretold = foretold_change(stepper, length);
  if (!(length > 0) || !isfinite(length) || (softening && foretold > (limited ? 2 * pace->largest_change : 1)))
    PetscFunctionReturn(PETSC_SUCCESS);

  const bool may_crack = !softening && stepper->model->softens && !*onset_tried;
  if (!may_crack || foretold < FAR_STEP) {
    /* For a free step halving is the cheaper cure, until it is short. Under a control, a cell that snaps by itself
       stops Newton's method however short the step. */
    plan.patience = !softening ? 0 : !pace->free ? 3 : first ? 0 : foretold > 20 * NEGLIGIBLE_CHANGE ? 1 : 4;
    PetscCall(predict(stepper, &plan, length, first));
    PetscCall(solve_trial(stepper, pace, &plan, length, &step->iterations, &found));
    if (found) PetscCall(judge(stepper, &plan, length, false, pace->free, last, step, verdict));
  }
  if (!verdict->acceptable && may_crack) {
    *onset_tried = true;
    PetscCall(solve_onset(stepper, pace, &plan, length, &step->iterations, &found));
    PetscCall(plan_length(stepper, &plan, &stepper->current, &length));
    if (found) PetscCall(judge(stepper, &plan, length, true, pace->free, last, step, verdict));
    verdict->roughness = INFINITY; /* the stride must not grow at a corner */
  }
  PetscCall(PetscInfo(NULL, "%s step of %g: %s, change %.2g, roughness %.2g\n",
                      plan.dissipating ? "Dissipating" : "Control", plan.target - plan.start,
                      verdict->acceptable ? "good"
                      : found             ? "refused"
                                          : "failed",
                      verdict->change, verdict->roughness));
  if (!verdict->acceptable) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_functional_value(stepper->model, &pace->control, &stepper->trial.value, &control));
  if (control > pace->cap + 1e-6 * pace->unit || (limited && verdict->change > 2 * pace->largest_change))
    verdict->acceptable = false;
  if (verdict->backward) reverse(stepper->model, &stepper->trial);
  PetscCall(record(stepper, last, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Halves the stride until a step is good. */
static PetscErrorCode search(WlStepper *stepper, const WlPace *pace, WlAdviser adviser, Plan plan, int most_halvings,
                             const WlStep *last, WlStep *step, bool *found)
{
  PetscFunctionBeginUser;
  bool onset_tried = false;
  for (int halving = 0; halving <= most_halvings && !*found; halving++, plan.stride /= 2) {
    Verdict verdict;
    bool shorten = false;
    PetscCall(try_plan(stepper, pace, plan, halving == 0, &onset_tried, last, step, &verdict));
    if (verdict.acceptable && adviser.consult)
      PetscCall(adviser.consult(adviser.context, &stepper->trial.value, step, &shorten));
    *found = verdict.acceptable && !(shorten && verdict.change > 2 * NEGLIGIBLE_CHANGE);

    const bool easy =
        halving == 0 && verdict.roughness < MOST_ROUGHNESS / 4 &&
        (pace->free ? verdict.change < pace->largest_change / 2 || !stepper->trial.softening : plan.stride < 1);
    step->dissipating = plan.dissipating;
    step->stride      = plan.stride * (!easy ? 1 : pace->free && verdict.change < NEGLIGIBLE_CHANGE ? 8 : 2);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A first stride of energy: the power of two, against the stored energy, that changes the solution by about 1%. */
static double first_dissipation(const WlStepper *stepper, const WlStep *last)
{
  const double wanted = 0.01 * stepper->current.dissipation_rate / foretold_change(stepper, 1);
  return last->stored_energy * exp2(floor(log2(wanted / last->stored_energy)));
}

PetscErrorCode wl_stepper_step(WlStepper *stepper, const WlPace *pace, WlAdviser adviser, const WlStep *last,
                               WlStep *step, bool *found)
{
  PetscFunctionBeginUser;
  const Point *current     = &stepper->current;
  const bool may_dissipate = pace->free && current->dissipation_rate > 0;
  const bool dissipated    = last->dissipating > 0;
  const double work_rate   = fabs((current->measures.effort - stepper->origin.effort) * current->rates.displacement);
  const bool dissipate     = may_dissipate && (dissipated || current->dissipation_rate > DISSIPATING_SHARE * work_rate);

  const double stride   = dissipated ? 1 : pace->free ? last->stride : fmin(last->stride, 1);
  const Plan by_control = {.stride = stride};
  const Plan by_energy  = {.dissipating = true, .stride = dissipated ? last->stride : first_dissipation(stepper, last)};
  double control;
  PetscCall(wl_functional_value(stepper->model, &pace->control, &current->value, &control));
  const double finest     = FINEST_STEP * fmax(fabs(control - pace->origin), 1e-6 * pace->unit);
  const int most_halvings = (int)fmax(0, log2(stride * pace->unit / finest));
  *found                  = false;
  if (!dissipate)
    PetscCall(search(stepper, pace, adviser, by_control, may_dissipate ? 3 : most_halvings, last, step, found));
  if (may_dissipate && !*found) PetscCall(search(stepper, pace, adviser, by_energy, MOST_HALVINGS, last, step, found));
  if (may_dissipate && !*found) PetscCall(search(stepper, pace, adviser, by_control, most_halvings, last, step, found));
  if (*found) accept(stepper);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const WlSolution *wl_stepper_solution(const WlStepper *stepper)
{
  return &stepper->current.value;
}

const WlSolution *wl_stepper_direction(const WlStepper *stepper)
{
  return &stepper->current.rate;
}

double wl_stepper_cracking_load(const WlStepper *stepper)
{
  return stepper->cracking_load;
}

double wl_stepper_krylov_count(const WlStepper *stepper)
{
  return wl_newton_krylov_count(stepper->newton);
}
