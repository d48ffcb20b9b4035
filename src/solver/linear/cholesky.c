#include "solver/linear/cholesky.h"

#include "base/collective.h"
#include "base/memory.h"

/* The update matrix of an eliminated supernode, until its parent's turn comes. */
typedef struct {
  const WlSupernode *supernode;
  WlFront update;
} Waiting;

typedef struct {
  const WlSupernodes *supernodes;
  const PetscInt *starts, *columns; /* of the matrix */
  const PetscScalar *values;
  int *places;       /* in the present front, of each of its unknowns */
  int *child_places; /* the same for the rows of a child */
  double *diagonal;  /* the matrix's, at the front's pivots */
  Waiting *stack;
  int depth;
} Multifrontal;

static WlFront front_of(const WlSupernode *supernode, WlLanes *room)
{
  const int pivot_tiles = wl_tiles_for(supernode->width);
  return (WlFront){pivot_tiles, pivot_tiles + wl_tiles_for(supernode->row_count), room};
}

static size_t largest_front(const WlSupernodes *supernodes)
{
  int tiles = 0;
  for (int s = 0; s < supernodes->count; s++) tiles = PetscMax(tiles, front_of(&supernodes->items[s], NULL).tiles);
  return wl_front_vectors(tiles);
}

static size_t highest_stack(const WlSupernodes *supernodes)
{
  size_t *ends   = WL_NEW(size_t, supernodes->count + 1);
  size_t highest = 0;
  for (int s = 0, depth = 0; s < supernodes->count; s++) {
    depth += 1 - supernodes->items[s].child_count;
    ends[depth] = ends[depth - 1] + wl_front_vectors(wl_tiles_for(supernodes->items[s].row_count));
    highest     = PetscMax(highest, ends[depth]);
  }
  free(ends);
  return highest;
}

PetscErrorCode wl_cholesky_create(Mat matrix, const bool *shared, WlCholesky *self)
{
  PetscFunctionBeginUser;
  *self = (WlCholesky){0};
  PetscCall(wl_supernodes_create(matrix, shared, &self->supernodes));
  self->work_size = largest_front(&self->supernodes) + highest_stack(&self->supernodes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_cholesky_free(WlCholesky *self)
{
  wl_supernodes_free(&self->supernodes);
  wl_packed_factor_free(&self->packed);
  free(self->work);
}

double wl_cholesky_bytes(const WlCholesky *self)
{
  return wl_packed_factor_bytes(self->supernodes.count, self->supernodes.items) +
         (double)self->work_size * sizeof *self->work;
}

/* Starts a front from the matrix's entries in the supernode's columns; the root takes those of all shared unknowns. */
static void assemble(Multifrontal *self, const WlSupernode *supernode, const WlFront *front)
{
  const int padded = front->pivot_tiles * WL_TILE;
  for (int j = 0; j < supernode->width; j++) self->places[supernode->first + j] = j;
  for (int i = 0; i < supernode->row_count; i++) self->places[supernode->rows[i]] = padded + i;
  memset(front->columns, 0, wl_front_vectors(front->tiles) * sizeof *front->columns);

  const int width = supernode->width > 0 ? supernode->width : supernode->row_count;
  for (int j = 0; j < width; j++) {
    const int row = self->supernodes->order[supernode->first + j];
    for (PetscInt k = self->starts[row]; k < self->starts[row + 1]; k++) {
      const int unknown = self->supernodes->places[self->columns[k]];
      if (unknown >= supernode->first + j) *wl_front_entry(front, self->places[unknown], j) = self->values[k];
    }
  }
  for (int j = 0; j < padded; j++) self->diagonal[j] = *wl_front_entry(front, j, j);
}

static void add_child(const Multifrontal *self, const Waiting *child, const WlFront *front)
{
  for (int i = 0; i < child->supernode->row_count; i++) self->child_places[i] = self->places[child->supernode->rows[i]];
  wl_front_extend_add(front, &child->update, child->supernode->row_count, self->child_places);
}

static WlFront factorise(WlCholesky *cholesky, Multifrontal *self)
{
  WlLanes *aligned = wl_aligned_lanes(cholesky->work);
  self->stack[0]   = (Waiting){.update = {.columns = aligned + largest_front(self->supernodes)}};
  for (int s = 0; s < self->supernodes->count; s++) {
    const WlSupernode *supernode = &self->supernodes->items[s];
    const WlFront front          = front_of(supernode, aligned);
    assemble(self, supernode, &front);
    for (int child = 0; child < supernode->child_count; child++) add_child(self, &self->stack[self->depth--], &front);
    wl_front_eliminate(&front, self->diagonal);
    wl_packed_factor_set(&cholesky->packed, s, &front);

    const WlFront *top         = &self->stack[self->depth].update;
    self->stack[++self->depth] = (Waiting){supernode, wl_front_update(&front, wl_front_row(top, top->tiles))};
  }
  return self->stack[self->depth].update;
}

PetscErrorCode wl_cholesky_factorise(WlCholesky *cholesky, Mat matrix, WlFront *complement)
{
  PetscFunctionBeginUser;
  const WlSupernodes *supernodes = &cholesky->supernodes;
  if (!cholesky->work) {
    cholesky->packed = wl_packed_factor_create(supernodes->size, supernodes->count, supernodes->items);
    cholesky->work   = wl_reallocate(NULL, cholesky->work_size + 1, sizeof(WlLanes));
  }
  Multifrontal self = {.supernodes   = supernodes,
                       .places       = WL_NEW(int, supernodes->size),
                       .child_places = WL_NEW(int, supernodes->size),
                       .diagonal     = WL_NEW(double, supernodes->size + WL_TILE),
                       .stack        = WL_NEW(Waiting, supernodes->count + 1)};
  PetscInt size;
  PetscBool done;
  PetscCall(MatGetRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &size, &self.starts, &self.columns, &done));
  PetscCall(MatSeqAIJGetArrayRead(matrix, &self.values));
  *complement = factorise(cholesky, &self);
  PetscCall(MatSeqAIJRestoreArrayRead(matrix, &self.values));
  PetscCall(MatRestoreRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &size, &self.starts, &self.columns, &done));
  free(self.places);
  free(self.child_places);
  free(self.diagonal);
  free(self.stack);
  PetscFunctionReturn(PETSC_SUCCESS);
}
