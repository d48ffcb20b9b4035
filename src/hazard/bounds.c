#include "hazard/bounds.h"

#include "base/memory.h"
#include "geometry/box_maxima.h"

/* The relative error of a rough average is below this. */
static const double ROUGH_ERROR = 0.01;

/* Nodal averages bound the hazard in cells of up to this many nonlocal lengths. */
static const double SMALL_CELL = 1.5;

/* A stress below this share of the field's largest is the solver's rounding. */
static const double NOISE = 1e-6;

struct WlNodalAverage {
  int material_plus_one; /* 0 until it is made */
  WlStressParts stress;
};

typedef struct WlKeptBounds {
  double load;
  double *stresses;
  struct WlKeptBounds *next;
} KeptBounds;

WlBounds wl_bounds_create(const WlEntry *entry)
{
  const WlCells *cells = entry->cells;
  WlBounds bounds      = {0};
  size_t capacity      = 0;
  for (int i = 0; i < cells->halo.count; i++) {
    const int cell = cells->tree.order[i];
    if (cell >= cells->halo.owned) continue;
    const int face_count = wl_link_of(entry, cell)->layer > 0 ? wl_topology_of(&cells->cells[cell])->face_count : 0;
    WL_RESERVE(bounds.parts, capacity, bounds.count + 1 + face_count);
    if (wl_entry_counts(entry, cell)) bounds.parts[bounds.count++] = (WlBoundedPart){.cell = cell, .face = WL_VOLUME};
    for (int face = 0; face < face_count; face++)
      if (cells->model->part.mesh.across[cell][face] == WL_FREE_SURFACE)
        bounds.parts[bounds.count++] = (WlBoundedPart){.cell = cell, .face = face};
  }
  return bounds;
}

void wl_bounds_free(WlBounds *bounds)
{
  free(bounds->parts);
  free(bounds->hazards);
  free(bounds->unit_stresses);
  free(bounds->nodal_averages);
  while (bounds->kept) {
    KeptBounds *next = bounds->kept->next;
    free(bounds->kept->stresses);
    free(bounds->kept);
    bounds->kept = next;
  }
  *bounds = (WlBounds){0};
}

/* Adds to the stresses of up to WL_LANES cells the largest value within their reach. */
static void add_largest(const WlEntry *entry, const WlBoxValues *values, int count, const int *list, double *stresses)
{
  WlBoxQueries queries = {.largest = (WlLanes){0} + INFINITY};
  for (int lane = 0; lane < count; lane++) {
    const WlCell *cell = &entry->cells->cells[list[lane]];
    for (int i = 0; i < 3; i++) {
      queries.low[i][lane]  = cell->box.low[i];
      queries.high[i][lane] = cell->box.high[i];
    }
    queries.distance[lane] = wl_kernel_reach(&entry->kernels[cell->material]);
    queries.largest[lane]  = values->values[list[lane]];
  }
  wl_box_values_raise(values, &queries);
  for (int lane = 0; lane < count; lane++) stresses[list[lane]] += queries.largest[lane];
}

/* A bound on the stress in each part's cell: an average cannot exceed the largest value in reach. */
static double *stress_bounds(const WlBounds *bounds, const WlIntegrand *integrand, double load)
{
  const WlStressSource *source = &integrand->source;
  const WlEntry *entry         = integrand->entry;
  const WlCells *cells         = entry->cells;
  double *stresses = source->local ? wl_field_peaks(source->local, load) : WL_NEW(double, cells->halo.owned);
  if (!source->averaged) return stresses;

  double *peaks = wl_field_peaks(source->averaged, source->sign * load);
  for (int cell = 0; cell < cells->halo.count; cell++)
    if (wl_link_of(entry, cell)->density == 0) peaks[cell] = -INFINITY;
  WlBoxValues values = wl_box_values(&cells->tree, peaks);
  for (int s = 0; s < bounds->count;) {
    int list[WL_LANES];
    int count = 0;
    for (; s < bounds->count && count < WL_LANES; s++)
      if (s == 0 || bounds->parts[s - 1].cell != bounds->parts[s].cell) list[count++] = bounds->parts[s].cell;
    add_largest(entry, &values, count, list, stresses);
  }
  free(values.maxima);
  free(peaks);
  return stresses;
}

static const double *kept_bounds(WlBounds *bounds, const WlIntegrand *integrand, double load)
{
  for (const KeptBounds *kept = bounds->kept; kept; kept = kept->next)
    if (kept->load == load) return kept->stresses;
  const KeptBounds added = {load, stress_bounds(bounds, integrand, load), bounds->kept};
  bounds->kept           = wl_duplicate(&added, 1, sizeof added);
  return added.stresses;
}

/* The largest stress is convex in the load, so its chord between two powers of two bounds it, and all the levels and
   passes share a few searches. For the caller to free. */
static double *chord_bounds(WlBounds *bounds, const WlIntegrand *integrand, double load)
{
  const int count    = integrand->entry->cells->halo.owned;
  const double start = load > 0 ? exp2(floor(log2(load))) : load;
  double *stresses   = wl_duplicate(kept_bounds(bounds, integrand, start), (size_t)count, sizeof *stresses);
  if (load == start) return stresses;
  const double *ends = kept_bounds(bounds, integrand, 2 * start);
  const double share = load / start - 1;
  for (int cell = 0; cell < count; cell++)
    if (isfinite(stresses[cell])) stresses[cell] += share * (ends[cell] - stresses[cell]);
  return stresses;
}

/* A bound on a part's RVEs, times the principal stresses that count. A face's layer may fan out. */
static double most_links(const WlEntry *entry, WlBoundedPart part)
{
  const int dimension = entry->cells->model->dimension;
  const WlCell *cell  = &entry->cells->cells[part.cell];
  const WlLink *link  = wl_link_of(entry, part.cell);
  const double layer  = link->layer * (cell->size + link->layer) * (dimension == 3 ? cell->size : 1);
  return link->density * (part.face == WL_VOLUME ? cell->volume : layer) * (link->principal_count > 1 ? dimension : 1);
}

/* Fills in the logarithm of a bound on one RVE's hazard for each part, and returns the largest anywhere. */
static double bound_level(WlBounds *bounds, const WlIntegrand *integrand, int level, const double *stresses,
                          double factor)
{
  const WlStressField *field = integrand->source.local ? integrand->source.local : integrand->source.averaged;
  const double noise         = NOISE * field->magnitude * integrand->levels.loads[level];
  double largest             = -INFINITY;
  for (int s = 0; s < bounds->count; s++) {
    const int cell      = bounds->parts[s].cell;
    const double stress = factor * stresses[cell];
    const double bound =
        stress > noise ? wl_graft_log_hazard(&wl_link_of(integrand->entry, cell)->law, stress) : -INFINITY;
    bounds->hazards[(size_t)s * integrand->levels.count + level] = bound;
    if (bound > largest) largest = bound;
  }
  return largest;
}

PetscErrorCode wl_bounds_update(WlBounds *bounds, WlIntegrand *integrand)
{
  PetscFunctionBeginUser;
  const WlLevels *levels = &integrand->levels;
  bounds->hazards        = wl_reallocate(bounds->hazards, (size_t)bounds->count * levels->count, sizeof(double));
  if (integrand->part_count == 1 && !bounds->unit_stresses) bounds->unit_stresses = stress_bounds(bounds, integrand, 1);
  for (int k = 0; k < levels->count; k++) {
    double *own = bounds->unit_stresses ? NULL : chord_bounds(bounds, integrand, levels->loads[k]);
    integrand->shifts[k] =
        bound_level(bounds, integrand, k, own ? own : bounds->unit_stresses, own ? 1 : levels->loads[k]);
    free(own);
  }
  PetscCall(wl_max(integrand->entry->cells->model->comm, levels->count, integrand->shifts));
  for (int k = 0; k < levels->count; k++)
    if (integrand->shifts[k] == -INFINITY) integrand->shifts[k] = 0;

  for (int s = 0; s < bounds->count; s++) {
    WlBoundedPart *part = &bounds->parts[s];
    const double links  = part->integrated ? 0 : most_links(integrand->entry, *part);
    double *hazards     = bounds->hazards + (size_t)s * levels->count;
    for (int k = 0; k < levels->count; k++) hazards[k] = links * exp(hazards[k] - integrand->shifts[k]);
    part->tightened = false;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rough average at a corner. The cells at a node share it, unless a slit may part what they see. */
static WlStressParts nodal_average(WlBounds *bounds, WlIntegrand *integrand, int index, int corner)
{
  const WlEntry *entry = integrand->entry;
  const WlMesh *mesh   = &entry->cells->model->part.mesh;
  const WlCell *cell   = &entry->cells->cells[index];
  const double *node   = mesh->coordinates[wl_cell_nodes(mesh, index)[corner]];
  const bool apart =
      entry->kernels[cell->material].line_of_sight && wl_surface_nearest(entry->surface, node, 1e-6 * cell->size).facet;
  if (!bounds->nodal_averages) bounds->nodal_averages = WL_NEW(struct WlNodalAverage, mesh->node_count);
  struct WlNodalAverage *known = &bounds->nodal_averages[wl_cell_nodes(mesh, index)[corner]];
  if (apart || known->material_plus_one != cell->material + 1) {
    const bool inward = apart || entry->surface->joint_count > 0; /* a node in a joint would see both its sides */
    double x[3];
    for (int i = 0; i < 3; i++) x[i] = node[i] + (inward ? 1e-4 * (cell->centre[i] - node[i]) : 0);
    wl_averager_focus(integrand->averager, cell->material, &cell->box, WL_ROUGH_QUALITY);
    *known = (struct WlNodalAverage){cell->material + 1, wl_averager_at(integrand->averager, x)};
  }
  return wl_integrand_stress(integrand, index, wl_topology_of(cell)->corners[corner], known->stress);
}

/* The hazard is convex in the stress, so its mean over the corners bounds it where the stress is linear. In between,
   the average bends towards the cell's own stress, the more so the larger the cell. The rough rule errs by less than
   a hundredth. */
static void bound_by_nodal_averages(WlBounds *bounds, WlIntegrand *integrand, int index, double length,
                                    double hazards[])
{
  const WlCell *cell = &integrand->entry->cells->cells[index];
  const int corners  = wl_topology_of(cell)->corner_count;
  double centre[3];
  double sums[WL_MAX_LEVELS] = {0};
  double plain[WL_MAX_LEVELS];
  double bent[WL_MAX_LEVELS];
  wl_reference_centre(wl_topology_of(cell), centre);
  WlStressParts stresses[WL_MAX_NODES];
  WlStressParts excess = wl_integrand_unaveraged(integrand, index, centre);
  for (int corner = 0; corner < corners; corner++) {
    stresses[corner] = nodal_average(bounds, integrand, index, corner);
    excess           = wl_parts_add_scaled(excess, -1.0 / corners, stresses[corner]);
  }
  const double pull = fmin(1, 2 * (cell->size / length) * (cell->size / length));
  for (int corner = 0; corner < corners; corner++) {
    const WlStressParts stress = wl_parts_add_scaled(stresses[corner], ROUGH_ERROR, stresses[corner]);
    const WlStressParts pulled = wl_parts_add_scaled(stress, pull, excess);
    wl_integrand_hazards(integrand, index, &stress, plain);
    wl_integrand_hazards(integrand, index, &pulled, bent);
    for (int k = 0; k < integrand->levels.count; k++) sums[k] += fmax(plain[k], bent[k]);
  }
  for (int k = 0; k < integrand->levels.count; k++) hazards[k] = fmin(hazards[k], cell->volume * sums[k] / corners);
}

void wl_bounds_tighten(WlBounds *bounds, WlIntegrand *integrand, int index)
{
  WlBoundedPart *part = &bounds->parts[index];
  if (part->tightened || part->face != WL_VOLUME || !integrand->source.averaged) return;
  part->tightened = true;

  const WlCell *cell             = &integrand->entry->cells->cells[part->cell];
  const WlNonlocalParams *kernel = &integrand->entry->kernels[cell->material];
  const bool smooth              = !(integrand->source.local && cell->degree > 1);
  double *hazards                = bounds->hazards + (size_t)index * integrand->levels.count;
  double length                  = kernel->length; /* the shortest in the cell */
  if (wl_kernel_shrinks(kernel)) {
    const WlContact nearest =
        wl_surface_nearest(integrand->entry->surface, cell->centre, wl_kernel_reach(kernel) + cell->radius);
    length *= wl_kernel_shrinkage(kernel, fdim(nearest.distance, cell->radius));
  }
  if (smooth && cell->size < SMALL_CELL * length)
    bound_by_nodal_averages(bounds, integrand, part->cell, length, hazards);
}
