/* The secant stiffness of one state, as a preconditioner stands for it: symmetric and positive definite. Functions that
   can fail are collective. */
#pragma once

#include "fem/point_moduli.h"

typedef struct {
  double *damage;        /* at each Gauss point */
  WlPointModuli closed;  /* what closed cracks have regained */
  WlJointShares *joints; /* what each joint point has lost */
} WlSecant;

/* Makes it that of an empty matrix, in which every point is fully damaged. It may start as zeros. */
void wl_secant_empty(const WlModel *model, WlSecant *secant);
void wl_secant_free(WlSecant *secant);

/* `matrix` holds `held`. Both become `wanted` (NULL: the elastic stiffness) less the share `shift` of its damage. Only
   the cells that change are assembled again. */
PetscErrorCode wl_secant_update(const WlNumbering *numbering, const WlSecant *wanted, double shift, WlSecant *held,
                                Mat matrix);

/* The forces at the owned nodes for a displacement. NULL is the elastic stiffness. */
PetscErrorCode wl_secant_apply(const WlBatches *batches, const WlSecant *secant, const double *displacement,
                               double *forces);

/* Its diagonal over all nodes, at the owned unknowns of a local array. */
PetscErrorCode wl_secant_diagonal(const WlModel *model, const WlSecant *secant, double *diagonal);
