/* How much the tangent of a softening body has changed since an earlier state. */
#pragma once

#include "mechanics/body.h"

/* The earlier state, at each point. */
typedef struct {
  double *damage;
  double *softening; /* the share of the secant stiffness that the tangent lacks; 1 from the peak of the law on */
} WlTangentRecord;

/* That of the undamaged body. */
WlTangentRecord wl_tangent_record_create(const WlModel *model);
void wl_tangent_record_free(WlTangentRecord *record);

/* Collective. Compares the trial state with the record, and then records it. A point's change is that of its
   softening, or the square of the share that its secant stiffness has lost if that is more. `largest` is the largest
   average of this over a nonlocal neighbourhood or the cell of a crack band. It is near 1 where a whole zone has begun
   or ceased to soften, and small where the edge of a zone has moved a little. */
PetscErrorCode wl_tangent_change(WlBody *body, WlTangentRecord *record, double *largest);
