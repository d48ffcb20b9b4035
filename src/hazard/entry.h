/* A failure entry of the deck, made ready for one body: where it counts hazard, and by which law. */
#pragma once

#include "geometry/vicinity.h"
#include "hazard/stress/field.h"
#include "strength/graft.h"

/* How a material takes part. */
typedef struct {
  WlGraft law;           /* a Weibull law is a graft whose core never starts */
  double density;        /* RVEs per volume (area) of the mesh, mirror images included; 0: it adds no hazard */
  int principal_count;   /* of the principal stresses that add hazard */
  double layer;          /* the thickness of the boundary layer, or 0 */
  double exclude_radius; /* 0 where no points, curves or surfaces are excluded */
} WlLink;

typedef struct {
  const WlFailureSpec *spec;
  const WlCells *cells;
  const WlSurface *surface;  /* the free one, if the entry needs it */
  WlLink *links;             /* by material */
  WlNonlocalParams *kernels; /* by material; of length 0 where the stress is not averaged */
  double modulus;            /* the largest of its materials' */
  bool weibull;              /* the hazard is a power of the stress, with one modulus */
  int *excluded_cells;       /* a flag for each */
  WlSurface excluded;
} WlEntry;

/* Over all materials; 0 for an entry with no boundary layer. */
double wl_thickest_layer(const WlDeck *deck, const WlFailureSpec *spec);

/* Collective. The law by which a material with statistics fails in an entry. Fails if they admit none. */
PetscErrorCode wl_entry_law(MPI_Comm comm, const WlFailureSpec *spec, const WlMaterialSpec *material, WlGraft *law);

/* Collective. The cells and the surface must outlive the entry. */
PetscErrorCode wl_entry_create(const WlFailureSpec *spec, const WlCells *cells, const WlSurface *surface,
                               WlEntry *entry);
void wl_entry_free(WlEntry *entry);

/* How many of the principal stresses add hazard. */
static inline int wl_link_counted(const WlLink *link, const double values[3])
{
  /* One below this has less than exp(-20) of the first one's hazard. */
  const double least = values[0] * (1 - 20 / (link->law.modulus + 10));
  int count          = 0;
  while (count < link->principal_count && values[count] > 0 && values[count] >= least) count++;
  return count;
}

/* Lists the principal stresses that add hazard under a load, and returns their number. */
int wl_link_stresses(const WlLink *link, const WlStressParts *stress, int part_count, double load, double values[3]);

static inline const WlLink *wl_link_of(const WlEntry *entry, int cell)
{
  return &entry->links[entry->cells->cells[cell].material];
}

static inline bool wl_entry_counts(const WlEntry *entry, int cell)
{
  return wl_link_of(entry, cell)->density > 0 && !entry->excluded_cells[cell];
}

/* Whether the entry's stress is an average of the inelastic part alone, and so local while the body is elastic. */
static inline bool wl_averages_inelastic(const WlFailureSpec *spec)
{
  return spec->averaging == WL_AVERAGE_INELASTIC_STRESS || spec->averaging == WL_AVERAGE_INELASTIC_STRAIN;
}

/* How far x lies clear of the boundary layer and of what is excluded, up to `limit`; negative within them. The
 vicinity of the free surface is needed only with a layer. */
double wl_entry_clearance(const WlEntry *entry, const WlLink *link, const WlVicinity *vicinity, const double x[3],
                          double limit);
