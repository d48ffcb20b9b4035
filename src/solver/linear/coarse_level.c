#include "solver/linear/coarse_level.h"

#include <stdalign.h>

#include "base/memory.h"
#include "solver/linear/aggregates.h"

/* Three translations, and three rotations times the aggregate's radius. */
enum { MODES = 6 };
enum { MOST_NODES = WL_MAX_CORNERS, MOST_AGGREGATES = MOST_NODES * WL_MAX_SHARES };

/* Supports, or nodes in one line, can make an aggregate's modes dependent. This share of its largest diagonal entry on
   the others keeps the stiffness positive definite. */
static const double REGULARISATION = 1e-11;

/* A number for each mode, padded to fill vector registers. */
typedef double Modes __attribute__((vector_size(8 * sizeof(double)), aligned(sizeof(double))));

typedef struct {
  Modes rows[MODES];
} Block;

/* The blocks of an aggregate with itself and the later ones. */
typedef struct {
  int count;
  int *columns;
  Block *blocks;
} Row;

struct WlCoarseLevel {
  const WlModel *model;
  const WlNumbering *numbering;
  const bool *fixed;
  WlAggregates aggregates;
  Row *rows; /* what has been added since the last assembly */
  Vec ghosted;
};

/* A node's part in an aggregate: it moves by weight times the translation, plus the rotation across `arm`. */
typedef struct {
  double weight, arm[3];
} Link;

static inline Link link_of(const WlCoarseLevel *self, int node, WlShare share)
{
  const WlAggregate *aggregate = &self->aggregates.items[share.aggregate];
  const double *x              = self->model->part.mesh.coordinates[node];
  const double scale           = share.weight / aggregate->radius;
  Link link                    = {.weight = share.weight};
  for (int i = 0; i < 3; i++) link.arm[i] = scale * (x[i] - aggregate->centre[i]);
  return link;
}

static Block *block_of(Row *row, int column)
{
  enum { GROWTH = 4 };
  for (int i = 0; i < row->count; i++)
    if (row->columns[i] == column) return &row->blocks[i];
  if (row->count % GROWTH == 0) {
    row->columns = wl_reallocate(row->columns, (size_t)row->count + GROWTH, sizeof *row->columns);
    row->blocks  = wl_reallocate(row->blocks, (size_t)row->count + GROWTH, sizeof *row->blocks);
  }
  row->columns[row->count] = column;
  row->blocks[row->count]  = (Block){0};
  return &row->blocks[row->count++];
}

/* The aggregates of a cell's nodes, rising, and the links to each. */
typedef struct {
  int count;
  int aggregates[MOST_AGGREGATES];
  int link_counts[MOST_AGGREGATES];
  int nodes[MOST_AGGREGATES][MOST_NODES];
  Link links[MOST_AGGREGATES][MOST_NODES];
} Stencil;

static int place_in(const Stencil *stencil, int aggregate)
{
  int place = 0;
  while (place < stencil->count && stencil->aggregates[place] < aggregate) place++;
  return place;
}

static void find_stencil(const WlCoarseLevel *self, int count, const int *nodes, Stencil *stencil)
{
  const size_t *start   = self->aggregates.share_start;
  const WlShare *shares = self->aggregates.shares;
  stencil->count        = 0;
  for (int a = 0; a < count; a++) {
    for (size_t s = start[nodes[a]]; s < start[nodes[a] + 1]; s++) {
      const int place = place_in(stencil, shares[s].aggregate);
      if (place < stencil->count && stencil->aggregates[place] == shares[s].aggregate) continue;
      for (int k = stencil->count; k > place; k--) stencil->aggregates[k] = stencil->aggregates[k - 1];
      stencil->aggregates[place]             = shares[s].aggregate;
      stencil->link_counts[stencil->count++] = 0;
    }
  }
  for (int a = 0; a < count; a++) {
    for (size_t s = start[nodes[a]]; s < start[nodes[a] + 1]; s++) {
      const int place             = place_in(stencil, shares[s].aggregate);
      const int next              = stencil->link_counts[place]++;
      stencil->nodes[place][next] = a;
      stencil->links[place][next] = link_of(self, nodes[a], shares[s]);
    }
  }
}

/* The nodal forces of each mode of one aggregate: its columns of entries P. `entries` is symmetric. */
static void find_mode_forces(const Stencil *stencil, int b, int size, const double *entries, Modes *forces)
{
  memset(forces, 0, (size_t)size * sizeof *forces);
  for (int k = 0; k < stencil->link_counts[b]; k++) {
    const double weight = stencil->links[b][k].weight;
    const double *arm   = stencil->links[b][k].arm;
    const double *rows  = entries + 3 * stencil->nodes[b][k] * size;
    const Modes x       = {weight, 0, 0, 0, arm[2], -arm[1]};
    const Modes y       = {0, weight, 0, -arm[2], 0, arm[0]};
    const Modes z       = {0, 0, weight, arm[1], -arm[0], 0};
    for (int i = 0; i < size; i++) forces[i] += rows[i] * x + rows[size + i] * y + rows[2 * size + i] * z;
  }
}

/* Adds their force and moment on another aggregate. */
static void add_resultants(const Stencil *stencil, int a, const Modes *forces, Block *block)
{
  Block sum = *block;
  for (int k = 0; k < stencil->link_counts[a]; k++) {
    const Link *link   = &stencil->links[a][k];
    const Modes *force = forces + 3 * stencil->nodes[a][k];
    for (int i = 0; i < 3; i++) {
      sum.rows[i] += link->weight * force[i];
      sum.rows[3 + i] += link->arm[(i + 1) % 3] * force[(i + 2) % 3] - link->arm[(i + 2) % 3] * force[(i + 1) % 3];
    }
  }
  *block = sum;
}

/* Adds P^T entries P. */
static void add_block(void *context, int count, const int *nodes, double *entries)
{
  WlCoarseLevel *self = context;
  const int size      = 3 * count;
  for (int row = 0; row < size; row++)
    if (self->fixed[3 * nodes[row / 3] + row % 3]) entries[row * size + row] = 0;
  Stencil stencil;
  find_stencil(self, count, nodes, &stencil);

  for (int b = 0; b < stencil.count; b++) {
    alignas(sizeof(Modes)) Modes forces[3 * MOST_NODES];
    find_mode_forces(&stencil, b, size, entries, forces);
    for (int a = 0; a <= b; a++)
      add_resultants(&stencil, a, forces, block_of(&self->rows[stencil.aggregates[a]], stencil.aggregates[b]));
  }
}

/* Leaves room for the blocks of the first assembly. For another rank's row it is not known which side of the diagonal
   block a column falls on. */
static PetscErrorCode preallocate(WlCoarseLevel *self, Mat matrix)
{
  PetscFunctionBeginUser;
  const int owned = self->aggregates.owned_count;
  Vec local;
  PetscScalar *counts;
  PetscCall(VecGhostGetLocalForm(self->ghosted, &local));
  PetscCall(VecZeroEntries(local));
  PetscCall(VecGetArray(local, &counts));
  for (int row = 0; row < self->aggregates.count; row++) {
    for (int i = 0; i < self->rows[row].count; i++) {
      const int ends[2] = {row, self->rows[row].columns[i]};
      for (int k = 0; k < 1 + (ends[0] != ends[1]); k++) {
        counts[MODES * ends[k]] += ends[k] >= owned || ends[1 - k] < owned;
        counts[MODES * ends[k] + 1] += ends[k] >= owned || ends[1 - k] >= owned;
      }
    }
  }
  PetscCall(VecRestoreArray(local, &counts));
  PetscCall(VecGhostRestoreLocalForm(self->ghosted, &local));
  PetscCall(VecGhostUpdateBegin(self->ghosted, ADD_VALUES, SCATTER_REVERSE));
  PetscCall(VecGhostUpdateEnd(self->ghosted, ADD_VALUES, SCATTER_REVERSE));

  PetscInt size;
  PetscInt *sides = WL_NEW(PetscInt, 2 * owned);
  PetscCall(VecGetSize(self->ghosted, &size));
  PetscCall(VecGetArray(self->ghosted, &counts));
  for (int row = 0; row < owned; row++) {
    sides[row]         = PetscMin((PetscInt)counts[MODES * row] + 1, owned);
    sides[owned + row] = PetscMin((PetscInt)counts[MODES * row + 1], size / MODES - owned);
  }
  PetscCall(VecRestoreArray(self->ghosted, &counts));
  PetscCall(MatXAIJSetPreallocation(matrix, MODES, sides, sides + owned, NULL, NULL));
  free(sides);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode move_row(WlCoarseLevel *self, int row, Mat matrix)
{
  PetscFunctionBeginUser;
  const PetscInt *numbers = self->aggregates.numbers;
  for (int i = 0; i < self->rows[row].count; i++) {
    const int column = self->rows[row].columns[i];
    double entries[MODES][MODES];
    double transposed[MODES][MODES];
    for (int j = 0; j < MODES; j++)
      for (int k = 0; k < MODES; k++) entries[j][k] = transposed[k][j] = self->rows[row].blocks[i].rows[j][k];
    PetscCall(MatSetValuesBlocked(matrix, 1, &numbers[row], 1, &numbers[column], &entries[0][0], ADD_VALUES));
    if (column != row)
      PetscCall(MatSetValuesBlocked(matrix, 1, &numbers[column], 1, &numbers[row], &transposed[0][0], ADD_VALUES));
  }
  free(self->rows[row].columns);
  free(self->rows[row].blocks);
  self->rows[row] = (Row){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode regularise(WlCoarseLevel *self, Mat matrix)
{
  PetscFunctionBeginUser;
  PetscScalar *diagonal;
  PetscCall(MatGetDiagonal(matrix, self->ghosted));
  PetscCall(VecGetArray(self->ghosted, &diagonal));
  for (int row = 0; row < self->aggregates.owned_count; row++) {
    double largest = 0;
    for (int mode = 0; mode < MODES; mode++) largest = fmax(largest, diagonal[MODES * row + mode]);
    for (int mode = 0; mode < MODES; mode++) diagonal[MODES * row + mode] = largest > 0 ? REGULARISATION * largest : 1;
  }
  PetscCall(VecRestoreArray(self->ghosted, &diagonal));
  PetscCall(MatDiagonalSet(matrix, self->ghosted, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode assemble(void *context, Mat matrix)
{
  PetscFunctionBeginUser;
  WlCoarseLevel *self = context;
  PetscBool assembled;
  PetscReal norm = 0;
  PetscCall(MatAssembled(matrix, &assembled));
  PetscCall(assembled ? MatNorm(matrix, NORM_FROBENIUS, &norm) : preallocate(self, matrix));
  for (int row = 0; row < self->aggregates.count; row++) PetscCall(move_row(self, row, matrix));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  if (norm == 0) PetscCall(regularise(self, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rigid-body modes of the whole solid, for the levels below. */
static PetscErrorCode attach_rigid_modes(const WlCoarseLevel *self, Mat matrix)
{
  PetscFunctionBeginUser;
  const WlBox *bounds = &self->model->part.bounds;
  Vec modes[MODES];
  for (int mode = 0; mode < MODES; mode++) {
    PetscScalar *entries;
    PetscCall(VecCreateMPI(self->model->comm, MODES * self->aggregates.owned_count, PETSC_DETERMINE, &modes[mode]));
    PetscCall(VecGetArray(modes[mode], &entries));
    for (int row = 0; row < self->aggregates.owned_count; row++) {
      const WlAggregate *aggregate = &self->aggregates.items[row];
      double arm[3];
      for (int i = 0; i < 3; i++) arm[i] = aggregate->centre[i] - (bounds->low[i] + bounds->high[i]) / 2;
      if (mode >= 3) wl_cross((double[]){mode == 3, mode == 4, mode == 5}, arm, entries + MODES * row);
      entries[MODES * row + mode] = mode >= 3 ? aggregate->radius : 1;
    }
    PetscCall(VecRestoreArray(modes[mode], &entries));
    for (int earlier = 0; earlier < mode; earlier++) { /* PETSc wants them orthonormal */
      PetscScalar along;
      PetscCall(VecDot(modes[mode], modes[earlier], &along));
      PetscCall(VecAXPY(modes[mode], -along, modes[earlier]));
    }
    PetscCall(VecNormalize(modes[mode], NULL));
  }
  MatNullSpace space;
  PetscCall(MatNullSpaceCreate(self->model->comm, PETSC_FALSE, MODES, modes, &space));
  PetscCall(MatSetNearNullSpace(matrix, space));
  PetscCall(MatNullSpaceDestroy(&space));
  for (int mode = 0; mode < MODES; mode++) PetscCall(VecDestroy(&modes[mode]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_coarse_level_create(WlNumbering *numbering, WlCoarseLevel **level, Mat *stiffness)
{
  PetscFunctionBeginUser;
  const WlModel *model = numbering->model;
  WlCoarseLevel *self = *level = WL_NEW(WlCoarseLevel, 1);
  *self                        = (WlCoarseLevel){.model = model, .numbering = numbering, .fixed = numbering->fixed};
  PetscCall(wl_aggregates_create(numbering, &self->aggregates));
  const int owned = self->aggregates.owned_count;
  self->rows      = WL_NEW(Row, self->aggregates.count);
  PetscCall(VecCreateGhostBlock(model->comm, MODES, MODES * owned, PETSC_DECIDE, self->aggregates.count - owned,
                                self->aggregates.numbers + owned, &self->ghosted));
  PetscCall(MatCreate(model->comm, stiffness));
  PetscCall(MatSetSizes(*stiffness, MODES * owned, MODES * owned, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetBlockSize(*stiffness, MODES));
  PetscCall(MatSetType(*stiffness, MATAIJ));
  PetscCall(MatSetOption(*stiffness, MAT_SPD, PETSC_TRUE));
  PetscCall(MatSetOption(*stiffness, MAT_SPD_ETERNAL, PETSC_TRUE));
  PetscCall(attach_rigid_modes(self, *stiffness));
  numbering->sink = (WlBlockSink){add_block, assemble, self, *stiffness};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_coarse_level_destroy(WlCoarseLevel **level)
{
  PetscFunctionBeginUser;
  WlCoarseLevel *old = *level;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&old->ghosted));
  wl_aggregates_free(&old->aggregates);
  free(old->rows);
  free(old);
  *level = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode interpolate(Mat interpolation, Vec coarse, Vec fine)
{
  PetscFunctionBeginUser;
  WlCoarseLevel *self;
  Vec local;
  const PetscScalar *modes;
  PetscScalar *motion;
  PetscCall(MatShellGetContext(interpolation, &self));
  PetscCall(VecCopy(coarse, self->ghosted));
  PetscCall(VecGhostUpdateBegin(self->ghosted, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGhostUpdateEnd(self->ghosted, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGhostGetLocalForm(self->ghosted, &local));
  PetscCall(VecGetArrayRead(local, &modes));
  PetscCall(VecGetArrayWrite(fine, &motion));
  for (int node = 0, row = 0; node < self->model->part.owned_nodes; node++) {
    if (self->numbering->numbers[node] < 0) continue;
    double sum[3] = {0};
    for (size_t s = self->aggregates.share_start[node]; s < self->aggregates.share_start[node + 1]; s++) {
      const Link link   = link_of(self, node, self->aggregates.shares[s]);
      const double *own = modes + MODES * self->aggregates.shares[s].aggregate;
      double turned[3];
      wl_cross(own + 3, link.arm, turned);
      for (int i = 0; i < 3; i++) sum[i] += link.weight * own[i] + turned[i];
    }
    for (int i = 0; i < 3; i++) motion[row++] = self->fixed[3 * node + i] ? 0 : sum[i];
  }
  PetscCall(VecRestoreArrayWrite(fine, &motion));
  PetscCall(VecRestoreArrayRead(local, &modes));
  PetscCall(VecGhostRestoreLocalForm(self->ghosted, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode restrict_forces(Mat interpolation, Vec fine, Vec coarse)
{
  PetscFunctionBeginUser;
  WlCoarseLevel *self;
  Vec local;
  const PetscScalar *forces;
  PetscScalar *resultants;
  PetscCall(MatShellGetContext(interpolation, &self));
  PetscCall(VecGhostGetLocalForm(self->ghosted, &local));
  PetscCall(VecZeroEntries(local));
  PetscCall(VecGetArray(local, &resultants));
  PetscCall(VecGetArrayRead(fine, &forces));
  for (int node = 0, row = 0; node < self->model->part.owned_nodes; node++) {
    if (self->numbering->numbers[node] < 0) continue;
    double force[3];
    for (int i = 0; i < 3; i++, row++) force[i] = self->fixed[3 * node + i] ? 0 : forces[row];
    for (size_t s = self->aggregates.share_start[node]; s < self->aggregates.share_start[node + 1]; s++) {
      const Link link = link_of(self, node, self->aggregates.shares[s]);
      double *own     = resultants + MODES * self->aggregates.shares[s].aggregate;
      double moment[3];
      wl_cross(link.arm, force, moment);
      for (int i = 0; i < 3; i++) {
        own[i] += link.weight * force[i];
        own[3 + i] += moment[i];
      }
    }
  }
  PetscCall(VecRestoreArrayRead(fine, &forces));
  PetscCall(VecRestoreArray(local, &resultants));
  PetscCall(VecGhostRestoreLocalForm(self->ghosted, &local));
  PetscCall(VecGhostUpdateBegin(self->ghosted, ADD_VALUES, SCATTER_REVERSE));
  PetscCall(VecGhostUpdateEnd(self->ghosted, ADD_VALUES, SCATTER_REVERSE));
  PetscCall(VecCopy(self->ghosted, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_coarse_level_interpolation(WlCoarseLevel *self, Mat *interpolation)
{
  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(self->model->comm, 3 * self->numbering->owned_nodes, MODES * self->aggregates.owned_count,
                           PETSC_DETERMINE, PETSC_DETERMINE, self, interpolation));
  PetscCall(MatShellSetOperation(*interpolation, MATOP_MULT, (void (*)(void))interpolate));
  PetscCall(MatShellSetOperation(*interpolation, MATOP_MULT_TRANSPOSE, (void (*)(void))restrict_forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}
