/* The rising branch of a softening run, and an entry's distribution along it.
   Its variable is the rise of the generalised force Q (see WlStep) above Q0, its value under the constant loads:

     rise = (Q - Q0)/(dQ/d load factor of the elastic body).

   So the rise is the load factor while the body is elastic. */
#pragma once

#include "failure/elastic_hazard.h"
#include "mechanics/state.h"
#include "solver/history.h"

typedef struct {
  const WlElasticResponse *elastic;
  const WlHistory *history;
  double start; /* the generalised force under the constant loads */
  WlPeak peak;
  bool follows_force;           /* the load factor is that of the elastic body with the same generalised force */
  WlSpline load_factors, rises; /* each by the other */
} WlBranch;

/* The history must have a step, and outlive the branch. */
WlBranch wl_branch_create(const WlModel *model, const WlElasticResponse *elastic, const WlHistory *history);
void wl_branch_free(WlBranch *branch);

/* The load factor at which the elastic body carries a generalised force. */
static inline double wl_elastic_load(const WlElasticResponse *elastic, double generalised_force)
{
  return (generalised_force - elastic->constant_generalised_force) / elastic->growing_generalised_force;
}

/* The load of the run that carries what the elastic body does at a load factor. */
WlLoad wl_branch_load(WlBranch *branch, double elastic_load);

/* A failure entry and its place in the deck. */
typedef struct {
  const WlEntry *entry;
  int index;
  WlElasticHazard *elastic; /* NULL if the body is nonlinear even before it cracks */
} WlBranchEntry;

typedef struct {
  WlBranch *branch;
  const WlEntry *entry;
  WlDistribution elastic;
  double elastic_limit, shift; /* up to this rise the log hazard is the elastic one plus the shift */
  WlSpline roots;              /* H^(1/m) against the rise */
} WlBranchHazard;

WlBranchHazard wl_branch_hazard(WlBranch *branch, WlBranchEntry column);

/* The distribution of the rise at failure, or that of the run's load factor. Valid while the hazard is. */
WlDistribution wl_branch_distribution(WlBranchHazard *hazard, bool by_load_factor);

/* Whether the step that would follow the history is too long to interpolate the entry's quantiles within it. */
bool wl_branch_step_too_long(const WlElasticResponse *elastic, const WlHistory *history, WlBranchEntry column,
                             const WlStep *step);
