#include "hazard/entry.h"

#include "base/memory.h"

static double layer_thickness(const WlFailureSpec *spec, const WlMaterialSpec *material)
{
  return spec->averaging == WL_AVERAGE_BOUNDARY_LAYER && material->statistics.given ? material->statistics.rve_size : 0;
}

static WlNonlocalParams kernel_of(const WlFailureSpec *spec, const WlMaterialSpec *material)
{
  if (!material->statistics.given || spec->averaging == WL_AVERAGE_NONE) return (WlNonlocalParams){0};
  if (spec->averaging != WL_AVERAGE_BOUNDARY_LAYER) return material->nonlocal;
  return (WlNonlocalParams){.kernel = WL_BELL, .length = layer_thickness(spec, material)};
}

double wl_thickest_layer(const WlDeck *deck, const WlFailureSpec *spec)
{
  double thickest = 0;
  for (int m = 0; m < deck->material_count; m++) thickest = fmax(thickest, layer_thickness(spec, &deck->materials[m]));
  return thickest;
}

PetscErrorCode wl_entry_law(MPI_Comm comm, const WlFailureSpec *spec, const WlMaterialSpec *material, WlGraft *law)
{
  PetscFunctionBeginUser;
  const WlStatistics *statistics = &material->statistics;
  *law                           = wl_graft_tail(statistics->modulus, statistics->scale, statistics->threshold);
  WlError error;
  if (spec->model == WL_CHAIN && wl_graft_create(statistics, law, &error) != WL_OK)
    WL_RAISE(comm, error.status, "%s.statistics: %s", material->place, error.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool excludes_sides(const WlMesh *mesh, const WlFailureSpec *spec)
{
  for (int g = 0; g < mesh->group_count; g++)
    if (mesh->groups[g].dimension < mesh->dimension && wl_region_has(mesh, &spec->exclude, g)) return true;
  return false;
}

static PetscErrorCode make_link(const WlModel *model, const WlFailureSpec *spec, const WlMaterialSpec *material,
                                WlLink *link)
{
  PetscFunctionBeginUser;
  const WlStatistics *statistics = &material->statistics;
  const double rve               = statistics->rve_volume > 0 ? statistics->rve_volume / model->deck->thickness
                                                              : pow(statistics->rve_size, model->dimension);
  const double side              = statistics->rve_size > 0 ? statistics->rve_size : cbrt(statistics->rve_volume);
  link->density                  = (1 << model->part.mesh.mirror_count) / rve;
  link->principal_count          = spec->model == WL_CHAIN ? 1 : 3;
  link->layer                    = layer_thickness(spec, material);
  if (excludes_sides(&model->part.mesh, spec))
    link->exclude_radius = spec->exclude_radius > 0 ? spec->exclude_radius : side;
  PetscCall(wl_entry_law(model->comm, spec, material, &link->law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_excluded(WlEntry *entry)
{
  PetscFunctionBeginUser;
  const WlModel *model  = entry->cells->model;
  const WlMesh *mesh    = &model->part.mesh;
  entry->excluded_cells = WL_NEW(int, entry->cells->halo.count);
  for (int g = 0; g < mesh->group_count; g++) {
    if (mesh->groups[g].dimension < mesh->dimension || !wl_region_has(mesh, &entry->spec->exclude, g)) continue;
    for (int m = 0; m < mesh->groups[g].count; m++) entry->excluded_cells[mesh->groups[g].members[m].cell] = true;
  }
  PetscCall(wl_halo_exchange(&entry->cells->halo, sizeof(int), entry->excluded_cells));

  double reach = 0;
  for (int m = 0; m < model->deck->material_count; m++)
    if (entry->links[m].exclude_radius > 0)
      reach = fmax(reach, 2 * entry->links[m].exclude_radius + entry->links[m].layer);
  if (reach > 0) PetscCall(wl_surface_of_region(model, &entry->spec->exclude, reach, &entry->excluded));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_entry_create(const WlFailureSpec *spec, const WlCells *cells, const WlSurface *surface,
                               WlEntry *entry)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = cells->model->deck;
  *entry             = (WlEntry){.spec    = spec,
                                 .cells   = cells,
                                 .surface = surface,
                                 .links   = WL_NEW(WlLink, deck->material_count),
                                 .kernels = WL_NEW(WlNonlocalParams, deck->material_count),
                                 .weibull = spec->model != WL_CHAIN};
  for (int m = 0; m < deck->material_count; m++) {
    const WlStatistics *statistics = &deck->materials[m].statistics;
    if (!statistics->given) continue;
    PetscCall(make_link(cells->model, spec, &deck->materials[m], &entry->links[m]));
    entry->kernels[m] = kernel_of(spec, &deck->materials[m]);
    if (statistics->threshold != 0 || (entry->modulus > 0 && statistics->modulus != entry->modulus))
      entry->weibull = false;
    entry->modulus = fmax(entry->modulus, statistics->modulus);
  }
  PetscCall(find_excluded(entry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_entry_free(WlEntry *entry)
{
  free(entry->links);
  free(entry->kernels);
  free(entry->excluded_cells);
  wl_surface_free(&entry->excluded);
  *entry = (WlEntry){0};
}

double wl_entry_clearance(const WlEntry *entry, const WlLink *link, const WlVicinity *vicinity, const double x[3],
                          double limit)
{
  const double far   = link->layer + limit;
  const double depth = link->layer > 0 ? wl_vicinity_nearest(vicinity, x, far, NULL) : far;
  if (depth < far) limit = depth - link->layer;
  if (link->exclude_radius == 0) return limit;
  const WlContact excluded = wl_surface_nearest(&entry->excluded, x, fmax(link->exclude_radius + limit, 0));
  return excluded.facet ? excluded.distance - link->exclude_radius : limit;
}

int wl_link_stresses(const WlLink *link, const WlStressParts *stress, int part_count, double load, double values[3])
{
  wl_parts_principal_values(stress, part_count, load, values);
  return wl_link_counted(link, values);
}
