#include "input/deck/schema.h"

#include <limits.h>

#include "base/memory.h"
#include "input/deck/checks.h"
#include "input/deck/section_checks.h"

// clang-format off
/* A row starts with KEY(name, type, field of the struct SPEC, help). */
#define KEY(word, kind, field, text) .name = (word), .type = WL_##kind##_KEY, .offset = offsetof(SPEC, field), .help = (text)
#define SECTION(rows)        .keys = (rows), .key_count = WL_COUNT(rows), .size = sizeof(SPEC)
#define HAS(field)           .field##_field = (offsetof(SPEC, field) + 1)
#define COUNT(field)         .count_offset = offsetof(SPEC, field)
#define OF(words)            .choices = (words), .choice_count = WL_COUNT(words)
#define REQUIRED             .required = true
#define POSITIVE             .range = {0, INFINITY}
#define NOT_NEGATIVE         .range = {0, INFINITY, true}
#define FRACTION             .range = {0, 1}
#define FROM_TO(low, high)   .range = {low, high, true, true}
#define PROBABILITIES        FRACTION, .fallback = "[1e-7, 1e-6, 1e-3, 0.05, 0.5, 0.95]"

static const char *const model_types[]        = {"plane-stress", "plane-strain", "solid"};
static const char *const kernels[]            = {"gauss", "bell", "uniform", "exponential"};
static const char *const boundaries[]         = {"rescaled", "distance"};
static const char *const equivalent_strains[] = {"rankine", "mazars", "modified-mises"};
static const char *const regularizations[]    = {"nonlocal", "crack-band"};
static const char *const load_types[]         = {"displacement", "force", "traction", "pressure", "hydrostatic", "gravity",
                                                 "temperature", "westergaard"};
static const char *const controls[]           = {"load-factor", "arc-length", "gauge"};
static const char *const branches[]           = {"primary", "stable"};
static const char *const gauge_types[]        = {"opening", "displacement", "stress", "reaction"};
static const char *const axes[]               = {"x", "y", "z"};
static const char *const components[]         = {"xx", "yy", "zz", "xy", "yz", "xz"};
static const char *const failure_models[]     = {"classical", "nonlocal", "chain", "random-field"};
static const char *const field_kinds[]        = {"smooth", "blocks"};
static const char *const no_averaging[]       = {[WL_AVERAGE_NONE] = "none"};
static const char *const field_averagings[]   = {"strain", "inelastic-stress", "inelastic-strain"};
static const char *const chain_averagings[]   = {"strain", [WL_AVERAGE_BOUNDARY_LAYER] = "boundary-layer", "none"};
static const char *const approximations[]     = {"exact", "taylor"};
static const char *const distributions[]      = {"normal", "lognormal", "gumbel"};
static const char *const region_contents[]    = {[WL_OF_NODES] = "nodes", "faces", "cells"};
static const char *const decimal_marks[]      = {[WL_DECIMAL_BY_POINT] = "point", "comma"};
static const char *const nominal_forces[]     = {"meshed", "whole"};

#define SPEC WlAdaptSpec
static const WlKey adapt_keys[] = {
  {KEY("tolerance", NUMBER, tolerance, "the relative error that the mesh may cause in the strengths and the peak"),
   .range = {0.0005, 1, true}, .fallback = "0.01"},
  {KEY("max_unknowns", INTEGER, max_unknowns, "the budget: the adapted mesh has no more unknowns than this"),
   FROM_TO(1, INT_MAX), .fallback = "500000"},
};
static const WlSection adapt = {SECTION(adapt_keys), HAS(given)};
#undef SPEC

#define SPEC WlMeshSpec
static const WlKey mesh_keys[] = {
  {KEY("file", TEXT, file, "a .msh file, or a .geo file for gmsh to mesh; relative to the deck"), REQUIRED},
  {KEY("parameters", PARAMETERS, parameters, "values for the constants of a .geo file"), COUNT(parameter_count)},
  {KEY("scale", NUMBER, scale, "multiplies the coordinates"), POSITIVE, .fallback = "1"},
  {KEY("order", INTEGER, order, "2 raises linear cells to quadratic ones; 1 takes the cells as they are"), FROM_TO(1, 2),
   .fallback = "1"},
  {KEY("refine", INTEGER, refine, "halves every edge this many times, after the mesh has been shared among the ranks"),
   FROM_TO(0, 15), .fallback = "0"},
  {KEY("estimate_error", FLAG, estimate_error, "find each failure entry's mesh_error, by solving on finer meshes"),
   .fallback = "true"},
  {KEY("estimate_unknowns", INTEGER, estimate_unknowns, "the most unknowns that such a finer mesh may have"),
   FROM_TO(1, INT_MAX), .fallback = "300000"},
  {KEY("adapt", SECTION, adapt, "refine and solve again until the mesh's error is small"), .section = &adapt},
};
static const WlSection mesh = {SECTION(mesh_keys), HAS(place), .check = wl_check_mesh_spec};
#undef SPEC

#define SPEC WlRegionSpec
static const WlKey region_keys[] = {
  {KEY("point", VECTOR, point, "a place, in the coordinates of the mesh file"), .excludes = "box"},
  {KEY("box", BOX, box, "two opposite corners of a box along the axes, which may be flat")},
  {KEY("of", CHOICE, of, "what it selects; by default what its use needs, or else the nodes"), OF(region_contents)},
};
static const WlSection region = {SECTION(region_keys), HAS(name), HAS(place), .check = wl_check_region_spec};
#undef SPEC

#define SPEC WlNonlocalParams
static const WlKey nonlocal_keys[] = {
  {KEY("kernel", CHOICE, kernel, "the weight function"), OF(kernels), .fallback = "gauss"},
  {KEY("length", NUMBER, length, "the characteristic length"), POSITIVE, REQUIRED},
  {KEY("line_of_sight", FLAG, line_of_sight, "no averaging across a notch or hole"), .fallback = "false"},
  {KEY("boundary", CHOICE, boundary, "near a free surface: keep the length, or shrink it with the distance"),
   OF(boundaries), .fallback = "rescaled"},
  {KEY("boundary_ratio", NUMBER, boundary_ratio, "the length at the surface over the full one"),
   .range = {0, 1, false, true}, .fallback = "0.35", .when = {"boundary", "distance"}},
  {KEY("across", NAMES, across, "other materials that the damage law's average takes in"), .names = "materials"},
};
static const WlSection nonlocal = {SECTION(nonlocal_keys)};
#undef SPEC

#define SPEC WlDamageParams
static const WlKey damage_keys[] = {
  {KEY("law", CHOICE, law, "the softening curve"), .choice_name = wl_law_name, .fallback = "exponential"},
  {KEY("tensile_strength", NUMBER, tensile_strength, "the peak stress in uniaxial tension"), POSITIVE, REQUIRED},
  {KEY("failure_strain", NUMBER, failure_strain,
       "linear, bilinear: where the stress ends; exponential: where its first tangent does; smooth: at the peak"), POSITIVE,
   .excludes = "fracture_energy"},
  {KEY("fracture_energy", NUMBER, fracture_energy, "the energy per area of crack, in place of failure_strain"),
   POSITIVE, .excludes = "peak_strain"},
  {KEY("peak_strain", NUMBER, failure_strain, "another name for failure_strain"), POSITIVE, .when = {"law", "smooth"},
   .excludes = "failure_strain"},
  {KEY("knee_stress_ratio", NUMBER, knee_stress_ratio, "the stress at the knee over the strength"), FRACTION,
   .fallback = "0.25", .when = {"law", "bilinear"}},
  {KEY("area_ratio", NUMBER, area_ratio, "the whole area under the curve over that under the first branch"),
   .range = {1, INFINITY, true}, .fallback = "2.5", .when = {"law", "bilinear"}},
  {KEY("equivalent_strain", CHOICE, equivalent_strain, "the measure of strain that drives damage"),
   OF(equivalent_strains), .fallback = "rankine"},
  {KEY("compression_ratio", NUMBER, compression_ratio, "compressive over tensile strength"),
   .range = {1, INFINITY, true}, .fallback = "10", .when = {"equivalent_strain", "modified-mises"}},
  {KEY("regularization", CHOICE, regularization, "what keeps the result independent of the mesh"), OF(regularizations),
   .fallback = "nonlocal"},
  {KEY("closure", FLAG, closure, "a crack regains its stiffness in compression"), .fallback = "false"},
};
static const WlSection damage = {SECTION(damage_keys), HAS(given)};
#undef SPEC

#define SPEC WlStatistics
static const WlKey statistics_keys[] = {
  {KEY("modulus", NUMBER, modulus, "the Weibull modulus m"), POSITIVE, REQUIRED},
  {KEY("scale", NUMBER, scale, "the Weibull scale stress of one representative volume (RVE); only random-field needs none"),
   POSITIVE},
  {KEY("threshold", NUMBER, threshold, "the stress below which nothing fails"), NOT_NEGATIVE, .fallback = "0"},
  {KEY("rve_size", NUMBER, rve_size, "the side of the RVE: a square in a plane model, a cube in a solid"), POSITIVE},
  {KEY("rve_volume", NUMBER, rve_volume, "a true reference volume, so that the thickness counts too"), POSITIVE},
  {KEY("graft_probability", NUMBER, graft_probability, "where the Weibull tail meets the Gaussian core; for chain and random-field"),
   FRACTION},
  {KEY("cov", NUMBER, cov, "the coefficient of variation of one RVE's strength for chain, and of a point's for random-field"),
   FRACTION},
  {KEY("field", CHOICE, field, "random-field: a smooth field, or independent blocks of side rve_size"), OF(field_kinds),
   .fallback = "smooth"},
  {KEY("correlation_length", NUMBER, correlation_length,
       "d in the correlation exp(-r^2/d^2) of a smooth field; by default rve_size/sqrt(pi)"), POSITIVE,
   .when = {"field", "smooth"}},
  {KEY("batch_cov", NUMBER, batch_cov, "random-field: the coefficient of variation of one factor on the whole material"),
   .range = {0, 1, true}, .fallback = "0"},
};
static const WlSection statistics = {SECTION(statistics_keys), HAS(given)};
#undef SPEC

#define SPEC WlMaterialSpec
static const WlKey material_keys[] = {
  {KEY("region", REGION, region, "its cells; by default the group with the material's name"), .use = WL_ON_CELLS},
  {KEY("young", NUMBER, young, "Young's modulus"), POSITIVE, REQUIRED},
  {KEY("poisson", NUMBER, poisson, "Poisson's ratio"), .range = {-1, 0.5}, REQUIRED},
  {KEY("density", NUMBER, density, "mass per volume, for gravity"), NOT_NEGATIVE, .fallback = "0"},
  {KEY("thermal_expansion", NUMBER, thermal_expansion, "strain per degree, for temperature"), .fallback = "0"},
  {KEY("conductivity", NUMBER, conductivity, "for conduction through several materials; only the ratios count"), POSITIVE},
  {KEY("compressive_strength", NUMBER, compressive_strength, "compression beyond this draws a warning; it changes no result"),
   POSITIVE},
  {KEY("nonlocal", SECTION, nonlocal, "the average, for damage and for the nonlocal failure model"), .section = &nonlocal},
  {KEY("damage", SECTION, damage, "softening; without it the material is elastic"), .section = &damage},
  {KEY("statistics", SECTION, statistics, "random strength; without it the material adds no hazard"),
   .section = &statistics},
};
static const WlSection material = {SECTION(material_keys), HAS(name), HAS(place), .check = wl_check_material_spec};
#undef SPEC

#define SPEC WlImperfectionSpec
static const WlKey imperfection_keys[] = {
  {KEY("region", REGION, region, "its cells"), REQUIRED, .use = WL_ON_CELLS},
  {KEY("factor", NUMBER, factor, "multiplies the damage law's tensile strength there"), POSITIVE, REQUIRED},
};
static const WlSection imperfection = {SECTION(imperfection_keys)};
#undef SPEC

#define SPEC WlJointSpec
static const WlKey joint_keys[] = {
  {KEY("region", REGION, region, "the curve or surface inside the mesh along which it is split"), REQUIRED,
   .use = WL_ON_FACES},
  {KEY("tensile_strength", NUMBER, tensile_strength, "the normal stress at which it starts to open"), NOT_NEGATIVE,
   .fallback = "0"},
  {KEY("fracture_energy", NUMBER, fracture_energy, "the energy per area that opening dissipates"), NOT_NEGATIVE,
   .fallback = "0"},
  {KEY("cohesion", NUMBER, cohesion, "the shear strength under no normal stress"), NOT_NEGATIVE, .fallback = "0"},
  {KEY("friction_angle", NUMBER, friction_angle, "in degrees"), .range = {0, 90, true}, .fallback = "0"},
  {KEY("shear_fracture_energy", NUMBER, shear_fracture_energy,
       "the energy per area with which slip wears the cohesion away; 0: it does not"), NOT_NEGATIVE, .fallback = "0"},
};
static const WlSection joint = {SECTION(joint_keys), HAS(name), HAS(place)};
#undef SPEC

#define SPEC WlSupportSpec
static const WlKey support_keys[] = {
  {KEY("region", REGION, region, "the nodes to hold"), REQUIRED},
  {KEY("ux", NUMBER, displacement[0], "the displacement along x; free where absent"), .free_axis = true},
  {KEY("uy", NUMBER, displacement[1], "along y"), .free_axis = true},
  {KEY("uz", NUMBER, displacement[2], "along z, in a solid"), .free_axis = true},
  {KEY("normal", NUMBER, normal, "along the outward normal of the region's faces, which are free to slide"), .free_axis = true},
};
static const WlSection support = {SECTION(support_keys), HAS(place), .check = wl_check_support_spec};
#undef SPEC

#define SPEC WlTailwaterSpec
static const WlKey tailwater_keys[] = {
  {KEY("region", REGION, region, "the downstream faces"), REQUIRED, .use = WL_ON_FACES},
  {KEY("level", NUMBER, level, "its height, which does not rise"), REQUIRED},
};
static const WlSection tailwater = {SECTION(tailwater_keys), HAS(given)};
#undef SPEC

#define SPEC WlDrainsSpec
static const WlKey drains_keys[] = {
  {KEY("distance", NUMBER, distance, "of their line from the upstream face"), POSITIVE, REQUIRED},
  {KEY("efficiency", NUMBER, efficiency, "the share of the head above their outlet that they remove"), FROM_TO(0, 1), REQUIRED},
  {KEY("level", NUMBER, level, "the height of their outlet, where that is above the tailwater"), .free_axis = true},
};
static const WlSection drains = {SECTION(drains_keys), HAS(given)};
#undef SPEC

#define SPEC WlUpliftSpec
static const WlKey uplift_keys[] = {
  {KEY("joints", NAMES, joints, "the joints that the water seeps along"), .names = "joints", REQUIRED},
  {KEY("drains", SECTION, drains, "a line of drains in them"), .section = &drains},
};
static const WlSection uplift = {SECTION(uplift_keys), HAS(given), HAS(place)};
#undef SPEC

#define SPEC WlLoadSpec
#define FOR(types) .when = {"type", types}
static const WlKey load_keys[] = {
  {KEY("type", CHOICE, type, "the kind of load"), OF(load_types), REQUIRED},
  {KEY("region", REGION, region, "where it acts"), REQUIRED, FOR("displacement, force")},
  {KEY("region", REGION, region, "the faces that it acts on"), REQUIRED, .use = WL_ON_FACES,
   FOR("traction, pressure, hydrostatic, westergaard")},
  {KEY("region", REGION, region, "the cells that it acts on; by default all"), .use = WL_ON_CELLS, FOR("gravity, temperature")},
  {KEY("constant", FLAG, constant, "applied first and held, not multiplied by the load factor"), .fallback = "false"},
  {KEY("stage", INTEGER, stage, "constant loads act in the order of their stages; by default 1"), FROM_TO(1, 1000)},
  {KEY("ux", NUMBER, displacement[0], "the displacement along x; free where absent"), .free_axis = true,
   FOR("displacement")},
  {KEY("uy", NUMBER, displacement[1], "along y"), .free_axis = true, FOR("displacement")},
  {KEY("uz", NUMBER, displacement[2], "along z, in a solid"), .free_axis = true, FOR("displacement")},
  {KEY("value", VECTOR, vector, "the total force, spread evenly"), REQUIRED, FOR("force")},
  {KEY("value", VECTOR, vector, "force per area"), REQUIRED, FOR("traction")},
  {KEY("value", NUMBER, pressure, "the pressure at the origin; positive pushes"), FOR("pressure")},
  {KEY("gradient", VECTOR, gradient, "the change of pressure per length along each axis"), FOR("pressure")},
  {KEY("level", NUMBER, level, "the height of the water, measured from the origin along `up`"), REQUIRED,
   FOR("hydrostatic, westergaard")},
  {KEY("unit_weight", NUMBER, unit_weight, "the water's weight per volume"), POSITIVE, REQUIRED, FOR("hydrostatic, westergaard")},
  {KEY("up", VECTOR, up, "the upward direction; by default against gravity, or else y in a plane model and z in a solid"),
   FOR("hydrostatic, westergaard")},
  {KEY("rise", NUMBER, rise, "makes the level this much higher for each unit of load factor"), POSITIVE, FOR("hydrostatic")},
  {KEY("enters_cracks", FLAG, enters_cracks, "it also presses in the open cracks and joints that reach its faces"),
   .fallback = "false", FOR("hydrostatic")},
  {KEY("tailwater", SECTION, tailwater, "the water on the other side"), .section = &tailwater, FOR("hydrostatic")},
  {KEY("uplift", SECTION, uplift, "the pressure of seepage along intact joints"), .section = &uplift, FOR("hydrostatic")},
  {KEY("pushes", NAME, pushes, "on a face inside the body, the material that is pushed; by default the upper side"),
   .names = "materials", FOR("pressure, hydrostatic, westergaard")},
  {KEY("acceleration", VECTOR, vector, "the acceleration of gravity"), REQUIRED, FOR("gravity")},
  {KEY("change", NUMBER, temperature.change, "a uniform change from the stress-free temperature"), FOR("temperature")},
  {KEY("faces", PARAMETERS, temperature.faces, "the change on each of these faces, with steady conduction between them"),
   COUNT(temperature.face_count), FOR("temperature")},
  {KEY("view", TEXT, temperature.view, "the name of a view in the mesh file that holds the change"), FOR("temperature")},
  {KEY("coefficient", NUMBER, coefficient, "the ground's acceleration over that of gravity; negative for suction"), REQUIRED,
   FOR("westergaard")},
  {KEY("direction", VECTOR, direction, "of the inertia forces, such as downstream; by default normal to each face"),
   FOR("westergaard")},
};
static const WlSection load = {SECTION(load_keys), HAS(place), .check = wl_check_load_spec};
#undef SPEC

#define SPEC WlGaugeSpec
static const WlKey gauge_keys[] = {
  {KEY("type", CHOICE, type, "what it reads"), OF(gauge_types), REQUIRED},
  {KEY("region", REGION, region, "where it reads"), REQUIRED, FOR("displacement, stress, reaction")},
  {KEY("from", REGION, from, "one side of the opening"), REQUIRED, FOR("opening")},
  {KEY("to", REGION, to, "the other side; the reading is its displacement less that of the first"), REQUIRED,
   FOR("opening")},
  {KEY("direction", CHOICE, direction, "the axis"), OF(axes), REQUIRED, FOR("opening, displacement, reaction")},
  {KEY("component", CHOICE, component, "the component of stress"), OF(components), REQUIRED, FOR("stress")},
};
static const WlSection gauge = {SECTION(gauge_keys), HAS(name), HAS(place), .check = wl_check_gauge_spec};
#undef SPEC

#define SPEC WlSectionSpec
static const WlKey plane_keys[] = {
  {KEY("through", VECTOR, through, "a point of the plane, in the coordinates after mesh.scale"), REQUIRED},
  {KEY("normal", VECTOR, normal, "points to the part whose loads the section carries, such as up"), REQUIRED},
  {KEY("region", REGION, region, "the cells to cut; by default all"), .use = WL_ON_CELLS},
  {KEY("friction_angle", NUMBER, friction_angle, "in degrees, for the sliding factor"), .range = {0, 90, true},
   .free_axis = true},
  {KEY("cohesion", NUMBER, cohesion, "of the uncracked area; the sliding factor needs this or the angle"), NOT_NEGATIVE,
   .free_axis = true},
};
static const WlSection plane = {SECTION(plane_keys), HAS(name), HAS(place), .check = wl_check_section_spec};
#undef SPEC

#define SPEC WlTestSpec
static const WlKey test_keys[] = {
  {KEY("file", TEXT, file, "a CSV file of the force on the whole specimen against x; relative to the deck"), REQUIRED},
  {KEY("x", TEXT, x, "the gauge that was measured, or displacement for that under the load"), .fallback = "displacement"},
  {KEY("x_factor", NUMBER, x_factor, "the measured x over the model's; 2 where a half model has half the opening"),
   POSITIVE, .fallback = "1"},
  {KEY("compliance", NUMBER, compliance, "what the machine adds to x for each unit of force"), NOT_NEGATIVE,
   .fallback = "0"},
  {KEY("x_column", TEXT, x_column, "by header or number, where the file leaves it open")},
  {KEY("force_column", TEXT, force_column, "likewise")},
  {KEY("x_unit", TEXT, x_unit, "such as um, in place of the file's")},
  {KEY("force_unit", TEXT, force_unit, "such as kN, in place of the file's")},
  {KEY("decimal", CHOICE, decimal, "the decimal mark, where the file leaves it open"), OF(decimal_marks)},
};
static const WlSection test = {SECTION(test_keys), HAS(place), .check = wl_check_test_spec};
#undef SPEC

#define SPEC WlStepsSpec
static const WlKey steps_keys[] = {
  {KEY("control", CHOICE, control, "what grows from step to step; with rising water the default is arc-length"),
   OF(controls), .fallback = "load-factor"},
  {KEY("count", INTEGER, count, "lands on each load factor k/count, with smaller steps where needed"),
   FROM_TO(1, 100000), .fallback = "1", .when = {"control", "load-factor"}},
  {KEY("count", INTEGER, count, "sets the size of the steps"), FROM_TO(1, 100000), .fallback = "50",
   .when = {"control", "arc-length, gauge"}},
  {KEY("gauge", NAME, gauge, "the opening or displacement that grows"), .names = "gauges", REQUIRED, .when = {"control", "gauge"}},
  {KEY("target", NUMBER, target, "its last reading"), REQUIRED, .when = {"control", "gauge"}},
  {KEY("stop_at_force_ratio", NUMBER, stop_at_force_ratio, "stop once the force has fallen to this share of the peak"),
   .range = {0, 1, true}},
  {KEY("branch", CHOICE, branch, "at a bifurcation: go straight on, or turn to where the damage localises"),
   OF(branches), .fallback = "primary"},
};
static const WlSection steps = {SECTION(steps_keys), HAS(place), .check = wl_check_steps_spec};
#undef SPEC

#define SPEC WlFailureSpec
#define WEAKEST_LINK .when = {"model", "classical, nonlocal, chain"}
#define SAMPLED      .when = {"model", "random-field"}
static const WlKey failure_keys[] = {
  {KEY("model", CHOICE, model, "a weakest-link model, or random-field for the probability of collapse"), OF(failure_models), REQUIRED},
  {KEY("averaging", CHOICE, averaging, "the stress is local"), OF(no_averaging), .fallback = "none",
   .when = {"model", "classical"}},
  {KEY("averaging", CHOICE, averaging, "what is averaged"), OF(field_averagings), .fallback = "strain",
   .when = {"model", "nonlocal"}},
  {KEY("averaging", CHOICE, averaging, "how the stress of an RVE is found"), OF(chain_averagings),
   .fallback = "boundary-layer", .when = {"model", "chain"}},
  {KEY("approximation", CHOICE, approximation, "the chain itself, or its closed form"), OF(approximations),
   .fallback = "exact", .when = {"model", "chain"}},
  {KEY("tolerance", NUMBER, tolerance, "the relative error allowed in the hazard integral"), FRACTION, .fallback = "0.01",
   WEAKEST_LINK},
  {KEY("tolerance", NUMBER, tolerance, "the half-width allowed in the 95% interval of the mean and each quantile, over its load"),
   FRACTION, .fallback = "0.01", SAMPLED},
  {KEY("max_solves", INTEGER, max_solves, "the most solutions to make"), FROM_TO(1, 10000000), .fallback = "5000", SAMPLED},
  {KEY("probabilities", NUMBERS, probabilities, "where to report the strength"), PROBABILITIES},
  {KEY("exclude", REGION, exclude, "places that add no hazard, such as a point load"), WEAKEST_LINK},
  {KEY("exclude_radius", NUMBER, exclude_radius,
       "the distance left out around excluded points, curves and surfaces; 0: chosen for you"), NOT_NEGATIVE,
   .fallback = "0", WEAKEST_LINK},
  {KEY("origins", INTEGER, origin_count, "the size of the sample of failure origins"), FROM_TO(0, 1000000),
   .fallback = "1000", WEAKEST_LINK},
  {KEY("seed", INTEGER, seed, "the seed of that sample, or of the random fields"), FROM_TO(0, INT_MAX), .fallback = "1"},
};
static const WlSection failure = {SECTION(failure_keys), HAS(name), HAS(place), .check = wl_check_failure_spec};
#undef SPEC

#define SPEC WlLifetimeSpec
static const WlKey lifetime_keys[] = {
  {KEY("failure", NAME, failure, "the failure entry; by default the only one"), .names = "failure"},
  {KEY("load_factor", NUMBER, load_factor, "the sustained load"), POSITIVE, REQUIRED},
  {KEY("exponent", NUMBER, exponent, "the exponent n of subcritical crack growth"), POSITIVE, REQUIRED},
  {KEY("loading_rate", NUMBER, loading_rate, "the stress per time in the strength tests"), POSITIVE, REQUIRED},
  {KEY("times", NUMBERS, times, "where to report the probability of failure"), POSITIVE},
  {KEY("probabilities", NUMBERS, probabilities, "where to report the lifetime"), PROBABILITIES},
  {KEY("temperature", NUMBER, temperature, "in service, in kelvin"), POSITIVE},
  {KEY("reference_temperature", NUMBER, reference_temperature, "in the strength tests, in kelvin"), POSITIVE},
  {KEY("activation_temperature", NUMBER, activation_temperature,
       "the activation energy over Boltzmann's constant, in kelvin"), POSITIVE},
};
static const WlSection lifetime = {SECTION(lifetime_keys), HAS(given), HAS(place), .check = wl_check_lifetime_spec};
#undef SPEC

#define SPEC WlRandomVariable
static const WlKey variable_keys[] = {
  {KEY("distribution", CHOICE, distribution, "its family"), OF(distributions), .fallback = "normal"},
  {KEY("mean", NUMBER, mean, "its mean"), POSITIVE, REQUIRED},
  {KEY("cov", NUMBER, cov, "its coefficient of variation"), NOT_NEGATIVE, REQUIRED},
};
static const WlSection variable = {SECTION(variable_keys)};
#undef SPEC

#define SPEC WlReliabilitySpec
static const WlKey reliability_keys[] = {
  {KEY("failure", NAME, failure, "the failure entry; by default the only one"), .names = "failure"},
  {KEY("load", SECTION, load, "the random load, as a load factor"), .section = &variable, REQUIRED},
  {KEY("factors", LIST, factors, "further independent factors on the resistance"), .section = &variable,
   COUNT(factor_count)},
  {KEY("target", NUMBER, target, "the probability of failure that the safety factor must meet"), FRACTION,
   .fallback = "1e-6"},
};
static const WlSection reliability = {SECTION(reliability_keys), HAS(given), HAS(place),
                                      .check = wl_check_reliability_spec};
#undef SPEC

#define SPEC WlSizeEffectSpec
static const WlKey size_effect_keys[] = {
  {KEY("parameter", TEXT, parameter, "the .geo parameter that takes each size; without one the mesh is scaled")},
  {KEY("sizes", NUMBERS, sizes, "the sizes to run"), POSITIVE, REQUIRED},
  {KEY("dimensions", NUMBER, dimensions, "the number of directions in which the body grows; by default all of its own"),
   FROM_TO(1, 3)},
  {KEY("extrapolate", NUMBERS, extrapolate, "sizes at which to evaluate the fitted laws"), POSITIVE},
};
static const WlSection size_effect = {SECTION(size_effect_keys), HAS(given), HAS(place),
                                      .check = wl_check_size_effect_spec};
#undef SPEC

/* These sections fill fields of the deck itself, so their rows in the last table name its first field. */
#define SPEC WlDeck
static const WlKey units_keys[] = {
  {KEY("length", TEXT, units.length, "such as mm"), .fallback = "''"},
  {KEY("force", TEXT, units.force, "such as N"), .fallback = "''"},
  {KEY("time", TEXT, units.time, "such as s"), .fallback = "''"},
};
static const WlKey model_keys[] = {
  {KEY("type", CHOICE, type, "plane or solid"), OF(model_types), REQUIRED},
  {KEY("thickness", NUMBER, thickness, "the size out of the plane"), POSITIVE, .fallback = "1",
   FOR("plane-stress, plane-strain")},
  {KEY("symmetry", REGION, symmetry, "mirror planes, each normal to an axis"), .use = WL_ON_FACES},
  {KEY("cuts", REGION, cuts, "boundaries that are no real surface"), .use = WL_ON_FACES},
};
static const WlKey nominal_keys[] = {
  {KEY("size", NUMBER, nominal.size, "the size D of the structure"), POSITIVE, REQUIRED},
  {KEY("coefficient", NUMBER, nominal.coefficient,
       "c in c force/(thickness D), or c force/D^2 for a solid"), POSITIVE, .fallback = "1"},
  {KEY("force", CHOICE, nominal.force, "that force: on the meshed part, or on the whole structure with its mirror images"),
   OF(nominal_forces), .fallback = "meshed"},
};
static const WlKey load_measure_keys[] = {
  {KEY("name", TEXT, load_measure.name, "such as overflow"), REQUIRED},
  {KEY("unit", TEXT, load_measure.unit, "such as m; a load factor of 1 is one of these"), .fallback = "''"},
};
static const WlKey output_keys[] = {
  {KEY("every", INTEGER, output_every, "store the fields of every nth step and the last; 0: none"),
   FROM_TO(0, INT_MAX), .fallback = "1"},
};
static const WlSection units   = {SECTION(units_keys)};
static const WlSection model   = {SECTION(model_keys), .check = wl_check_model_spec};
static const WlSection nominal = {SECTION(nominal_keys)};
static const WlSection measure = {SECTION(load_measure_keys), .check = wl_check_load_measure};
static const WlSection output  = {SECTION(output_keys)};
_Static_assert(offsetof(WlDeck, path) == 0, "the path stands for the whole deck");

/* Sections are read in this order, so each may rely on those above it. */
static const WlKey deck_keys[] = {
  {KEY("title", TEXT, title, "a heading for the results"), .fallback = "''"},
  {KEY("units", SECTION, path, "labels for tables and plots; nothing is converted"), .section = &units, .fallback = "{}"},
  {KEY("mesh", SECTION, mesh, "the Gmsh mesh or geometry"), .section = &mesh, REQUIRED},
  {KEY("model", SECTION, path, "the idealisation"), .section = &model, REQUIRED},
  {KEY("regions", NAMED, regions, "places by coordinates, to use like physical groups"), .section = &region,
   COUNT(region_count)},
  {KEY("materials", NAMED, materials, "each cell needs exactly one"), .section = &material, COUNT(material_count),
   REQUIRED},
  {KEY("imperfections", LIST, imperfections, "weaker spots within a material"), .section = &imperfection,
   COUNT(imperfection_count)},
  {KEY("joints", NAMED, joints, "interfaces that can open and slide"), .section = &joint, COUNT(joint_count)},
  {KEY("supports", LIST, supports, "displacements that are held"), .section = &support, COUNT(support_count)},
  {KEY("loads", LIST, loads, "each is multiplied by the load factor, unless constant"), .section = &load,
   COUNT(load_count)},
  {KEY("gauges", NAMED, gauges, "readings, each a column of history.csv"), .section = &gauge, COUNT(gauge_count)},
  {KEY("sections", NAMED, sections, "planes on which to find resultants and sliding factors"), .section = &plane,
   COUNT(section_count)},
  {KEY("tests", LIST, tests, "measured curves, to compare with and to fit"), .section = &test, COUNT(test_count)},
  {KEY("steps", SECTION, steps, "how the loading proceeds"), .section = &steps, .fallback = "{}"},
  {KEY("nominal", SECTION, path, "defines the nominal stress"), .section = &nominal},
  {KEY("load_measure", SECTION, path, "what the load factor stands for, in headlines and on axes"), .section = &measure},
  {KEY("stability", FLAG, stability, "find both stability eigenvalues at each step"), .fallback = "true"},
  {KEY("failure", NAMED, failures, "probabilities of failure to compute"), .section = &failure, COUNT(failure_count)},
  {KEY("lifetime", SECTION, lifetime, "the time to failure under a sustained load"), .section = &lifetime},
  {KEY("reliability", SECTION, reliability, "the probability of failure under a random load"), .section = &reliability},
  {KEY("size_effect", SECTION, size_effect, "the series for weaklink size-effect"), .section = &size_effect},
  {KEY("output", SECTION, path, "what is stored"), .section = &output, .fallback = "{}"},
};
static const WlSection deck = {SECTION(deck_keys), .check = wl_check_whole_deck};
// clang-format on

const WlSection *wl_deck_schema(void)
{
  return &deck;
}
