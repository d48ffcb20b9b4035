/* Failure modes that cost no solution. A body can have thousands of design points, one for each place where a weak spot
   could break it, and a search would find only a few. So a spot of the shape that the search has found is put at every
   place that could crack, and its load is scaled from the nearest solution by the elastic stress there. */
#pragma once

#include "base/box_tree.h"
#include "reliability/strain_map.h"

/* A direction in which z brings the body down. At the distance beta along it, the load is about
   capacity xi(-beta deviation) exp(-beta batch_slope). */
typedef struct {
  WlSparse direction; /* of length 1 */
  double centre[3];
  const WlMarginal *marginal;
  double deviation;   /* of the spot's mean g, for each unit of beta */
  double batch_slope; /* of the logarithm of the batch factor, likewise */
  double utilisation; /* the spot's elastic stress over its mean strength, at the load of the map */
  double capacity;    /* in any unit, the same for all modes */
} WlMode;

/* The strength of the mode's spot at a distance beta, over its mean. */
double wl_mode_weakening(const WlMode *mode, double beta);

/* The distance at which the mode fails under a load. */
double wl_mode_beta(const WlMode *mode, double load);

typedef struct {
  const WlStrainMap *map;
  double beta;
  double along,
      across; /* the spot's widths along the largest principal stress and across it, in lengths of the field */
  /* The bins that could crack: */
  int count;
  int *bins;
  double *utilisations;
  double (*normals)[3];
  WlRandomField field;
  WlBoxTree tree;
  WlFound found;
  double *work;
} WlWeakSpots;

/* For fields at a distance beta, and the elastic body that carries this generalised force. */
WlWeakSpots wl_weak_spots_create(const WlStrainMap *map, double beta, double generalised_force);
void wl_weak_spots_free(WlWeakSpots *spots);

/* Gives the spots the shape that best matches a design point's direction. */
void wl_weak_spots_fit(WlWeakSpots *spots, const WlSparse *direction, const double centre[3]);

/* The modes of all places, the most highly stressed first, less those that repeat a neighbour. Their capacities are
   those at which they start to crack. Returns their number; `complete` is false if there were too many to keep. */
int wl_weak_spots_modes(WlWeakSpots *spots, WlMode **modes, bool *complete);
