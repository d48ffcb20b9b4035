#include "mechanics/sections/sections.h"

#include "base/memory.h"
#include "input/deck/section_values.h"
#include "mechanics/sections/cracks.h"
#include "mechanics/sections/cut_loads.h"

/* A resultant below this share of the sum of the nodal forces' sizes is too small to divide by. */
static const double NEGLIGIBLE_FORCE = 1e-6;

/* A plane is normal to a mirror if its own normal has no larger part along the mirror's axis. */
static const double RIGHT_ANGLE_TOLERANCE = 1e-6;

typedef struct {
  WlCut cut;
  WlCutLoad *loads; /* for each of the deck's, unless its level rises */
} Section;

struct WlSections {
  const WlBatches *batches;
  Section *items;
};

/* What the ranks add up. The wrench is that which the upper part exerts on the solid of the lower one. */
typedef struct {
  WlWrench wrench;
  double uplift, cracked_area;
  double force_scale;
} Sums;

static PetscErrorCode integrate_loads(Section *section)
{
  PetscFunctionBeginUser;
  const WlModel *model = section->cut.model;
  section->loads       = WL_NEW(WlCutLoad, model->deck->load_count);
  for (int i = 0; i < model->deck->load_count; i++) {
    const WlLoadSpec *load = &model->deck->loads[i];
    double *shares         = NULL;
    double measure         = 0;
    if (load->type == WL_FORCE) PetscCall(wl_region_shares(model, &load->region, &shares, &measure));
    free(shares);
    if (load->rise == 0) section->loads[i] = wl_cut_load(&section->cut, load, measure);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_sections_create(const WlBatches *batches, WlWarnings *warnings, WlSections **created)
{
  PetscFunctionBeginUser;
  const WlDeck *deck   = batches->model->deck;
  WlSections *sections = *created = WL_NEW(WlSections, 1);
  *sections                       = (WlSections){batches, WL_NEW(Section, deck->section_count)};
  for (int s = 0; s < deck->section_count; s++) {
    PetscCall(wl_cut_create(batches->model, &deck->sections[s], warnings, &sections->items[s].cut));
    PetscCall(integrate_loads(&sections->items[s]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_sections_free(WlSections *sections)
{
  if (!sections) return;
  for (int s = 0; s < sections->batches->model->deck->section_count; s++) {
    wl_cut_free(&sections->items[s].cut);
    free(sections->items[s].loads);
  }
  free(sections->items);
  free(sections);
}

/* The internal forces of the cut cells alone, at the local unknowns. */
static void find_cut_forces(const WlBatches *batches, const WlCut *cut, const WlTensor *stresses, double *forces)
{
  FOR_EACH_BATCH (batch, batches) {
    WlLaneTensor rows[WL_MAX_POINTS];
    bool is_cut = false;
    for (int lane = 0; lane < batch->cell_count; lane++) {
      if (!cut->cells[batch->first_cell + lane]) continue;
      if (!is_cut) memset(rows, 0, sizeof rows);
      is_cut = true;
      for (int q = 0; q < batch->element->rule.count; q++)
        wl_set_lane_tensor(&rows[q], lane, stresses[wl_batch_point(batch, q, lane)]);
    }
    if (is_cut) wl_batch_add_forces(batches->model, batch, rows, forces);
  }
}

/* The upper nodes pass on to the cut cells all that acts on the cells above them. */
static void add_nodal_forces(const WlBatches *batches, const WlCut *cut, const WlTensor *stresses, Sums *sums)
{
  const WlModel *model = batches->model;
  const WlMesh *mesh   = &model->part.mesh;
  double *forces       = WL_NEW(double, wl_local_unknowns(model));
  find_cut_forces(batches, cut, stresses, forces);
  for (int node = 0; node < mesh->node_count; node++) {
    if (!wl_is_upper(cut, mesh->coordinates[node])) continue;
    double force[3] = {0};
    for (int i = 0; i < model->dimension; i++) force[i] = forces[model->dimension * node + i];
    wl_wrench_add(cut, mesh->coordinates[node], 1, force, &sums->wrench);
    sums->force_scale += sqrt(wl_dot(force, force));
  }
  free(forces);
}

static void add_wrench(double factor, const WlWrench *wrench, Sums *sums)
{
  for (int i = 0; i < 3; i++) {
    sums->wrench.force[i] += factor * wrench->force[i];
    sums->wrench.moment[i] += factor * wrench->moment[i];
  }
}

static void add_loads(const Section *section, double load_factor, Sums *sums)
{
  const WlDeck *deck = section->cut.model->deck;
  for (int i = 0; i < deck->load_count; i++) {
    WlLoadSpec load = deck->loads[i];
    load.level += load_factor * load.rise;
    const WlCutLoad own = load.rise == 0 ? section->loads[i] : wl_cut_load(&section->cut, &load, 0);
    const double factor = load.constant || load.rise != 0 ? 1 : load_factor;
    add_wrench(factor, &own.correction, sums);
    sums->uplift += factor * own.uplift;
  }
}

/* A mirror image takes the force across its plane, and the moments about the axes within that. */
static void cancel_by_symmetry(const WlCut *cut, WlWrench *wrench)
{
  const WlMesh *mesh = &cut->model->part.mesh;
  for (const WlMirror *mirror = mesh->mirrors; mirror < mesh->mirrors + mesh->mirror_count; mirror++) {
    if (!cut->meets_mirror[mirror - mesh->mirrors] || fabs(cut->up[mirror->axis]) > RIGHT_ANGLE_TOLERANCE) continue;
    for (int i = 0; i < 3; i++) (i == mirror->axis ? wrench->force : wrench->moment)[i] = 0;
  }
}

static double sliding_factor(const WlCut *cut, const Sums *sums, double normal_force, double shear_force)
{
  const WlSectionSpec *spec = cut->spec;
  if (isnan(spec->friction_angle) && isnan(spec->cohesion)) return NAN;
  if (shear_force <= NEGLIGIBLE_FORCE * sums->force_scale) return NAN;
  const double friction = isnan(spec->friction_angle) ? 0 : tan(spec->friction_angle * M_PI / 180);
  const double cohesion = isnan(spec->cohesion) ? 0 : spec->cohesion;
  return (cohesion * fmax(cut->area - sums->cracked_area, 0) + friction * fmax(normal_force, 0)) / shear_force;
}

/* The length of a vector's part within the plane. */
static double size_in_plane(const double normal[3], const double vector[3])
{
  double product[3];
  wl_cross(normal, vector, product);
  return sqrt(wl_dot(product, product));
}

static void fill_values(const WlCut *cut, const Sums *sums, double *values)
{
  const double *normal = cut->spec->normal;
  double *force        = values + WL_FORCE_VECTOR;
  double *moment       = values + WL_MOMENT_VECTOR;
  const double side    = wl_dot(normal, cut->up) > 0 ? 1 : -1;
  for (int i = 0; i < 3; i++) {
    force[i]                        = side * sums->wrench.force[i];
    moment[i]                       = side * sums->wrench.moment[i];
    values[WL_SECTION_CENTROID + i] = cut->centroid[i];
  }
  const bool plane          = cut->model->dimension == 2;
  const double normal_force = -wl_dot(normal, force);
  const bool has_resultant  = fabs(normal_force) > NEGLIGIBLE_FORCE * sums->force_scale;
  values[WL_NORMAL_FORCE]   = normal_force;
  /* A plane model has signs, along the normal turned clockwise by a right angle. */
  values[WL_SHEAR_FORCE]      = plane ? normal[1] * force[0] - normal[0] * force[1] : size_in_plane(normal, force);
  values[WL_MOMENT]           = plane ? -moment[2] : size_in_plane(normal, moment);
  values[WL_ECCENTRICITY]     = has_resultant ? values[WL_MOMENT] / (plane ? normal_force : fabs(normal_force)) : NAN;
  values[WL_CRACKED_FRACTION] = fmin(sums->cracked_area / cut->area, 1);
  values[WL_SLIDING_FACTOR]   = sliding_factor(cut, sums, normal_force, fabs(values[WL_SHEAR_FORCE]));
  values[WL_UPLIFT]           = sums->uplift;
  values[WL_SECTION_AREA]     = cut->area;
}

static Sums sum_section(const WlSections *sections, const Section *section, const WlBody *body,
                        const WlTensor *stresses, double load_factor)
{
  const WlSectionCracks cracks = wl_section_cracks(&section->cut, body);
  Sums sums                    = {.wrench = cracks.water, .cracked_area = cracks.area};
  sums.uplift                  = wl_dot(cracks.water.force, section->cut.up);
  add_nodal_forces(sections->batches, &section->cut, stresses, &sums);
  add_loads(section, load_factor, &sums);
  return sums;
}

PetscErrorCode wl_sections_read(const WlSections *sections, WlBody *body, double load_factor, double *readings)
{
  PetscFunctionBeginUser;
  const WlModel *model = sections->batches->model;
  const int count      = model->deck->section_count;
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const WlState *state = wl_body_state(body);
  WlTensor *stresses   = WL_NEW(WlTensor, model->point_count);
  wl_point_strains(sections->batches, state->displacement, stresses);
  wl_state_stresses(model, state, stresses);
  wl_add_crack_pressures(body, stresses);

  Sums *sums = WL_NEW(Sums, count);
  for (int s = 0; s < count; s++) sums[s] = sum_section(sections, &sections->items[s], body, stresses, load_factor);
  free(stresses);
  PetscCall(wl_sum(model->comm, count * (int)(sizeof(Sums) / sizeof(double)), (double *)sums));
  for (int s = 0; s < count; s++) {
    cancel_by_symmetry(&sections->items[s].cut, &sums[s].wrench);
    fill_values(&sections->items[s].cut, &sums[s], readings + wl_first_section_reading(model->deck, s));
  }
  free(sums);
  PetscFunctionReturn(PETSC_SUCCESS);
}
