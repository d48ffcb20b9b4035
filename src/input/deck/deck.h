/* A deck as plain parameters, checked and with its defaults filled in. docs/deck.md gives the meaning of each key.
   A `place` is the start of a message about that entry, such as `beam.yaml:12: supports[0].region`. */
#pragma once

#include <limits.h>
#include <stdbool.h>

#include "base/error.h"
#include "material/damage.h"
#include "material/kernel.h"
#include "strength/statistics.h"

typedef enum { WL_ON_ANYTHING, WL_ON_CELLS, WL_ON_FACES } WlRegionUse;

/* Physical groups, each by its name or its number. */
typedef struct {
  int count;
  const char **names;
  const char *place;
  WlRegionUse use; /* tells apart groups of different dimensions that share a name or a number */
} WlRegion;

typedef enum { WL_OF_ANYTHING, WL_OF_NODES, WL_OF_FACES, WL_OF_CELLS } WlRegionContent;

/* A region by coordinates, which are those of the mesh file: mesh.scale multiplies them too. */
typedef struct {
  const char *name, *place;
  bool is_point;
  double point[3], box[2][3];
  WlRegionContent of;
} WlRegionSpec;

typedef struct {
  int count;
  double *values;
} WlNumbers;

typedef struct {
  const char *name;
  double value;
} WlParameter;

typedef struct {
  bool given;
  double tolerance;
  int max_unknowns;
} WlAdaptSpec;

typedef struct {
  const char *place;
  const char *file; /* with the deck's folder in front, unless absolute */
  int parameter_count;
  WlParameter *parameters;
  double scale;
  int order; /* the least; linear cells are raised to it */
  int refine;
  bool estimate_error;
  int estimate_unknowns;
  WlAdaptSpec adapt;
} WlMeshSpec;

typedef struct {
  const char *name, *place;
  WlRegion region;
  double young, poisson, density;
  double compressive_strength; /* 0 if none is stated */
  double thermal_expansion;
  double conductivity; /* 0 where absent */
  WlNonlocalParams nonlocal;
  WlDamageParams damage;
  WlStatistics statistics;
} WlMaterialSpec;

typedef struct {
  WlRegion region;
  double factor; /* on the tensile strength of the damage law */
} WlImperfectionSpec;

/* An interface inside the body, along which the mesh is split. */
typedef struct {
  const char *name, *place;
  WlRegion region;
  double tensile_strength, fracture_energy, cohesion;
  double friction_angle;        /* degrees */
  double shear_fracture_energy; /* 0: slip does not wear the cohesion away */
} WlJointSpec;

typedef struct {
  const char *place;
  WlRegion region;
  double displacement[3]; /* NAN along a free axis */
  double normal;          /* the displacement along the outward normal; NAN where absent */
} WlSupportSpec;

static inline bool wl_support_moves(const WlSupportSpec *support)
{
  const double *u = support->displacement;
  return fabs(u[0]) > 0 || fabs(u[1]) > 0 || fabs(u[2]) > 0 || fabs(support->normal) > 0;
}

typedef struct {
  bool given;
  WlRegion region;
  double level;
} WlTailwaterSpec;

typedef struct {
  bool given;
  double distance, efficiency;
  double level; /* of their outlet; NAN where absent */
} WlDrainsSpec;

typedef struct {
  bool given;
  const char *place;
  WlNames joints;
  WlDrainsSpec drains;
} WlUpliftSpec;

/* A change from the stress-free temperature: by conduction if it has faces, from a view if it names one, else uniform.
 */
typedef struct {
  double change;
  int face_count;
  WlParameter *faces;
  WlRegion *face_regions; /* one for each of `faces` */
  const char *view;
} WlTemperatureSpec;

typedef enum {
  WL_DISPLACEMENT,
  WL_FORCE,
  WL_TRACTION,
  WL_PRESSURE,
  WL_HYDROSTATIC,
  WL_GRAVITY,
  WL_TEMPERATURE,
  WL_WESTERGAARD
} WlLoadType;

/* The growing loads come after every stage of constant loads. */
enum { WL_FIRST_STAGE = 1, WL_GROWING_STAGE = INT_MAX };

typedef struct {
  const char *place;
  WlLoadType type;
  WlRegion region; /* may be empty for gravity and temperature: the whole body */
  bool constant;
  int stage; /* in which it acts if it is constant */
  WlTemperatureSpec temperature;
  double coefficient;           /* Westergaard: the ground's acceleration over that of gravity */
  double direction[3];          /* of the inertia forces; zeros where absent */
  double displacement[3];       /* NAN along a free axis */
  double vector[3];             /* the force, traction or acceleration */
  double pressure, gradient[3]; /* pressure + gradient . x */
  double level, unit_weight;
  double rise; /* of the level, for each unit of load factor; the water up to `level` is then a constant load */
  bool enters_cracks;
  bool is_tailwater; /* not an entry of the deck, but made from the `tailwater` of one */
  WlTailwaterSpec tailwater;
  WlUpliftSpec uplift;
  double up[3];    /* a unit vector; the water's surface is up . x = level */
  bool up_doubted; /* it was taken from a gravity load that may not be the weight */
  int pushes;      /* the material that a pressure on an inner face acts on; -1: the upper one */
} WlLoadSpec;

static inline int wl_stage_of(const WlLoadSpec *load)
{
  return load->constant ? load->stage : WL_GROWING_STAGE;
}

/* The stage in which a load's own values are applied. For rising water those are the ones up to `level`. */
static inline int wl_weight_stage(const WlLoadSpec *load)
{
  return load->rise != 0 ? load->stage : wl_stage_of(load);
}

typedef enum { WL_LOAD_FACTOR_CONTROL, WL_ARC_LENGTH_CONTROL, WL_GAUGE_CONTROL } WlControl;
typedef enum { WL_PRIMARY_BRANCH, WL_STABLE_BRANCH } WlBranchChoice;

typedef struct {
  const char *place;
  int count;
  WlControl control;
  int gauge; /* gauge control: an index into the gauges, and the reading to reach */
  double target;
  double stop_at_force_ratio; /* 0 where absent */
  WlBranchChoice branch;      /* to follow at a bifurcation */
} WlStepsSpec;

typedef enum { WL_OPENING_GAUGE, WL_DISPLACEMENT_GAUGE, WL_STRESS_GAUGE, WL_REACTION_GAUGE } WlGaugeType;

typedef struct {
  const char *name, *place;
  WlGaugeType type;
  WlRegion region, from, to;
  int direction; /* the axis */
  WlComponent component;
} WlGaugeSpec;

/* A plane through the body, for the resultants of the stresses on it. */
typedef struct {
  const char *name, *place;
  double through[3], normal[3]; /* the normal points to the part whose loads the section carries */
  WlRegion region;              /* may be empty: all cells */
  double friction_angle;        /* degrees */
  double cohesion;
} WlSectionSpec;

typedef enum { WL_CLASSICAL, WL_NONLOCAL, WL_CHAIN, WL_RANDOM_FIELD } WlFailureModel;
typedef enum {
  WL_AVERAGE_STRAIN,
  WL_AVERAGE_INELASTIC_STRESS,
  WL_AVERAGE_INELASTIC_STRAIN,
  WL_AVERAGE_BOUNDARY_LAYER,
  WL_AVERAGE_NONE
} WlAveraging;
typedef enum { WL_EXACT, WL_TAYLOR } WlApproximation;

typedef struct {
  const char *name, *place;
  WlFailureModel model;
  WlAveraging averaging;
  WlApproximation approximation;
  double tolerance;
  WlNumbers probabilities;
  WlRegion exclude;       /* cells that add no hazard */
  double exclude_radius;  /* and the distance around excluded points, curves and surfaces */
  int origin_count, seed; /* the sample of failure origins */
  int max_solves;         /* for `random-field` */
} WlFailureSpec;

/* Whether an entry is found by sampling random fields, and not by the hazard integral. */
static inline bool wl_is_sampled(const WlFailureSpec *failure)
{
  return failure->model == WL_RANDOM_FIELD;
}

typedef struct {
  bool given;
  const char *place;
  int failure; /* an index into the failure entries */
  double load_factor, exponent, loading_rate;
  WlNumbers times, probabilities;
  double temperature, reference_temperature, activation_temperature; /* kelvin; the last is Q0/k; 0 where absent */
} WlLifetimeSpec;

typedef struct {
  bool given;
  const char *place;
  int failure;
  WlRandomVariable load;
  int factor_count;
  WlRandomVariable *factors; /* on the resistance */
  double target;
} WlReliabilitySpec;

typedef struct {
  bool given;
  const char *place;
  const char *parameter; /* NULL: the mesh is scaled */
  WlNumbers sizes;
  double dimensions;     /* in which the body grows; 0: all of its own */
  WlNumbers extrapolate; /* sizes at which the fitted laws are evaluated */
} WlSizeEffectSpec;

typedef enum { WL_DECIMAL_BY_FILE, WL_DECIMAL_BY_POINT, WL_DECIMAL_BY_COMMA } WlDecimalChoice;

/* A measured curve. */
typedef struct {
  const char *place;
  const char *file; /* with the deck's folder in front, unless absolute */
  const char *x;
  int gauge; /* that x names; -1 for the displacement under the load */
  double x_factor, compliance;
  const char *x_column, *force_column, *x_unit, *force_unit; /* NULL where absent */
  WlDecimalChoice decimal;
} WlTestSpec;

typedef enum { WL_MESHED_FORCE, WL_WHOLE_FORCE } WlNominalForce;

typedef struct {
  const char *path, *title;
  const char *resolved; /* the deck as YAML, after overrides and with defaults */
  struct {
    const char *length, *force, *time; /* "" where absent */
  } units;
  WlMeshSpec mesh;
  WlModelType type;
  double thickness; /* 1 for a solid */
  WlRegion symmetry, cuts;
  int region_count;
  WlRegionSpec *regions;
  int material_count, support_count, load_count, gauge_count, failure_count;
  WlMaterialSpec *materials;
  int imperfection_count;
  WlImperfectionSpec *imperfections;
  int joint_count, section_count;
  WlJointSpec *joints;
  WlSectionSpec *sections;
  WlSupportSpec *supports;
  WlLoadSpec *loads;
  WlGaugeSpec *gauges;
  WlFailureSpec *failures;
  int test_count;
  WlTestSpec *tests;
  WlStepsSpec steps;
  struct {
    double size, coefficient; /* size is 0 where absent */
    WlNominalForce force;
  } nominal;
  struct {
    const char *name, *unit; /* NULL where the section is absent */
  } load_measure;
  bool stability;
  WlLifetimeSpec lifetime;
  WlReliabilitySpec reliability;
  WlSizeEffectSpec size_effect;
  int output_every;
  struct WlArena *arena; /* owns all that the deck points to */
} WlDeck;

void wl_deck_free(WlDeck *deck);

/* The lowest stage above this one that a load names, or else WL_GROWING_STAGE. */
int wl_next_stage(const WlDeck *deck, int stage);

/* Whether some material has a damage law. */
bool wl_deck_softens(const WlDeck *deck);

/* Whether it has joints, cracks that close, or water that rises or gets into the body. The forces then have kinks even
   before any damage, and the elastic response is no solution. */
bool wl_deck_is_nonsmooth(const WlDeck *deck);

/* Whether a load's forces depend on the state of the body, or on the load factor other than in proportion. */
static inline bool wl_is_live_water(const WlLoadSpec *load)
{
  return load->rise != 0 || load->enters_cracks || load->uplift.given;
}

static inline bool wl_water_enters_cracks(const WlDeck *deck)
{
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].enters_cracks) return true;
  return false;
}

/* Whether the body has a capacity at all. */
static inline bool wl_deck_can_collapse(const WlDeck *deck)
{
  return wl_deck_softens(deck) || deck->joint_count > 0;
}

static inline int wl_deck_dimension(const WlDeck *deck)
{
  return deck->type == WL_SOLID ? 3 : 2;
}

/* What the load factor is called in headlines and on axes, and its unit, which may be "". */
static inline const char *wl_load_factor_name(const WlDeck *deck)
{
  return deck->load_measure.name ? deck->load_measure.name : "load factor";
}

static inline const char *wl_load_factor_unit(const WlDeck *deck)
{
  return deck->load_measure.name ? deck->load_measure.unit : "";
}

/* The force that `nominal.force` names, from that on the mesh. */
static inline double wl_nominal_force(const WlDeck *deck, double meshed_force, double whole_force_factor)
{
  return deck->nominal.force == WL_WHOLE_FORCE ? whole_force_factor * meshed_force : meshed_force;
}

/* For the force that wl_nominal_force gives; NAN for a deck with no `nominal`. */
static inline double wl_nominal_stress(const WlDeck *deck, double force)
{
  if (deck->nominal.size == 0) return NAN;
  const double width = deck->type == WL_SOLID ? deck->nominal.size : deck->thickness;
  return deck->nominal.coefficient * force / (width * deck->nominal.size);
}
