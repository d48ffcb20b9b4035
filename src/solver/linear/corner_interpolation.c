#include "solver/linear/corner_interpolation.h"

#include "base/memory.h"

typedef struct {
  const WlNumbering *corners;
  Vec ghosted;   /* the unknowns of this rank's corners, the owned ones first */
  bool *fixed;   /* of the owned ones among those */
  size_t *start; /* owned node n lies between the corners parents[start[n] .. start[n + 1]) */
  int *parents;
} Interpolation;

/* `places` has each corner node's place in `ghosted`. */
static void find_parents(Interpolation *self, const int *places)
{
  const WlPart *part = &self->corners->model->part;
  const WlMesh *mesh = &part->mesh;
  int *cells         = WL_NEW(int, mesh->node_count); /* a cell at each node, and the corners of it that are meant */
  uint8_t *bits      = WL_NEW(uint8_t, mesh->node_count);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      const int node = wl_cell_nodes(mesh, cell)[a];
      if (bits[node]) continue;
      cells[node] = cell;
      bits[node]  = (uint8_t)wl_node_corners(mesh->kinds[cell], a);
    }
  }
  self->start = WL_NEW(size_t, part->owned_nodes + 1);
  for (int node = 0; node < part->owned_nodes; node++)
    self->start[node + 1] = self->start[node] + (size_t)__builtin_popcount(bits[node]);
  int *next = self->parents = WL_NEW(int, self->start[part->owned_nodes]);
  for (int node = 0; node < part->owned_nodes; node++)
    for (int corner = 0; bits[node] >> corner; corner++)
      if (bits[node] >> corner & 1) *next++ = places[wl_cell_nodes(mesh, cells[node])[corner]];
  free(cells);
  free(bits);
}

static PetscErrorCode hold_fixed(const Interpolation *self)
{
  PetscFunctionBeginUser;
  PetscScalar *values;
  PetscCall(VecGetArray(self->ghosted, &values));
  for (int i = 0; i < self->corners->model->dimension * self->corners->owned_nodes; i++)
    if (self->fixed[i]) values[i] = 0;
  PetscCall(VecRestoreArray(self->ghosted, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline void add_means(const int d, const Interpolation *self, const double *restrict at_corners,
                             double *restrict motion)
{
  const bool *fixed = self->corners->fixed;
  for (int node = 0; node < self->corners->model->part.owned_nodes; node++) {
    const double weight = 1.0 / (int)(self->start[node + 1] - self->start[node]);
    double sum[3]       = {0};
    for (size_t k = self->start[node]; k < self->start[node + 1]; k++)
      for (int i = 0; i < d; i++) sum[i] += at_corners[d * self->parents[k] + i];
    for (int i = 0; i < d; i++) motion[d * node + i] += fixed[d * node + i] ? 0 : weight * sum[i];
  }
}

static inline void share_forces(const int d, const Interpolation *self, const double *restrict forces,
                                double *restrict at_corners)
{
  const bool *fixed = self->corners->fixed;
  for (int node = 0; node < self->corners->model->part.owned_nodes; node++) {
    const double weight = 1.0 / (int)(self->start[node + 1] - self->start[node]);
    double share[3];
    for (int i = 0; i < d; i++) share[i] = fixed[d * node + i] ? 0 : weight * forces[d * node + i];
    for (size_t k = self->start[node]; k < self->start[node + 1]; k++)
      for (int i = 0; i < d; i++) at_corners[d * self->parents[k] + i] += share[i];
  }
}

static PetscErrorCode interpolate_add(Mat interpolation, Vec coarse, Vec before, Vec fine)
{
  PetscFunctionBeginUser;
  Interpolation *self;
  Vec local;
  const PetscScalar *at_corners;
  PetscScalar *motion;
  PetscCall(MatShellGetContext(interpolation, &self));
  PetscCall(VecCopy(before, fine));
  PetscCall(VecCopy(coarse, self->ghosted));
  PetscCall(hold_fixed(self));
  PetscCall(VecGhostUpdateBegin(self->ghosted, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGhostUpdateEnd(self->ghosted, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGhostGetLocalForm(self->ghosted, &local));
  PetscCall(VecGetArrayRead(local, &at_corners));
  PetscCall(VecGetArray(fine, &motion));
  if (self->corners->model->dimension == 2) add_means(2, self, at_corners, motion);
  else add_means(3, self, at_corners, motion);
  PetscCall(VecRestoreArray(fine, &motion));
  PetscCall(VecRestoreArrayRead(local, &at_corners));
  PetscCall(VecGhostRestoreLocalForm(self->ghosted, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode interpolate(Mat interpolation, Vec coarse, Vec fine)
{
  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(fine));
  PetscCall(interpolate_add(interpolation, coarse, fine, fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode restrict_forces(Mat interpolation, Vec fine, Vec coarse)
{
  PetscFunctionBeginUser;
  Interpolation *self;
  Vec local;
  const PetscScalar *forces;
  PetscScalar *at_corners;
  PetscCall(MatShellGetContext(interpolation, &self));
  PetscCall(VecGhostGetLocalForm(self->ghosted, &local));
  PetscCall(VecZeroEntries(local));
  PetscCall(VecGetArray(local, &at_corners));
  PetscCall(VecGetArrayRead(fine, &forces));
  if (self->corners->model->dimension == 2) share_forces(2, self, forces, at_corners);
  else share_forces(3, self, forces, at_corners);
  PetscCall(VecRestoreArrayRead(fine, &forces));
  PetscCall(VecRestoreArray(local, &at_corners));
  PetscCall(VecGhostRestoreLocalForm(self->ghosted, &local));
  PetscCall(VecGhostUpdateBegin(self->ghosted, ADD_VALUES, SCATTER_REVERSE));
  PetscCall(VecGhostUpdateEnd(self->ghosted, ADD_VALUES, SCATTER_REVERSE));
  PetscCall(hold_fixed(self));
  PetscCall(VecCopy(self->ghosted, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode destroy(Mat interpolation)
{
  PetscFunctionBeginUser;
  Interpolation *self;
  PetscCall(MatShellGetContext(interpolation, &self));
  PetscCall(VecDestroy(&self->ghosted));
  free(self->fixed);
  free(self->start);
  free(self->parents);
  free(self);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_corner_interpolation(const WlNumbering *corners, Mat *interpolation)
{
  PetscFunctionBeginUser;
  const WlModel *model = corners->model;
  const int d          = model->dimension;
  const int owned      = corners->owned_nodes;
  Interpolation *self  = WL_NEW(Interpolation, 1);
  *self                = (Interpolation){.corners = corners, .fixed = WL_NEW(bool, d *owned)};
  int *places          = WL_NEW(int, model->part.mesh.node_count);
  PetscInt *ghosts     = WL_NEW(PetscInt, model->part.mesh.node_count - model->part.owned_nodes);
  int count            = 0;
  for (int node = 0; node < model->part.mesh.node_count; node++) {
    if (corners->numbers[node] < 0) continue;
    if (count >= owned) ghosts[count - owned] = corners->numbers[node];
    else memcpy(self->fixed + d * count, corners->fixed + d * node, (size_t)d * sizeof(bool));
    places[node] = count++;
  }
  find_parents(self, places);
  PetscCall(VecCreateGhostBlock(model->comm, d, d * owned, PETSC_DECIDE, count - owned, ghosts, &self->ghosted));
  free(places);
  free(ghosts);

  PetscCall(MatCreateShell(model->comm, wl_owned_unknowns(model), d * owned, PETSC_DETERMINE, PETSC_DETERMINE, self,
                           interpolation));
  PetscCall(MatShellSetOperation(*interpolation, MATOP_MULT, (void (*)(void))interpolate));
  PetscCall(MatShellSetOperation(*interpolation, MATOP_MULT_ADD, (void (*)(void))interpolate_add));
  PetscCall(MatShellSetOperation(*interpolation, MATOP_MULT_TRANSPOSE, (void (*)(void))restrict_forces));
  PetscCall(MatShellSetOperation(*interpolation, MATOP_DESTROY, (void (*)(void))destroy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
