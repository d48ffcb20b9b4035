#include "solver/linear/deflation.h"

#include <gsl/gsl_linalg.h>

#include "base/collective.h"
#include "base/lanes.h"
#include "base/memory.h"

/* The pairs in use, and the most that one solution hands on: its last ones. */
enum { MOST_KEPT = 14, MOST_NOTED = 4 };

/* A pair is left out if less than this share of it is independent of the others: the rest is the drift of J. */
static const double LEAST_PIVOT = 1e-3;

/* Several chains of additions hide the latency of each. */
enum { CHAINS = 4, PIECE = CHAINS * WL_LANES };

typedef struct {
  float *z, *c; /* NULL until needed */
} Pair;

struct WlDeflation {
  MPI_Comm comm;
  int size, unknowns;
  int count, noted;
  Pair pairs[MOST_KEPT], notes[MOST_NOTED]; /* the oldest first; the notes are a ring */
  double products[MOST_KEPT][MOST_KEPT];    /* Z^T C */
  double scales[MOST_KEPT], factors[MOST_KEPT][MOST_KEPT], reflectors[MOST_KEPT];
  size_t pivots[MOST_KEPT], rank;
  double shares[MOST_KEPT]; /* a */
  double *rest;             /* v - C a, and work */
};

WlDeflation *wl_deflation_create(MPI_Comm comm, int size, int unknowns)
{
  WlDeflation *self = WL_NEW(WlDeflation, 1);
  *self             = (WlDeflation){.comm = comm, .size = size, .unknowns = unknowns};
  return self;
}

static void free_pairs(int count, Pair *pairs)
{
  for (int k = 0; k < count; k++) {
    free(pairs[k].z);
    free(pairs[k].c);
  }
}

void wl_deflation_destroy(WlDeflation *self)
{
  if (!self) return;
  free_pairs(MOST_KEPT, self->pairs);
  free_pairs(MOST_NOTED, self->notes);
  free(self->rest);
  free(self);
}

int wl_deflation_vectors(void)
{
  return MOST_KEPT + MOST_NOTED + 1;
}

void wl_deflation_forget(WlDeflation *self)
{
  self->count = self->noted = 0;
}

void wl_deflation_note(WlDeflation *self, const double *z, const double *c)
{
  Pair *pair = &self->notes[self->noted++ % MOST_NOTED];
  if (!pair->z) *pair = (Pair){WL_NEW(float, self->size), WL_NEW(float, self->size)};
  for (int i = 0; i < self->size; i++) pair->z[i] = (float)z[i];
  for (int i = 0; i < self->size; i++) pair->c[i] = (float)c[i];
}

static double dot(const WlDeflation *self, const float *a, const double *b)
{
  WlLanes sums[CHAINS] = {{0}};
  int first            = 0;
  for (; first + PIECE <= self->unknowns; first += PIECE)
    for (int c = 0; c < CHAINS; c++) sums[c] += wl_widen(a + first + c * WL_LANES) * ((const WlLanes *)(b + first))[c];
  double sum = 0;
  for (int i = first; i < self->unknowns; i++) sum += a[i] * b[i];
  for (int c = 1; c < CHAINS; c++) sums[0] += sums[c];
  for (int lane = 0; lane < WL_LANES; lane++) sum += sums[0][lane];
  return sum;
}

/* Moves a note to the end of the pairs, where the oldest one may have to make room. */
static void adopt(WlDeflation *self, Pair *note)
{
  if (self->count == MOST_KEPT) {
    const Pair oldest = self->pairs[0];
    self->count--;
    for (int i = 0; i < self->count; i++) {
      self->pairs[i] = self->pairs[i + 1];
      memcpy(self->products[i], self->products[i + 1] + 1, (size_t)self->count * sizeof(double));
    }
    self->pairs[self->count] = oldest;
  }
  const Pair spare           = self->pairs[self->count];
  self->pairs[self->count++] = *note;
  *note                      = spare;
}

/* Factorises Z^T C, scaled to a unit diagonal, by QR with pivoting. */
static void factorise(WlDeflation *self)
{
  const size_t count = (size_t)self->count;
  for (size_t i = 0; i < count; i++) self->scales[i] = 1 / sqrt(fabs(self->products[i][i]));
  for (size_t i = 0; i < count; i++) {
    for (size_t j = 0; j < count; j++) {
      self->factors[i][j] = self->scales[i] * self->products[i][j] * self->scales[j];
      if (!isfinite(self->factors[i][j])) self->count = 0;
    }
  }
  if (self->count == 0) return;

  double norms[MOST_KEPT];
  int sign;
  gsl_matrix_view factors    = gsl_matrix_view_array_with_tda(self->factors[0], count, count, MOST_KEPT);
  gsl_vector_view reflectors = gsl_vector_view_array(self->reflectors, count);
  gsl_vector_view work       = gsl_vector_view_array(norms, count);
  gsl_linalg_QRPT_decomp(&factors.matrix, &reflectors.vector, &(gsl_permutation){count, self->pivots}, &sign,
                         &work.vector);
  self->rank = 1;
  while (self->rank < count && fabs(self->factors[self->rank][self->rank]) > LEAST_PIVOT * fabs(self->factors[0][0]))
    self->rank++;
}

/* Solves (Z^T C) a = works. */
static void find_shares(WlDeflation *self, double *works)
{
  const size_t count = (size_t)self->count;
  double misfits[MOST_KEPT];
  for (size_t i = 0; i < count; i++) works[i] *= self->scales[i];
  gsl_matrix_view factors    = gsl_matrix_view_array_with_tda(self->factors[0], count, count, MOST_KEPT);
  gsl_vector_view reflectors = gsl_vector_view_array(self->reflectors, count);
  gsl_vector_view right_side = gsl_vector_view_array(works, count);
  gsl_vector_view shares     = gsl_vector_view_array(self->shares, count);
  gsl_vector_view residual   = gsl_vector_view_array(misfits, count);
  gsl_linalg_QRPT_lssolve2(&factors.matrix, &reflectors.vector, &(gsl_permutation){count, self->pivots},
                           &right_side.vector, self->rank, &shares.vector, &residual.vector);
  for (size_t i = 0; i < count; i++) self->shares[i] *= self->scales[i];
}

static const double *widen(const WlDeflation *self, const float *vector)
{
  for (int i = 0; i < self->size; i++) self->rest[i] = vector[i];
  return self->rest;
}

PetscErrorCode wl_deflation_prepare(WlDeflation *self)
{
  PetscFunctionBeginUser;
  const int fresh = PetscMin(self->noted, MOST_NOTED);
  if (fresh == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = self->noted - fresh; k < self->noted; k++) adopt(self, &self->notes[k % MOST_NOTED]);
  self->noted = 0;

  const int old                         = self->count - fresh;
  double products[MOST_KEPT][MOST_KEPT] = {{0}};
  if (!self->rest) self->rest = WL_NEW(double, self->size);
  for (int k = old; k < self->count; k++) {
    const double *c = widen(self, self->pairs[k].c);
    for (int i = 0; i < self->count; i++) products[i][k] = dot(self, self->pairs[i].z, c);
    const double *z = widen(self, self->pairs[k].z);
    for (int j = 0; j < old; j++) products[k][j] = dot(self, self->pairs[j].c, z);
  }
  PetscCall(wl_sum(self->comm, MOST_KEPT * MOST_KEPT, products[0]));
  for (int i = 0; i < self->count; i++)
    for (int j = i < old ? old : 0; j < self->count; j++) self->products[i][j] = products[i][j];
  factorise(self);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* sum = start - C a, or start + Z a. Each piece of the sum stays in registers until it is complete. */
static void combine(const WlDeflation *self, bool of_products, const double *start, double *sum)
{
  const float *terms[MOST_KEPT];
  double factors[MOST_KEPT];
  for (int k = 0; k < self->count; k++) {
    terms[k]   = of_products ? self->pairs[k].c : self->pairs[k].z;
    factors[k] = of_products ? -self->shares[k] : self->shares[k];
  }
  int first = 0;
  for (; first + PIECE <= self->size; first += PIECE) {
    WlLanes piece[CHAINS];
    for (int c = 0; c < CHAINS; c++) piece[c] = ((const WlLanes *)(start + first))[c];
    for (int k = 0; k < self->count; k++)
      for (int c = 0; c < CHAINS; c++) piece[c] += factors[k] * wl_widen(terms[k] + first + c * WL_LANES);
    for (int c = 0; c < CHAINS; c++) ((WlLanes *)(sum + first))[c] = piece[c];
  }
  for (int i = first; i < self->size; i++) {
    sum[i] = start[i];
    for (int k = 0; k < self->count; k++) sum[i] += factors[k] * terms[k][i];
  }
}

PetscErrorCode wl_deflation_split(WlDeflation *self, const double *v, const double **rest)
{
  PetscFunctionBeginUser;
  *rest = v;
  if (self->count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  double works[MOST_KEPT];
  for (int k = 0; k < self->count; k++) works[k] = dot(self, self->pairs[k].z, v);
  PetscCall(wl_sum(self->comm, self->count, works));
  find_shares(self, works);
  combine(self, true, v, self->rest);
  *rest = self->rest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_deflation_complete(const WlDeflation *self, double *z)
{
  if (self->count > 0) combine(self, false, z, z);
}
