/* Formulas for design, from Bazant (2001), "Probabilistic modeling of quasibrittle fracture and size effect". */
#pragma once

typedef struct {
  double dead, live; /* the code's load factors */
  double true_dead;  /* the factor that the scatter of the dead load would justify */
} WlLoadFactors;

/* The code's ultimate load over the justified one, for a given share of dead load in the total. */
double wl_overdesign_ratio(WlLoadFactors factors, double dead_share);

typedef struct {
  double compressive_strength; /* MPa */
  double aggregate_size;       /* the largest, in mm */
  double water_cement_ratio;
  double energy_factor, length_factor; /* alpha0 and gamma0, for the shape of the aggregate */
} WlConcreteMix;

/* The regressions of Bazant and Becq-Giraudon over 238 test series. */
typedef struct {
  double initial_energy, total_energy; /* Gf and GF, in N/m */
  double process_zone_length;          /* cf, in mm */
  double initial_energy_cov, total_energy_cov, process_zone_length_cov;
} WlMixFracture;

WlMixFracture wl_mix_fracture(const WlConcreteMix *mix);
