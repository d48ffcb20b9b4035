/* Softening laws: uniaxial stress against strain. A new law is a file in laws/ and a row in law.c. */
#pragma once

#include <stdbool.h>

typedef struct WlLaw WlLaw;

/* A law with its numbers. */
typedef struct {
  const WlLaw *law;
  double tensile_strength;
  double elastic_limit; /* the strength over Young's modulus */
  double failure_strain;
  double knee_stress_ratio, area_ratio;
  double tail_stress; /* see wl_with_tail */
} WlCurve;

typedef struct {
  double stress, slope;
} WlCurvePoint;

struct WlLaw {
  const char *name;
  bool damages_from_start; /* otherwise from the elastic limit */
  WlCurvePoint (*point)(const WlCurve *curve, double kappa);
  double (*area)(const WlCurve *curve);                 /* under the whole curve; it rises with the failure strain */
  double (*least_failure_strain)(const WlCurve *curve); /* where the stress drops vertically; NULL: the elastic limit */
};

/* A row of the table of laws, or NULL past the last. */
const WlLaw *wl_law(int index);

/* For a law that ends at zero stress: its point, or that of tail_stress exp(-kappa/failure strain) if that is
   higher. */
WlCurvePoint wl_with_tail(const WlCurve *curve, double kappa, WlCurvePoint point);

double wl_least_failure_strain(const WlCurve *curve);

/* Sets the failure strain so that the curve has this area, which must exceed that of the least failure strain. */
void wl_curve_set_area(WlCurve *curve, double area);
