#include "fem/dirichlet.h"

#include <gsl/gsl_eigen.h>

#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "base/tensor.h"
#include "base/text.h"
#include "mesh/queries.h"

/* Of the least eigenvalue to the greatest. */
static const double SINGULAR_RATIO = 1e-13;

/* The normals of a curved face are only as good as its facets. It does not hold a motion that meets it at a smaller
   angle than this, in the mean. Its nodes count so little beside exact conditions that those alone decide where they
   act. */
static const double GRAZING_ANGLE = 0.05;
static const double CURVED_WEIGHT = 1e-6;

/* A rigid-body mode with less rotation than this is a translation. */
static const double NEGLIGIBLE_ROTATION = 1e-3;

enum { RIGID_BODY_MODES = 6 };

/* What one stage prescribes for one component at one node. */
typedef struct {
  const char *place; /* of the entry that prescribes it; NULL if none does */
  double value;
} Condition;

static WlStatus prescribe_node(const WlMesh *mesh, int node, int axis, Condition condition, Condition *prescribed,
                               WlError *error)
{
  Condition *known = &prescribed[(size_t)node * mesh->dimension + axis];
  if (known->place && known->value != condition.value) {
    const double *x = mesh->coordinates[node];
    return wl_fail(error, WL_BAD_INPUT, "%s: conflicts with %s: they prescribe different u%c at node %lld %s",
                   condition.place, known->place, 'x' + axis, (long long)mesh->node_tags[node],
                   wl_point_text(mesh->dimension, 6, x).text);
  }
  if (!known->place) *known = condition;
  return WL_OK;
}

static WlStatus prescribe_region(const WlMesh *mesh, const WlRegion *region, Condition unit, const double values[3],
                                 Condition *prescribed, WlError *error)
{
  bool *inside    = wl_region_nodes(mesh, region);
  WlStatus status = WL_OK;
  for (int node = 0; node < mesh->node_count; node++) {
    for (int axis = 0; axis < mesh->dimension && inside[node] && status == WL_OK; axis++) {
      const Condition condition = {unit.place, unit.value * values[axis]};
      if (!isnan(values[axis])) status = prescribe_node(mesh, node, axis, condition, prescribed, error);
    }
  }
  free(inside);
  return status;
}

/* The plane that a mirror face lies in. */
static const WlMirror *mirror_of(const WlMesh *mesh, int cell, const int *nodes, int count)
{
  const WlMirror *nearest = NULL;
  double least            = INFINITY;
  for (const WlMirror *mirror = mesh->mirrors; mirror < mesh->mirrors + mesh->mirror_count; mirror++) {
    double distance = 0;
    for (int a = 0; a < count; a++)
      distance += fabs(mesh->coordinates[wl_cell_nodes(mesh, cell)[nodes[a]]][mirror->axis] - mirror->position);
    if (distance < least) {
      least   = distance;
      nearest = mirror;
    }
  }
  return nearest;
}

static WlStatus prescribe_mirrors(const WlDeck *deck, const WlMesh *mesh, Condition *prescribed, WlError *error)
{
  const Condition condition = {.place = deck->symmetry.place};
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (int face = 0; face < wl_cell_info(mesh->kinds[cell])->topology->face_count; face++) {
      if (mesh->across[cell][face] != WL_MIRROR) continue;
      int nodes[WL_MAX_NODES];
      const int count = wl_side_nodes(mesh->kinds[cell], mesh->dimension - 1, face, nodes);
      const int axis  = mirror_of(mesh, cell, nodes, count)->axis;
      for (int a = 0; a < count; a++)
        WL_TRY(prescribe_node(mesh, wl_cell_nodes(mesh, cell)[nodes[a]], axis, condition, prescribed, error));
    }
  }
  return WL_OK;
}

/* Lists `dimension` components for each node, for the caller to free. Fails if two entries disagree about one. */
static WlStatus list_conditions(const WlDeck *deck, const WlMesh *mesh, int stage, Condition **prescribed,
                                WlError *error)
{
  *prescribed = WL_NEW(Condition, (size_t)mesh->node_count * mesh->dimension);
  WL_TRY(prescribe_mirrors(deck, mesh, *prescribed, error));
  for (const WlSupportSpec *support = deck->supports; support < deck->supports + deck->support_count; support++)
    WL_TRY(prescribe_region(mesh, &support->region, (Condition){support->place, stage == WL_FIRST_STAGE},
                            support->displacement, *prescribed, error));
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++)
    if (load->type == WL_DISPLACEMENT && wl_stage_of(load) == stage)
      WL_TRY(
          prescribe_region(mesh, &load->region, (Condition){load->place, 1}, load->displacement, *prescribed, error));
  return WL_OK;
}

/* Numbers the connected pieces of the mesh, and returns their count. */
static int label_pieces(const WlMesh *mesh, int *pieces)
{
  int *parents = WL_NEW(int, mesh->node_count);
  int count    = 0;
  for (int node = 0; node < mesh->node_count; node++) parents[node] = node;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int *nodes = wl_cell_nodes(mesh, cell);
    const int root   = wl_find_root(parents, nodes[0]);
    for (int a = 1; a < wl_cell_node_count(mesh, cell); a++) parents[wl_find_root(parents, nodes[a])] = root;
  }
  for (int node = 0; node < mesh->node_count; node++)
    if (parents[node] == node) pieces[node] = count++;
  for (int node = 0; node < mesh->node_count; node++) pieces[node] = pieces[wl_find_root(parents, node)];
  free(parents);
  return count;
}

typedef struct {
  WlBox box;
  int node;
  double gram[RIGID_BODY_MODES]
             [RIGID_BODY_MODES]; /* RᵀR, for three translations and three rotations R at the fixed unknowns */
} Piece;

static void add_constraint(Piece *piece, const double x[3], const double direction[3], double weight)
{
  double arm[3];
  double modes[RIGID_BODY_MODES] = {0};
  for (int i = 0; i < 3; i++) arm[i] = (x[i] - piece->box.low[i]) / wl_box_diagonal(&piece->box);
  memcpy(modes, direction, 3 * sizeof *modes);
  wl_cross(arm, modes, modes + 3);
  for (int i = 0; i < RIGID_BODY_MODES; i++)
    for (int j = 0; j < RIGID_BODY_MODES; j++) piece->gram[i][j] += weight * modes[i] * modes[j];
}

static void add_node(Piece *piece, const WlMesh *mesh, const bool *fixed, const WlRollers *rollers, int node)
{
  static const double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  const double *x                = mesh->coordinates[node];
  for (int axis = 0; axis < mesh->dimension; axis++)
    if (fixed[(size_t)node * mesh->dimension + axis]) add_constraint(piece, x, axes[axis], 1);
  if (!wl_has_roller(rollers, node)) return;
  for (int r = rollers->node_start[node]; r < rollers->node_start[node + 1]; r++) {
    const WlRoller *roller = &rollers->items[r];
    add_constraint(piece, x, roller->normal, roller->flat ? 1 : CURVED_WEIGHT);
    for (int axis = 0; axis < mesh->dimension && !roller->flat; axis++)
      add_constraint(piece, x, axes[axis], -CURVED_WEIGHT * GRAZING_ANGLE * GRAZING_ANGLE);
  }
}

/* Describes a rigid-body mode that no condition restrains, a null vector of the Gram matrix; or returns NULL. */
static const char *free_rigid_body_mode(Piece *piece, int dimension)
{
  static const char *const modes[] = {"move along x",   "move along y",   "move along z",
                                      "rotate about x", "rotate about y", "rotate about z"};
  if (dimension == 2) piece->gram[2][2] = piece->gram[3][3] = piece->gram[4][4] = 1;
  for (int axis = 0; axis < 3; axis++)
    if (piece->gram[axis][axis] <= 0) return modes[axis];

  double values[RIGID_BODY_MODES], vectors[RIGID_BODY_MODES][RIGID_BODY_MODES];
  gsl_matrix_view matrix               = gsl_matrix_view_array(piece->gram[0], RIGID_BODY_MODES, RIGID_BODY_MODES);
  gsl_matrix_view vector_view          = gsl_matrix_view_array(vectors[0], RIGID_BODY_MODES, RIGID_BODY_MODES);
  gsl_vector_view value_view           = gsl_vector_view_array(values, RIGID_BODY_MODES);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(RIGID_BODY_MODES);
  gsl_eigen_symmv(&matrix.matrix, &value_view.vector, &vector_view.matrix, workspace);
  gsl_eigen_symmv_free(workspace);
  gsl_eigen_symmv_sort(&value_view.vector, &vector_view.matrix, GSL_EIGEN_SORT_VAL_ASC);
  if (values[0] > SINGULAR_RATIO * values[RIGID_BODY_MODES - 1]) return NULL;

  int largest = 3;
  for (int i = 4; i < RIGID_BODY_MODES; i++)
    if (fabs(vectors[i][0]) > fabs(vectors[largest][0])) largest = i;
  return fabs(vectors[largest][0]) < NEGLIGIBLE_ROTATION ? "slide along its `normal` supports" : modes[largest];
}

static WlStatus refuse_free_body(const WlDeck *deck, const char *mode, WlError *error)
{
  return wl_fail(error, WL_BAD_INPUT,
                 "%s: supports: the body is not held: it is free to %s as a rigid body; add a support", deck->path,
                 mode);
}

static WlStatus check_rigid_body_modes(const WlDeck *deck, const WlMesh *mesh, const bool *fixed,
                                       const WlRollers *rollers, WlError *error)
{
  int *labels     = WL_NEW(int, mesh->node_count);
  const int count = label_pieces(mesh, labels);
  Piece *pieces   = WL_NEW(Piece, count);
  for (int i = 0; i < count; i++) pieces[i].box = wl_empty_box();
  for (int node = mesh->node_count - 1; node >= 0; node--) {
    Piece *piece = &pieces[labels[node]];
    piece->box   = wl_box_union(piece->box, wl_point_box(mesh->coordinates[node]));
    piece->node  = node;
  }
  for (int node = 0; node < mesh->node_count; node++) add_node(&pieces[labels[node]], mesh, fixed, rollers, node);

  const char *mode = NULL;
  int node         = 0;
  for (int i = 0; i < count && !mode; i++) {
    mode = free_rigid_body_mode(&pieces[i], mesh->dimension);
    node = pieces[i].node;
  }
  free(labels);
  free(pieces);
  if (!mode) return WL_OK;

  const double *x = mesh->coordinates[node];
  if (count == 1) return refuse_free_body(deck, mode, error);
  return wl_fail(error, WL_BAD_INPUT,
                 "%s: supports: the mesh has %d parts that are not connected, and the one with node %lld at %s "
                 "is not held: it is free to %s; join the parts or add a support",
                 deck->path, count, (long long)mesh->node_tags[node], wl_point_text(mesh->dimension, 6, x).text, mode);
}

/* The stages in order, from 0 on: those of the constant loads, the growing one, and then 0 again. */
static int stage_after(const WlDeck *deck, int stage)
{
  if (stage == WL_GROWING_STAGE) return 0;
  return stage == 0 ? WL_FIRST_STAGE : wl_next_stage(deck, stage);
}

static WlStatus refuse_roller(const WlDeck *deck, const WlMesh *mesh, const WlRollers *rollers, int contradicted,
                              WlError *error)
{
  const int node = rollers->nodes[contradicted];
  return wl_fail(error, WL_BAD_INPUT, "%s: `normal` conflicts with the other supports or displacements at node %lld %s",
                 deck->supports[rollers->items[contradicted].support].place, (long long)mesh->node_tags[node],
                 wl_point_text(mesh->dimension, 6, mesh->coordinates[node]).text);
}

/* Flags the unknowns that a stage prescribes, and fails if that contradicts one of the rollers. */
static WlStatus check_stage(const WlDeck *deck, const WlMesh *mesh, const WlRollers *rollers, int stage, bool *fixed,
                            WlError *error)
{
  const size_t count = (size_t)mesh->node_count * mesh->dimension;
  Condition *prescribed;
  const WlStatus status = list_conditions(deck, mesh, stage, &prescribed, error);
  double *values        = WL_NEW(double, rollers->count > 0 ? count : 0);
  for (size_t i = 0; i < count; i++) {
    fixed[i] |= prescribed[i].place != NULL;
    if (rollers->count > 0) values[i] = prescribed[i].value;
  }
  const int contradicted = wl_rollers_prescribe(rollers, deck, stage, values);
  free(prescribed);
  free(values);
  if (status != WL_OK || contradicted < 0) return status;
  return refuse_roller(deck, mesh, rollers, contradicted, error);
}

static WlStatus check_supports(const WlDeck *deck, const WlMesh *mesh, bool *fixed, WlRollers *rollers, WlError *error)
{
  for (int stage = stage_after(deck, 0); stage; stage = stage_after(deck, stage))
    WL_TRY(check_stage(deck, mesh, rollers, stage, fixed, error));
  WL_TRY(wl_rollers_create(deck, mesh, fixed, rollers, error));
  for (int stage = stage_after(deck, 0); stage && rollers->count > 0; stage = stage_after(deck, stage))
    WL_TRY(check_stage(deck, mesh, rollers, stage, fixed, error));
  return check_rigid_body_modes(deck, mesh, fixed, rollers, error);
}

WlStatus wl_check_supports(const WlDeck *deck, const WlMesh *mesh, WlError *error)
{
  bool *fixed           = WL_NEW(bool, (size_t)mesh->node_count * mesh->dimension);
  WlRollers rollers     = {0};
  const WlStatus status = check_supports(deck, mesh, fixed, &rollers, error);
  wl_rollers_free(&rollers);
  free(fixed);
  return status;
}

PetscErrorCode wl_check_supports_together(const WlDeck *deck, const WlPart *surroundings, bool *faulty)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh      = &surroundings->mesh;
  const WlRollers rollers = {0};
  bool *fixed             = WL_NEW(bool, (size_t)mesh->node_count * mesh->dimension);
  WlError error           = {0};
  Piece body              = {.box = surroundings->bounds};
  for (int stage = stage_after(deck, 0); stage; stage = stage_after(deck, stage))
    *faulty |= check_stage(deck, mesh, &rollers, stage, fixed, &error) != WL_OK;
  for (int node = 0; node < mesh->node_count; node++) add_node(&body, mesh, fixed, &rollers, node);
  free(fixed);
  PetscCall(wl_sum(surroundings->comm, RIGID_BODY_MODES * RIGID_BODY_MODES, &body.gram[0][0]));
  *faulty |= !wl_deck_has_rollers(deck) && free_rigid_body_mode(&body, mesh->dimension);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode prescribe_axes(const WlModel *model, int stage, double *displacements, bool *fixed)
{
  PetscFunctionBeginUser;
  Condition *prescribed;
  WlError error = {0};
  list_conditions(model->deck, &model->part.mesh, stage, &prescribed, &error);
  PetscCall(wl_raise_together(model->comm, &error));

  /* A region may touch a node through another rank's cells only. */
  const int count = wl_local_unknowns(model);
  for (int i = 0; i < count; i++) displacements[i] = prescribed[i].place ? prescribed[i].value : -INFINITY;
  free(prescribed);
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_MAX, displacements));
  PetscCall(wl_part_spread(&model->part, model->dimension, displacements));
  for (int i = 0; i < count; i++) {
    if (isfinite(displacements[i])) fixed[i] = true;
    else displacements[i] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_prescribe_stage(const WlModel *model, int stage, double *displacements, bool *fixed)
{
  PetscFunctionBeginUser;
  PetscCall(prescribe_axes(model, stage, displacements, fixed));
  wl_rollers_prescribe(&model->rollers, model->deck, stage, displacements);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_find_rollers(WlModel *model)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  if (!wl_deck_has_rollers(deck)) PetscFunctionReturn(PETSC_SUCCESS);
  bool *fixed           = WL_NEW(bool, wl_local_unknowns(model));
  double *displacements = WL_NEW(double, wl_local_unknowns(model));
  for (int stage = stage_after(deck, 0); stage; stage = stage_after(deck, stage))
    PetscCall(wl_prescribe_stage(model, stage, displacements, fixed));
  PetscCall(wl_rollers_create_on(deck, &model->part, fixed, &model->rollers));
  free(fixed);
  free(displacements);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_check_rollers(const WlModel *model)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  const WlMesh *mesh = &model->part.mesh;
  if (!wl_deck_has_rollers(deck)) PetscFunctionReturn(PETSC_SUCCESS);
  bool *fixed           = WL_NEW(bool, wl_local_unknowns(model));
  double *displacements = WL_NEW(double, wl_local_unknowns(model));
  WlError error         = {0};
  for (int stage = stage_after(deck, 0); stage; stage = stage_after(deck, stage)) {
    PetscCall(prescribe_axes(model, stage, displacements, fixed));
    const int contradicted = wl_rollers_prescribe(&model->rollers, deck, stage, displacements);
    if (contradicted >= 0 && error.status == WL_OK) refuse_roller(deck, mesh, &model->rollers, contradicted, &error);
  }
  Piece body = {.box = model->part.bounds};
  for (int node = 0; node < model->part.owned_nodes; node++) add_node(&body, mesh, fixed, &model->rollers, node);
  free(fixed);
  free(displacements);
  PetscCall(wl_raise_together(model->comm, &error));

  PetscCall(wl_sum(model->comm, RIGID_BODY_MODES * RIGID_BODY_MODES, &body.gram[0][0]));
  const char *mode = free_rigid_body_mode(&body, mesh->dimension);
  if (mode) refuse_free_body(deck, mode, &error);
  PetscCall(wl_raise_together(model->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
