#include "adaptation/softening_rounds.h"

#include <inttypes.h>

#include "adaptation/trial.h"
#include "base/memory.h"
#include "input/deck/section_values.h"
#include "mesh/order.h"
#include "mesh/refine/refine.h"
#include "solver/path/path.h"

enum { MOST_ROUNDS = 8 };

/* The first mesh that counts has cells of at most this share of the nonlocal length, or of the widest crack band. */
static const double RESOLVING_SIZE = 0.9;

/* A mesher makes some edges this much longer than it was asked to. */
static const double MESHING_SCATTER = 1.5;

/* Coarse cells spread damage too widely, so a round shrinks them by no more than this. */
static const double MOST_SHRINKING = 0.25;

/* Once the length is resolved, each round shrinks the cells of the peak's process zone by this. */
static const double SHRINKING = 0.6;

/* Damage counts from this share of the largest. */
static const double NOTABLE_DAMAGE = 0.1;

/* What a round has found. */
typedef struct {
  double strength; /* the generalised force at the peak, or at the last step if there is no peak */
  WlLoad peak;     /* or NANs */
  bool damaged, finished;
  double *peak_damage, *last_damage; /* for each cell of the whole mesh, on rank 0 */
  double *lengths;                   /* to resolve, by material; 0 for an elastic one */
} Round;

static void round_free(Round *round)
{
  free(round->peak_damage);
  free(round->last_damage);
  free(round->lengths);
}

static PetscErrorCode accept_step(void *context, const WlState *state, WlStep *step, bool *shorten)
{
  (void)context;
  (void)state;
  (void)step;
  *shorten = false;
  return PETSC_SUCCESS;
}

static void find_cell_damage(const WlModel *model, const WlState *state, double *damage)
{
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    damage[cell] = 0;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      damage[cell] = fmax(damage[cell], state->damage[point]);
  }
}

static void summarise(const WlModel *model, const WlHistory *history, Round *round)
{
  round->lengths = WL_NEW(double, model->deck->material_count);
  for (int m = 0; m < model->deck->material_count; m++) {
    const WlMaterial *material = &model->materials[m];
    if (wl_material_is_crack_band(material)) round->lengths[m] = material->widest_band / MESHING_SCATTER;
    else if (wl_material_softens(material)) round->lengths[m] = model->deck->materials[m].nonlocal.length;
  }
  if (history->count == 0) return;
  const WlPeak peak = wl_history_peak(history);
  const WlStep *end = &history->steps[history->count - 1];
  round->strength   = peak.passed ? peak.generalised_force : end->generalised_force;
  round->peak       = peak.passed ? peak.load : (WlLoad){NAN, NAN};
  round->damaged    = end->max_damage > 0;
  round->finished |= peak.passed;
}

static PetscErrorCode follow_path(WlTrial *trial, WlPath **path, WlHistory *history, Round *round)
{
  PetscFunctionBeginUser;
  const WlModel *model = trial->model;
  PetscCall(wl_path_create(&trial->system, &trial->warnings, path));
  PetscCall(wl_path_prepare(*path));
  double *at_peak = WL_NEW(double, model->part.mesh.cell_count);
  double *at_end  = WL_NEW(double, model->part.mesh.cell_count);
  WlError stuck   = {0};
  while (stuck.status == WL_OK && !wl_path_finished(*path, history)) {
    PetscCall(wl_path_advance(*path, (WlStepMonitor){accept_step, NULL}, history, &stuck));
    /* The peak's process zone is that of the first step past it. */
    if (history->count > 0 && wl_history_peak(history).step >= history->count - 2)
      find_cell_damage(model, wl_path_state(*path), at_peak);
  }
  find_cell_damage(model, wl_path_state(*path), at_end);
  WlCapacity capacity;
  round->finished = stuck.status == WL_OK;
  PetscCall(wl_path_conclude(*path, history, &stuck, &capacity));
  summarise(model, history, round);
  PetscCall(wl_gather_cells(model, at_peak, &round->peak_damage));
  PetscCall(wl_gather_cells(model, at_end, &round->last_damage));
  free(at_peak);
  free(at_end);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_round(const WlAdaptation *adaptation, Round *round)
{
  PetscFunctionBeginUser;
  WlDeck deck        = *adaptation->deck;
  deck.stability     = false;
  deck.failure_count = 0;
  WlHistory history  = {.gauge_count = wl_reading_count(&deck)};
  WlPath *path       = NULL;
  *round             = (Round){.strength = NAN, .peak = {NAN, NAN}};
  WlTrial trial;
  PetscErrorCode code = wl_trial_create(adaptation->comm, &deck, adaptation->whole, &trial);
  if (!code) code = follow_path(&trial, &path, &history, round);
  wl_history_free(&history);
  if (path) PetscCall(wl_path_destroy(&path));
  PetscCall(wl_trial_destroy(&trial));
  PetscFunctionReturn(code);
}

static double notable_damage(const WlMesh *mesh, const double *damage)
{
  double largest = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) largest = fmax(largest, damage[cell]);
  return NOTABLE_DAMAGE * largest;
}

/* On rank 0. Whether all cells with damage are small enough for their material's length. */
static bool is_resolved(const WlMesh *mesh, const Round *round)
{
  const double notable = notable_damage(mesh, round->last_damage);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (round->last_damage[cell] > notable &&
        wl_cell_size(mesh, cell) > MESHING_SCATTER * round->lengths[mesh->materials[cell]])
      return false;
  return true;
}

/* On rank 0. Damage moves a little as the mesh changes, so the cells that touch a damaged one are refined with it. */
static double *wanted_sizes(const WlMesh *mesh, const Round *round, bool resolved)
{
  const double notable      = notable_damage(mesh, round->last_damage);
  const double notable_peak = notable_damage(mesh, round->peak_damage);
  double *at_nodes          = WL_NEW(double, mesh->node_count);
  double *sizes             = WL_NEW(double, mesh->cell_count);
  for (int node = 0; node < mesh->node_count; node++) at_nodes[node] = INFINITY;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (round->last_damage[cell] <= notable) continue;
    const double size = wl_cell_size(mesh, cell);
    double wanted     = fmax(RESOLVING_SIZE * round->lengths[mesh->materials[cell]], MOST_SHRINKING * size);
    if (resolved && round->peak_damage[cell] > notable_peak) wanted = fmin(wanted, SHRINKING * size);
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++)
      at_nodes[wl_cell_nodes(mesh, cell)[a]] = fmin(at_nodes[wl_cell_nodes(mesh, cell)[a]], wanted);
    sizes[cell] = wanted;
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double size = wl_cell_size(mesh, cell);
    double beside     = size;
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++)
      beside = fmin(beside, at_nodes[wl_cell_nodes(mesh, cell)[a]]);
    sizes[cell] = sizes[cell] > 0 ? fmin(sizes[cell], size) : fmax(beside, size / 2);
  }
  free(at_nodes);
  return sizes;
}

static WlStatus refine_damaged(const WlDeck *deck, const WlMesh *mesh, const Round *round, bool resolved, WlMesh *fine,
                               WlError *error)
{
  double *sizes         = wanted_sizes(mesh, round, resolved);
  const int max_nodes   = deck->mesh.adapt.max_unknowns / mesh->dimension;
  const bool linear     = wl_mesh_order(mesh) == 1;
  WlMesh quadratic      = linear ? wl_quadratic_mesh(mesh) : (WlMesh){0};
  const WlStatus status = wl_mesh_refine(deck, linear ? &quadratic : mesh, sizes, max_nodes, fine, NULL, error);
  wl_mesh_free(&quadratic);
  free(sizes);
  return status;
}

/* Replaces the mesh, unless the budget allows no finer one. */
static PetscErrorCode refine(const WlAdaptation *adaptation, const Round *round, bool resolved, bool *refined)
{
  PetscFunctionBeginUser;
  WlMesh *whole = adaptation->whole;
  WlMesh fine   = {0};
  WlError error = {0};
  *refined      = false;
  if (wl_rank(adaptation->comm) == 0 &&
      refine_damaged(adaptation->deck, whole, round, resolved, &fine, &error) == WL_OK)
    *refined = fine.node_count != whole->node_count &&
               fine.node_count <= adaptation->deck->mesh.adapt.max_unknowns / fine.dimension;
  if (*refined) wl_mesh_free(whole);
  if (*refined) *whole = fine;
  else wl_mesh_free(&fine);
  PetscCall(wl_raise_together(adaptation->comm, &error));
  PetscCall(wl_any(adaptation->comm, refined));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void warn_of_shortfall(const WlAdaptation *adaptation, int64_t unknowns, double change, bool by_budget)
{
  char *state = isnan(change) ? wl_format("the peak has not been checked on a finer mesh")
                              : wl_format("the peak last changed by %s", wl_percent_text(change).text);
  wl_warn(adaptation->warnings, "mesh.adapt: the softening has not settled at %" PRId64 " unknowns, where %s; %s",
          unknowns, state,
          by_budget
              ? "raise mesh.adapt.max_unknowns"
              : "the crack may be taking another path on each mesh, or a point load may be crushing its cells, so "
                "spread such loads or raise mesh.adapt.tolerance");
  free(state);
}

PetscErrorCode wl_adapt_to_softening(const WlAdaptation *adaptation)
{
  PetscFunctionBeginUser;
  double earlier        = NAN;
  bool earlier_resolved = false;
  bool going_on         = true;
  for (int number = 1; going_on; number++) {
    int64_t unknowns;
    int order;
    Round round;
    PetscCall(wl_share_mesh_size(adaptation->comm, adaptation->whole, &unknowns, &order));
    PetscCall(solve_round(adaptation, &round));
    bool resolved = wl_rank(adaptation->comm) == 0 && is_resolved(adaptation->whole, &round);
    PetscCall(wl_any(adaptation->comm, &resolved));
    const double change = round.strength != 0 ? earlier / round.strength - 1 : NAN;
    const bool settled  = earlier_resolved && resolved && fabs(change) <= adaptation->deck->mesh.adapt.tolerance;
    /* Linear cells may be too stiff to show the damage that quadratic ones do. */
    const bool elastic = !round.damaged && order == 2;
    going_on           = !settled && !elastic && number < MOST_ROUNDS;
    if (going_on) PetscCall(refine(adaptation, &round, resolved, &going_on));
    if (!going_on && !settled && !elastic) warn_of_shortfall(adaptation, unknowns, change, number < MOST_ROUNDS);
    earlier                          = round.finished ? round.strength : NAN;
    earlier_resolved                 = resolved;
    adaptation->accuracy->peak_error = elastic ? NAN : change;
    round_free(&round);
    PetscCall(wl_report_round(adaptation, (WlAdaptationRound){unknowns, fabs(change), round.peak}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
