#include "solver/path/branch.h"

#include "base/memory.h"

/* The mode acts where it changes the stiffness by this share of the most that it does anywhere. */
static const double NOTABLE_SHARE = 0.1;

/* A ball of loading points grows by this factor until it softens by itself. */
static const double RADIUS_GROWTH = 1.4;

/* A tangent's loading points are found by a probe along it, which costs a point at most this share of its stiffness. */
static const double PROBE_LOSS = 3e-3;

/* A new branch must be steeper by the first share of the old slope, plus the second of that of a vertical drop. */
static const double CLEARLY_STEEPER = 0.02;
static const double LEAST_STEEPNESS = 1e-3;

/* The loading set has settled once the slope changes by less than this share of what has been gained. */
static const double SETTLED = 1e-3;
enum { MOST_ITERATIONS = 30 };

typedef struct {
  WlContinuation *continuation;
  const WlModel *model;
  WlBody *body;
  double *losses;     /* at each point; see wl_tangent_losses */
  bool *kept;         /* the points that may load */
  double steep_slope; /* a new branch must be below this */
} Search;

/* The change of the force for a unit of dissipated energy. */
static double slope_of(const WlPathPoint *point)
{
  return point->rates.generalised_force / point->dissipation_rate;
}

/* Makes the current point, moved by this multiple of the trial tangent, the body's trial state. */
static PetscErrorCode probe(const Search *search, double length)
{
  const WlSolution *current = &search->continuation->current.value;
  WlPathPoint *trial        = &search->continuation->trial;
  for (int i = 0; i < wl_local_unknowns(search->model); i++)
    trial->value.displacement[i] =
        current->displacement[i] + (length != 0 ? length * trial->tangent.displacement[i] : 0);
  return wl_body_evaluate(search->body, &trial->value);
}

/* Fills in the losses along a change of displacement, and gives the largest loss and the largest gain. */
static PetscErrorCode find_losses(const Search *search, const double *change, double largest[2])
{
  PetscFunctionBeginUser;
  PetscCall(wl_tangent_apply(search->body, change, search->continuation->trial.value.forces));
  wl_tangent_losses(search->body, search->losses);
  largest[0] = 0;
  largest[1] = 0;
  for (int point = 0; point < search->model->point_count; point++) {
    const bool gains = search->losses[point] < 0;
    largest[gains]   = fmax(largest[gains], fabs(search->losses[point]));
  }
  PetscCall(wl_max(search->model->comm, 2, largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double distance_between(const double a[3], const double b[3])
{
  return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

/* A place at which to start a band; all doubles, so that ranks can share it. */
typedef struct {
  double priority, spacing, x[3];
} Seed;

/* Two seeds from the mode's losses: the point nearest to the middle of the zone in which it acts, and that at which it
   acts most. The middle comes first, since the average draws a mode towards a boundary, where only a part of a band
   fits. `extent` bounds the distance between loading points. */
static PetscErrorCode find_seeds(const Search *search, double largest, Seed seeds[2], double *extent)
{
  PetscFunctionBeginUser;
  const WlModel *model = search->model;
  double moments[4]    = {0};
  for (int point = 0; point < model->point_count; point++) {
    if (fabs(search->losses[point]) < NOTABLE_SHARE * largest) continue;
    for (int i = 0; i < 3; i++) moments[i] += model->point_volumes[point] * model->point_positions[point][i];
    moments[3] += model->point_volumes[point];
  }
  PetscCall(wl_sum(model->comm, 4, moments));
  const double middle[3] = {moments[0] / moments[3], moments[1] / moments[3], moments[2] / moments[3]};

  seeds[0] = (Seed){.priority = -INFINITY};
  seeds[1] = seeds[0];
  *extent  = 0;
  for (int point = 0; point < model->point_count; point++) {
    if (search->losses[point] == 0) continue;
    const double *x            = model->point_positions[point];
    const double priorities[2] = {-distance_between(x, middle), fabs(search->losses[point])};
    const double spacing       = pow(model->point_volumes[point] / model->deck->thickness, 1.0 / model->dimension);
    for (int k = 0; k < 2; k++)
      if (priorities[k] > seeds[k].priority) seeds[k] = (Seed){priorities[k], spacing, {x[0], x[1], x[2]}};
    *extent = fmax(*extent, 2 * distance_between(x, middle));
  }
  for (int k = 0; k < 2; k++)
    PetscCall(wl_share_largest(model->comm, sizeof(Seed) / sizeof(double), &seeds[k].priority));
  PetscCall(wl_max(model->comm, 1, extent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lets only the cells that reach into a ball go on loading. */
static void confine_loading(const Search *search, const double centre[3], double radius)
{
  const WlModel *model = search->model;
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    bool inside = false;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      inside |= distance_between(model->point_positions[point], centre) <= radius;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      search->kept[point] = inside;
  }
  wl_tangent_confine(search->body, search->kept);
}

/* The active-set method: solves for the tangent, lets the points load that it loads, and repeats. It gives up as soon
   as the tangent is no longer steep. */
static PetscErrorCode settle_loading(const Search *search, bool *found)
{
  PetscFunctionBeginUser;
  const WlPathPoint *trial = &search->continuation->trial;
  double before            = INFINITY;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    PetscCall(wl_continuation_trial_tangent(search->continuation, found));
    const double slope = slope_of(trial);
    *found             = *found && trial->softening && slope < search->steep_slope;
    if (!*found || fabs(slope - before) < SETTLED * (search->steep_slope - slope)) break;
    before = slope;
    double largest[2];
    PetscCall(find_losses(search, trial->tangent.displacement, largest));
    *found = largest[0] > 0;
    if (!*found || iteration == MOST_ITERATIONS - 1) break;
    PetscCall(probe(search, PROBE_LOSS / largest[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode search_branch(const Search *search, const double *mode, bool turned, bool *found)
{
  PetscFunctionBeginUser;
  double largest[2];
  PetscCall(find_losses(search, mode, largest));
  const double most = fmax(largest[0], largest[1]);
  if (!(most > 0) || (turned && fmin(largest[0], largest[1]) < NOTABLE_SHARE * most))
    PetscFunctionReturn(PETSC_SUCCESS);

  Seed seeds[2];
  double extent;
  PetscCall(find_seeds(search, most, seeds, &extent));
  for (const Seed *seed = seeds; seed < seeds + 2; seed++)
    for (int k = 0; !*found && seed->spacing / 2 * pow(RADIUS_GROWTH, k) < extent; k++) {
      confine_loading(search, seed->x, seed->spacing / 2 * pow(RADIUS_GROWTH, k));
      PetscCall(settle_loading(search, found));
      PetscCall(probe(search, 0));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_switch_branch(WlContinuation *continuation, const double *mode, bool turned, bool *switched)
{
  PetscFunctionBeginUser;
  const WlModel *model       = continuation->system->model;
  const WlPathPoint *current = &continuation->current;
  *switched                  = false;
  if (!(current->dissipation_rate > 0)) PetscFunctionReturn(PETSC_SUCCESS);

  /* A vertical drop dF dissipates -u dF/2. */
  double work = wl_owned_dot(model, current->value.forces, current->value.displacement);
  PetscCall(wl_sum(model->comm, 1, &work));
  const double vertical     = fabs(2 * current->measures.generalised_force / work);
  const double slope        = slope_of(current);
  const Search search       = {.continuation = continuation,
                               .model        = model,
                               .body         = continuation->system->body,
                               .losses       = WL_NEW(double, model->point_count),
                               .kept         = WL_NEW(bool, model->point_count),
                               .steep_slope  = slope - CLEARLY_STEEPER * fabs(slope) - LEAST_STEEPNESS * vertical};
  const PetscErrorCode code = search_branch(&search, mode, turned, switched);
  free(search.losses);
  free(search.kept);
  if (*switched) wl_continuation_adopt_tangent(continuation);
  PetscFunctionReturn(code);
}
