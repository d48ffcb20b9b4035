#include "fem/view_sampling.h"

#include "base/box_tree.h"
#include "base/hash.h"
#include "base/memory.h"
#include "base/text.h"
#include "mesh/gmsh/msh_view.h"

/* Newton's method for reference coordinates stops at this share of the element's size. */
static const double POSITION_TOLERANCE = 1e-12;
enum { MOST_ITERATIONS = 30 };

/* A point may lie this far outside the reference cell, and a curved element this share of its size outside the box of
   its nodes. */
static const double REFERENCE_SLACK = 1e-6;
static const double BULGE           = 0.25;

/* The cells that a rank sends at a time. */
enum { BLOCK = 1024 };

typedef struct {
  const WlModel *model;
  const WlLoadSpec *load;
  WlMshFile file;
  WlMshView view;
  const WlMshElements *elements;
  WlBoxTree tree;
  WlFound found;
  WlError error;
} Sampler;

/* A cell of the model, and the answer for it. */
typedef struct {
  int node_count;
  double inner[3]; /* a point well inside it */
  double positions[WL_MAX_NODES][3];
  double values[WL_MAX_NODES];
} Request;

typedef struct {
  WlCellKind kind;
  const WlShape *shape;
  double positions[WL_MAX_NODES][3]; /* as the model has them */
  WlBox box;
} Element;

static Element element_of(const Sampler *self, int index)
{
  const WlModel *model = self->model;
  Element element      = {.kind = wl_msh_cell_kind(self->elements->types[index])};
  const int *nodes     = self->elements->nodes + self->elements->start[index];
  element.shape        = &model->elements[element.kind].shape;
  for (int a = 0; a < element.shape->node_count; a++)
    for (int i = 0; i < model->dimension; i++)
      element.positions[a][i] = model->deck->mesh.scale * self->file.coordinates[nodes[a]][i];
  element.box = wl_box_around(element.shape->node_count, element.positions);
  return element;
}

/* Finds the reference coordinates of a point. A node needs no search, which would fail at a pyramid's apex. */
static bool invert_map(Element *element, const double x[3], double reference[3])
{
  const WlShape *shape   = element->shape;
  const double tolerance = POSITION_TOLERANCE * (wl_box_diagonal(&element->box) + sqrt(wl_dot(x, x)));
  for (int a = 0; a < shape->node_count; a++) {
    if (wl_distance(x, element->positions[a]) > tolerance) continue;
    wl_node_reference(element->kind, a, reference);
    return true;
  }
  wl_corners_middle(element->kind, wl_side_bits(element->kind, shape->dimension, 0), reference);
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    double N[WL_MAX_NODES], dNdX[WL_MAX_NODES][3], dxdX[3][3], dXdx[3][3];
    double gap[3] = {x[0], x[1], x[2]};
    wl_shape_evaluate(shape, reference, N, dNdX);
    for (int a = 0; a < shape->node_count; a++)
      for (int i = 0; i < 3; i++) gap[i] -= N[a] * element->positions[a][i];
    if (sqrt(wl_dot(gap, gap)) <= tolerance) return true;
    wl_shape_jacobian(shape, dNdX, element->positions, dxdX);
    wl_invert(dxdX, dXdx);
    for (int i = 0; i < 3; i++) reference[i] += wl_dot(dXdx[i], gap);
  }
  return false;
}

static bool holds(Element *element, const double x[3])
{
  const WlTopology *topology = wl_cell_info(element->kind)->topology;
  double reference[3];
  if (!invert_map(element, x, reference)) return false;
  if (topology->is_pyramid) wl_pyramid_to_cube(reference);
  double room = 1;
  bool within = true;
  for (int axis = 0; axis < topology->dimension; axis++) {
    const bool simplex = axis < topology->simplex_axes;
    within &= (simplex ? reference[axis] : 1 - fabs(reference[axis])) >= -REFERENCE_SLACK;
    if (simplex) room -= reference[axis];
  }
  return within && room >= -REFERENCE_SLACK;
}

static bool answer_from(const Sampler *self, int index, Request *request)
{
  Element element = element_of(self, index);
  double values[WL_MAX_NODES];
  if (!holds(&element, request->inner)) return false;
  const int count = wl_msh_view_values(&self->view, &self->file, index, values);
  if (count == 0) return false;
  const WlCellKind kind = count < element.shape->node_count ? wl_linear_kind(element.kind) : element.kind;
  for (int node = 0; node < request->node_count; node++) {
    double reference[3], N[WL_MAX_NODES], dNdX[WL_MAX_NODES][3];
    if (!invert_map(&element, request->positions[node], reference)) return false;
    wl_shape_evaluate(&self->model->elements[kind].shape, reference, N, dNdX);
    request->values[node] = 0;
    for (int a = 0; a < count; a++) request->values[node] += N[a] * values[a];
  }
  return true;
}

static void answer(Sampler *self, int count, Request *requests)
{
  for (Request *request = requests; request < requests + count && self->error.status == WL_OK; request++) {
    const WlBox place = wl_point_box(request->inner);
    bool answered     = false;
    wl_box_tree_find(&self->tree, &place, &self->found);
    for (int i = 0; i < self->found.count && !answered; i++)
      answered = answer_from(self, self->found.items[i], request);
    if (!answered)
      wl_fail(&self->error, WL_BAD_INPUT,
              "%s: the view \"%s\" has no values for the cell at %s; complete it, or name the cells that it covers in "
              "`region`",
              self->load->place, self->view.name, wl_point_text(self->model->dimension, 6, request->inner).text);
  }
}

static WlStatus open_view(Sampler *self, uint64_t *fingerprint)
{
  self->view.name = self->load->temperature.view;
  WL_TRY(wl_msh_read_view(self->model->deck->mesh.file, self->load->place, &self->file, &self->view, &self->error));
  self->elements = &self->file.elements[wl_msh_dimension(&self->file)];
  WlBox *boxes   = WL_NEW(WlBox, self->elements->count);
  for (int index = 0; index < self->elements->count; index++) {
    const Element element = element_of(self, index);
    const double bulge    = wl_cell_info(element.kind)->order > 1 ? BULGE : 0;
    boxes[index]          = wl_box_grown(element.box, bulge * wl_box_diagonal(&element.box));
    double values[WL_MAX_NODES];
    const int count = wl_msh_view_values(&self->view, &self->file, index, values);
    *fingerprint    = wl_hash_bytes(*fingerprint, values, (size_t)count * sizeof *values);
  }
  self->tree = wl_box_tree_create(self->elements->count, boxes);
  free(boxes);
  return WL_OK;
}

/* Rank 0 answers a rank's blocks, up to one that is not full. */
static PetscErrorCode serve(Sampler *self, int rank, Request *block)
{
  PetscFunctionBeginUser;
  MPI_Comm comm = self->model->comm;
  for (int bytes = BLOCK * sizeof *block; bytes == BLOCK * sizeof *block;) {
    MPI_Status status;
    PetscCallMPI(MPI_Recv(block, bytes, MPI_BYTE, rank, 0, comm, &status));
    PetscCallMPI(MPI_Get_count(&status, MPI_BYTE, &bytes));
    answer(self, bytes / (int)sizeof *block, block);
    PetscCallMPI(MPI_Send(block, bytes, MPI_BYTE, rank, 0, comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ask(Sampler *self, const bool *inside, Request *block, double *temperatures)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->model;
  const WlMesh *mesh   = &model->part.mesh;
  for (int cell = 0, count = BLOCK; count == BLOCK;) {
    int cells[BLOCK];
    for (count = 0; cell < mesh->cell_count && count < BLOCK; cell++) {
      if (!inside[cell]) continue;
      block[count] = (Request){.node_count = wl_cell_node_count(mesh, cell)};
      memcpy(block[count].inner, model->point_positions[model->point_start[cell]], sizeof block->inner);
      wl_cell_positions(mesh, cell, block[count].positions);
      cells[count++] = cell;
    }
    if (wl_rank(model->comm) == 0) answer(self, count, block);
    else
      PetscCallMPI(MPI_Sendrecv_replace(block, count * (int)sizeof *block, MPI_BYTE, 0, 0, 0, 0, model->comm,
                                        MPI_STATUS_IGNORE));
    for (int i = 0; i < count; i++)
      memcpy(temperatures + mesh->cell_start[cells[i]], block[i].values, (size_t)block[i].node_count * sizeof(double));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_sample_view(const WlModel *model, const WlLoadSpec *load, const bool *inside, double *temperatures,
                              uint64_t *fingerprint)
{
  PetscFunctionBeginUser;
  const bool reads = wl_rank(model->comm) == 0;
  Sampler self     = {.model = model, .load = load};
  Request *block   = WL_NEW(Request, BLOCK);
  if (reads) open_view(&self, fingerprint);
  PetscCallMPI(MPI_Bcast(fingerprint, 1, MPI_UINT64_T, 0, model->comm));
  PetscCall(ask(&self, inside, block, temperatures));
  for (int rank = 1; reads && rank < wl_rank_count(model->comm); rank++) PetscCall(serve(&self, rank, block));
  free(block);
  free(self.found.items);
  wl_box_tree_free(&self.tree);
  wl_msh_view_free(&self.view);
  wl_msh_free(&self.file);
  PetscCall(wl_raise_together(model->comm, &self.error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
