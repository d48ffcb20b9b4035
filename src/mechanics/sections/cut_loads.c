#include "mechanics/sections/cut_loads.h"

#include "fem/loads.h"
#include "mesh/queries.h"

typedef struct {
  const WlCut *cut;
  const WlLoadSpec *load;
  double measure;
  int dimension; /* of the load's region */
  int last_cell;
  WlCutLoad result;
} Integration;

/* The force for each unit of the sample's measure. */
static void find_intensity(const Integration *integration, const WlRegionSample *sample, double intensity[3])
{
  const WlModel *model   = integration->cut->model;
  const WlLoadSpec *load = integration->load;
  const double share     = sample->across >= 0 ? 0.5 : 1;
  double factor          = 0;
  switch (load->type) {
  case WL_GRAVITY: factor = model->deck->materials[model->part.mesh.materials[sample->cell]].density; break;
  case WL_FORCE: factor = share / integration->measure; break;
  case WL_TRACTION: factor = share; break;
  case WL_PRESSURE:
  case WL_HYDROSTATIC:
  case WL_WESTERGAARD: wl_pressure_traction(model, load, sample, intensity); return;
  case WL_DISPLACEMENT:
  case WL_TEMPERATURE: break;
  }
  for (int i = 0; i < 3; i++) intensity[i] = factor * load->vector[i];
}

static void add_upper_part(const WlModel *model, const WlRegionSample *sample, void *context)
{
  Integration *integration = context;
  double intensity[3];
  find_intensity(integration, sample, intensity);
  if (integration->dimension < model->dimension) {
    wl_wrench_add(integration->cut, sample->x, sample->measure, intensity, &integration->result.correction);
  } else if (sample->cell != integration->last_cell) { /* a body force is uniform in a cell */
    double centroid[3];
    const double volume = wl_upper_volume(integration->cut, sample->cell, centroid);
    wl_wrench_add(integration->cut, centroid, volume, intensity, &integration->result.correction);
    integration->last_cell = sample->cell;
  }
}

/* A face in the plane belongs to the upper part, since its cell does. */
static void add_face_in_plane(Integration *integration, const WlRegionSample *sample, const double intensity[3])
{
  const WlCut *cut      = integration->cut;
  const WlLoadType type = integration->load->type;
  wl_wrench_add(cut, sample->x, sample->measure, intensity, &integration->result.correction);
  if (cut->areas[sample->cell] > 0 && type != WL_FORCE && type != WL_TRACTION)
    integration->result.uplift += sample->measure * wl_dot(intensity, cut->up);
}

static void remove_nodal_shares(const WlModel *model, const WlRegionSample *sample, void *context)
{
  Integration *integration = context;
  const WlCut *cut         = integration->cut;
  const WlMesh *mesh       = &model->part.mesh;
  double intensity[3];
  find_intensity(integration, sample, intensity);
  for (int a = 0; a < wl_cell_node_count(mesh, sample->cell); a++) {
    const double *x = mesh->coordinates[wl_cell_nodes(mesh, sample->cell)[a]];
    if (wl_is_upper(cut, x))
      wl_wrench_add(cut, x, -sample->measure * sample->shapes[a], intensity, &integration->result.correction);
  }
  if (sample->face >= 0 && wl_face_in_plane(cut, (WlMember){sample->cell, sample->face}))
    add_face_in_plane(integration, sample, intensity);
}

WlCutLoad wl_cut_load(const WlCut *cut, const WlLoadSpec *load, double measure)
{
  const WlModel *model = cut->model;
  const int dimension  = load->region.count ? wl_region_dimension(&model->part.mesh, &load->region) : model->dimension;
  Integration integration = {.cut = cut, .load = load, .measure = measure, .dimension = dimension, .last_cell = -1};
  /* A force at a node is in the right place already. */
  if (load->type == WL_DISPLACEMENT || load->type == WL_TEMPERATURE || dimension == 0) return integration.result;

  WlPortion portion = {.cells = cut->cells};
  if (load->type == WL_HYDROSTATIC || load->type == WL_WESTERGAARD)
    portion.bounds[portion.bound_count++] =
        (WlHalfSpace){.up = {load->up[0], load->up[1], load->up[2]}, .level = load->level};
  wl_visit_portion(model, &load->region, &portion, remove_nodal_shares, &integration);
  portion.bounds[portion.bound_count++] = wl_upper_half_space(cut);
  wl_visit_portion(model, &load->region, &portion, add_upper_part, &integration);
  return integration.result;
}
