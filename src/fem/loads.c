#include "fem/loads.h"

#include "base/memory.h"
#include "base/text.h"
#include "fem/dirichlet.h"
#include "fem/region_integral.h"
#include "mesh/queries.h"

/* Forces balance if their resultant is below this fraction of the sum of their sizes. */
static const double NEGLIGIBLE_RESULTANT = 1e-8;

/* Water less deep than this share of the body's size is rounding error. */
static const double NEGLIGIBLE_DEPTH = 1e-9;

/* A direction this close to a plane, in radians, lies in it. */
static const double IN_PLANE = 1e-6;

/* The layers of Westergaard's pressure: each ends at this share of the depth at which it starts. */
static const double LAYER_RATIO = 0.2;
enum { LAYER_COUNT = 3 };

typedef struct {
  const WlLoadSpec *load;
  double *forces;
  bool side_guessed, side_unknown;
  bool acts; /* gravity has found mass, or water a face below its level */
} LoadAssembly;

/* f_a += ∫ N_a ρ g dV. */
static void add_weight(const WlModel *model, const WlRegionSample *sample, void *context)
{
  LoadAssembly *assembly = context;
  const double density   = model->deck->materials[model->part.mesh.materials[sample->cell]].density;
  assembly->acts |= density > 0;
  double weight[3];
  for (int i = 0; i < 3; i++) weight[i] = density * assembly->load->vector[i];
  wl_add_at_sample(model, sample, model->dimension, weight, assembly->forces);
}

/* A pressure on an inner face acts on one side only, or it would cancel. In a joint it pushes both sides apart. */
static bool pushes_this_side(const WlModel *model, const WlRegionSample *sample, LoadAssembly *assembly)
{
  const int pushed = assembly->load->pushes;
  const int own    = model->part.mesh.materials[sample->cell];
  if (pushed < 0 && sample->on_joint) return true;
  if (pushed >= 0 && own != sample->across) {
    assembly->side_unknown |= own != pushed && sample->across != pushed;
    return own == pushed;
  }
  const double upward    = wl_dot(assembly->load->up, sample->normal);
  assembly->side_guessed = true;
  assembly->side_unknown |= fabs(upward) < IN_PLANE;
  return upward < 0;
}

/* Westergaard's parabola, 7/8 k w sqrt(H depth). Only the acceleration normal to a face moves the water. */
static double hydrodynamic_pressure(const WlModel *model, const WlLoadSpec *load, const WlRegionSample *sample)
{
  const double deepest = model->reservoir_depths[load - model->deck->loads];
  const double depth   = fmax(load->level - wl_dot(load->up, sample->x), 0);
  const double length  = sqrt(wl_dot(load->direction, load->direction));
  const double share   = length > 0 ? -wl_dot(load->direction, sample->normal) / length : 1;
  return 7.0 / 8 * share * load->coefficient * load->unit_weight * sqrt(deepest * depth);
}

static double pressure_at(const WlModel *model, const WlRegionSample *sample, LoadAssembly *assembly)
{
  const WlLoadSpec *load = assembly->load;
  if (sample->across >= 0 && !pushes_this_side(model, sample, assembly)) return 0;
  if (load->type == WL_WESTERGAARD) return hydrodynamic_pressure(model, load, sample);
  double pressure = load->pressure + wl_dot(load->gradient, sample->x);
  if (load->type == WL_HYDROSTATIC) {
    const double depth = load->level - wl_dot(load->up, sample->x);
    pressure           = load->unit_weight * depth;
    assembly->acts |= depth > NEGLIGIBLE_DEPTH * wl_box_diagonal(&model->part.bounds);
  }
  return pressure;
}

void wl_pressure_traction(const WlModel *model, const WlLoadSpec *load, const WlRegionSample *sample,
                          double traction[3])
{
  const double pressure = pressure_at(model, sample, &(LoadAssembly){.load = load});
  for (int i = 0; i < 3; i++) traction[i] = -pressure * sample->normal[i];
}

/* f_a -= ∫ N_a p n dA. */
static void add_pressure(const WlModel *model, const WlRegionSample *sample, void *context)
{
  LoadAssembly *assembly = context;
  const double pressure  = pressure_at(model, sample, assembly);
  double traction[3];
  for (int i = 0; i < 3; i++) traction[i] = -pressure * sample->normal[i];
  wl_add_at_sample(model, sample, model->dimension, traction, assembly->forces);
}

void wl_add_face_pressure(const WlModel *model, const WlLoadSpec *water, const double up[3], double level,
                          double pressure, const double gradient[3], double *forces)
{
  WlLoadSpec load = *water;
  load.type       = WL_PRESSURE;
  load.pressure   = pressure;
  memcpy(load.gradient, gradient, sizeof load.gradient);
  wl_visit_region_below(model, &load.region, up, level, add_pressure, &(LoadAssembly){.load = &load, .forces = forces});
}

/* A square root is no polynomial, so it is integrated in layers that get thinner towards the surface. */
static void add_by_layers(const WlModel *model, LoadAssembly *assembly)
{
  const WlLoadSpec *load = assembly->load;
  const double *up       = load->up;
  double depth           = model->reservoir_depths[load - model->deck->loads];
  WlPortion layer = {.bound_count = 1, .bounds = {{.up = {up[0], up[1], up[2]}}, {.up = {-up[0], -up[1], -up[2]}}}};
  for (int k = 1; k <= LAYER_COUNT; k++) {
    depth                 = k < LAYER_COUNT ? LAYER_RATIO * depth : 0;
    layer.bounds[0].level = load->level - depth;
    wl_visit_portion(model, &load->region, &layer, add_pressure, assembly);
    layer.bound_count     = 2;
    layer.bounds[1].level = depth - load->level;
  }
}

static PetscErrorCode apply_pressure(const WlModel *model, LoadAssembly *assembly, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlLoadSpec *load = assembly->load;
  if (load->type == WL_PRESSURE) wl_visit_region(model, &load->region, add_pressure, assembly);
  else if (load->type == WL_WESTERGAARD) add_by_layers(model, assembly);
  else wl_visit_region_below(model, &load->region, load->up, load->level, add_pressure, assembly);
  PetscCall(wl_any(model->comm, &assembly->side_unknown));
  PetscCall(wl_any(model->comm, &assembly->side_guessed));
  if (assembly->side_unknown)
    WL_RAISE(model->comm, WL_BAD_INPUT,
             "%s: the region has faces inside the body, and it is not clear which side the pressure acts on; name the "
             "material on that side with `pushes`",
             load->place);
  if (assembly->side_guessed)
    wl_warn(warnings,
            "%s: the region has faces inside the body; the pressure acts on their upper side, unless `pushes` "
            "names a material",
            load->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The axis of a mirror plane that a direction does not lie in, or -1. */
static int crossed_mirror(const WlMesh *mesh, const double direction[3])
{
  for (const WlMirror *mirror = mesh->mirrors; mirror < mesh->mirrors + mesh->mirror_count; mirror++)
    if (fabs(direction[mirror->axis]) > IN_PLANE * sqrt(wl_dot(direction, direction))) return mirror->axis;
  return -1;
}

static void warn_of_asymmetry(const WlModel *model, const WlLoadSpec *load, const char *name, const double direction[3],
                              WlWarnings *warnings)
{
  const int axis = crossed_mirror(&model->part.mesh, direction);
  if (axis < 0) return;
  wl_warn(warnings,
          "%s: %s has a part along %c, normal to a symmetry plane, so it is reversed in the mirror image; if the real "
          "load is not, "
          "mesh both sides of that plane",
          load->place, name, 'x' + axis);
}

static PetscErrorCode apply_gravity(const WlModel *model, LoadAssembly *assembly, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlLoadSpec *load = assembly->load;
  wl_visit_region(model, &load->region, add_weight, assembly);
  PetscCall(wl_any(model->comm, &assembly->acts));
  if (assembly->acts) warn_of_asymmetry(model, load, "the acceleration", load->vector, warnings);
  else wl_warn(warnings, "%s: gravity acts on nothing, as no material in its region has a density", load->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_water(const WlModel *model, LoadAssembly *assembly, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlLoadSpec *load = assembly->load;
  PetscCall(apply_pressure(model, assembly, warnings));
  PetscCall(wl_any(model->comm, &assembly->acts));
  if (load->up_doubted)
    wl_warn(warnings, "%s: up is taken as %s, against a gravity load that may not be the weight; give `up` to be sure",
            load->place, wl_point_text(model->dimension, 4, load->up).text);
  if (assembly->acts) warn_of_asymmetry(model, load, "the upward direction", load->up, warnings);
  else if (load->rise == 0 && !load->is_tailwater)
    wl_warn(warnings,
            "%s: the water wets nothing: the whole region lies above its level of %g, measured along %s; check `level` "
            "and `up`",
            load->place, load->level, wl_point_text(model->dimension, 4, load->up).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What each unit of load factor adds once all the faces are under water. The body makes up for those that are not. */
static PetscErrorCode apply_rise(const WlModel *model, const WlLoadSpec *water, WlWarnings *warnings, double *forces)
{
  WlLoadSpec load = *water;
  load.type       = WL_PRESSURE;
  load.pressure   = water->rise * water->unit_weight;
  return apply_pressure(model, &(LoadAssembly){.load = &load, .forces = forces}, warnings);
}

PetscErrorCode wl_water_depth(const WlModel *model, const WlLoadSpec *water, double *depth)
{
  const WlMesh *mesh = &model->part.mesh;
  bool *on_face      = wl_region_nodes(mesh, &water->region);
  *depth             = -INFINITY;
  for (int node = 0; node < mesh->node_count; node++)
    if (on_face[node]) *depth = fmax(*depth, water->level - wl_dot(water->up, mesh->coordinates[node]));
  free(on_face);
  return wl_max(model->comm, 1, depth);
}

PetscErrorCode wl_find_reservoir_depths(WlModel *model)
{
  PetscFunctionBeginUser;
  const WlDeck *deck      = model->deck;
  model->reservoir_depths = WL_NEW(double, deck->load_count);
  for (int i = 0; i < deck->load_count; i++) {
    if (deck->loads[i].type == WL_WESTERGAARD)
      PetscCall(wl_water_depth(model, &deck->loads[i], &model->reservoir_depths[i]));
    model->reservoir_depths[i] = fmax(model->reservoir_depths[i], 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_westergaard(const WlModel *model, LoadAssembly *assembly, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlLoadSpec *load = assembly->load;
  assembly->acts =
      model->reservoir_depths[load - model->deck->loads] > NEGLIGIBLE_DEPTH * wl_box_diagonal(&model->part.bounds);
  PetscCall(apply_water(model, assembly, warnings));
  warn_of_asymmetry(model, load, "`direction`", load->direction, warnings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a load's temperatures, and says whether they strain any of this rank's cells. */
static bool add_temperatures(const WlModel *model, const double *added, double *sum)
{
  const WlMesh *mesh = &model->part.mesh;
  bool strains       = false;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (size_t i = mesh->cell_start[cell]; i < mesh->cell_start[cell + 1]; i++) {
      sum[i] += added[i];
      strains |= added[i] != 0 && model->deck->materials[mesh->materials[cell]].thermal_expansion != 0;
    }
  }
  return strains;
}

static PetscErrorCode apply_temperatures(const WlModel *model, WlWarnings *warnings, WlLoadCase *loads)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  double *sum        = NULL;
  for (int i = 0; i < model->deck->load_count; i++) {
    const WlLoadSpec *load = &model->deck->loads[i];
    if (load->type != WL_TEMPERATURE || wl_stage_of(load) != loads->stage) continue;
    if (!sum) sum = WL_NEW(double, mesh->cell_start[mesh->cell_count]);
    bool strains = add_temperatures(model, model->temperatures[i], sum);
    PetscCall(wl_any(model->comm, &strains));
    if (!strains)
      wl_warn(warnings,
              "%s: the temperature strains nothing: it is zero, or no material in its region has a `thermal_expansion`",
              load->place);
  }
  if (!sum) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_thermal_field_create(model, sum, &loads->thermal));
  if (loads->thermal->restraint_work > 0) PetscFunctionReturn(PETSC_SUCCESS);
  wl_thermal_field_free(loads->thermal);
  loads->thermal = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_uniform_traction(const WlModel *model, const WlLoadSpec *load, double *forces)
{
  PetscFunctionBeginUser;
  double *shares, measure;
  PetscCall(wl_region_shares(model, &load->region, &shares, &measure));
  for (int i = 0; i < wl_owned_unknowns(model); i++)
    forces[i] +=
        shares[i / model->dimension] * load->vector[i % model->dimension] * (load->type == WL_TRACTION ? measure : 1);
  free(shares);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_forces(const WlModel *model, WlWarnings *warnings, WlLoadCase *loads)
{
  PetscFunctionBeginUser;
  for (const WlLoadSpec *load = model->deck->loads; load < model->deck->loads + model->deck->load_count; load++) {
    if (load->rise != 0 && loads->stage == WL_GROWING_STAGE)
      PetscCall(apply_rise(model, load, warnings, loads->forces));
    if (wl_weight_stage(load) != loads->stage) continue;
    LoadAssembly assembly = {.load = load, .forces = loads->forces};
    switch (load->type) {
    case WL_DISPLACEMENT:
    case WL_TEMPERATURE: break;
    case WL_GRAVITY: PetscCall(apply_gravity(model, &assembly, warnings)); break;
    case WL_FORCE:
    case WL_TRACTION: PetscCall(apply_uniform_traction(model, load, assembly.forces)); break;
    case WL_PRESSURE: PetscCall(apply_pressure(model, &assembly, warnings)); break;
    case WL_HYDROSTATIC: PetscCall(apply_water(model, &assembly, warnings)); break;
    case WL_WESTERGAARD: PetscCall(apply_westergaard(model, &assembly, warnings)); break;
    }
  }
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, loads->forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode measure_case(const WlModel *model, WlLoadCase *loads)
{
  PetscFunctionBeginUser;
  double sums[4]       = {0};
  double *absolute_sum = &sums[3];
  for (int node = 0; node < model->part.owned_nodes; node++) {
    double square = 0;
    for (int axis = 0, i = node * model->dimension; axis < model->dimension; axis++, i++) {
      sums[axis] += loads->forces[i];
      *absolute_sum += fabs(loads->forces[i]);
      square += loads->displacements[i] * loads->displacements[i];
    }
    loads->max_displacement = fmax(loads->max_displacement, sqrt(square));
  }
  PetscCall(wl_sum(model->comm, 4, sums));
  PetscCall(wl_max(model->comm, 1, &loads->max_displacement));
  const bool mechanical = *absolute_sum != 0 || loads->max_displacement != 0;
  loads->empty          = !mechanical && !loads->thermal;
  loads->only_heats     = !mechanical && loads->thermal;
  loads->resultant      = sqrt(wl_dot(sums, sums));
  if (loads->resultant < NEGLIGIBLE_RESULTANT * *absolute_sum) loads->resultant = 0;
  if (loads->stage != WL_GROWING_STAGE && *absolute_sum > 0) loads->max_displacement = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static WlLoadCase create_case(const WlModel *model, int stage)
{
  const int count = wl_local_unknowns(model);
  return (WlLoadCase){.stage = stage, .forces = WL_NEW(double, count), .displacements = WL_NEW(double, count)};
}

static void free_case(WlLoadCase *loads)
{
  free(loads->forces);
  free(loads->displacements);
  wl_thermal_field_free(loads->thermal);
}

static PetscErrorCode fill_case(const WlModel *model, WlWarnings *warnings, WlLoadCase *loads, bool *fixed)
{
  PetscFunctionBeginUser;
  PetscCall(wl_prescribe_stage(model, loads->stage, loads->displacements, fixed));
  PetscCall(apply_forces(model, warnings, loads));
  PetscCall(apply_temperatures(model, warnings, loads));
  PetscCall(measure_case(model, loads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_loads_create(const WlModel *model, WlWarnings *warnings, WlLoads *loads)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  *loads             = (WlLoads){.fixed    = WL_NEW(bool, wl_local_unknowns(model)),
                                 .stages   = WL_NEW(WlLoadCase, deck->load_count + 1),
                                 .constant = create_case(model, 0),
                                 .growing  = create_case(model, WL_GROWING_STAGE)};
  bool empty         = true;
  for (int stage = WL_FIRST_STAGE; stage != WL_GROWING_STAGE; stage = wl_next_stage(deck, stage)) {
    WlLoadCase *added = &loads->stages[loads->stage_count++];
    *added            = create_case(model, stage);
    PetscCall(fill_case(model, warnings, added, loads->fixed));
    empty &= added->empty;
    for (int i = 0; i < wl_local_unknowns(model); i++) {
      loads->constant.forces[i] += added->forces[i];
      loads->constant.displacements[i] += added->displacements[i];
    }
  }
  PetscCall(measure_case(model, &loads->constant));
  PetscCall(fill_case(model, warnings, &loads->growing, loads->fixed));
  if (empty && loads->growing.empty)
    WL_RAISE(model->comm, WL_BAD_INPUT,
             "%s: loads: nothing loads the body: every load is absent, zero or above the water", model->deck->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_loads_free(WlLoads *loads)
{
  free(loads->fixed);
  for (int k = 0; k < loads->stage_count; k++) free_case(&loads->stages[k]);
  free(loads->stages);
  free_case(&loads->constant);
  free_case(&loads->growing);
}
