#include "input/deck/checks.h"

#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/words.h"
#include "input/deck/history_columns.h"
#include "input/deck/load_checks.h"
#include "input/deck/region_uses.h"
#include "input/deck/vertical.h"
#include "input/deck/water_checks.h"

/* A name that becomes part of a file name may triple in length there. */
enum { MAX_NAME_LENGTH = 72 };

static WlStatus check_parameter_name(const WlDeck *deck, const char *name, const WlNode *node, WlError *error)
{
  if (!wl_has_extension(deck->mesh.file, ".geo"))
    return wl_node_fail(node, error, "only a .geo file has parameters, and the mesh is %s", deck->mesh.file);
  const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789");
  if (length && !name[length]) return WL_OK;
  return wl_node_fail(node, error, "\"%.100s\" cannot be the name of a Gmsh parameter", name);
}

static const char *path_beside_deck(WlDeck *deck, const char *file)
{
  char *path = wl_arena_keep(&deck->arena, wl_path_beside(deck->path, file));
  /* A deck from Windows may part its folders with backslashes. */
  if (access(path, F_OK) != 0)
    for (char *c = path + strlen(path) - strlen(file); (c = strchr(c, '\\'));) *c = '/';
  return path;
}

WlStatus wl_check_mesh_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlMeshSpec *mesh = spec;
  if (!*mesh->file) return wl_node_fail(node, error, "the name of the file is empty");
  mesh->file = path_beside_deck(deck, mesh->file);

  const WlNode *parameters = wl_node_find(node, "parameters");
  for (const WlNode *entry = parameters ? parameters->first : NULL; entry; entry = entry->next)
    WL_TRY(check_parameter_name(deck, entry->key, entry, error));
  return WL_OK;
}

WlStatus wl_check_model_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  (void)spec;
  (void)node;
  (void)error;
  if (deck->type == WL_SOLID) deck->thickness = 1;
  return WL_OK;
}

static WlStatus check_damage(const WlMaterialSpec *material, const WlNode *node, WlError *error)
{
  const WlDamageParams *damage = &material->damage;
  if (!damage->failure_strain && !damage->fracture_energy)
    return wl_node_fail(node, error, "missing key \"failure_strain\" or \"fracture_energy\"");
  const WlNode *strain       = wl_node_find(node, wl_node_find(node, "peak_strain") ? "peak_strain" : "failure_strain");
  const double elastic_limit = damage->tensile_strength / material->young;
  if (strain && damage->failure_strain <= elastic_limit)
    return wl_node_fail(strain, error, "must be above tensile_strength/young = %g, but is %g", elastic_limit,
                        damage->failure_strain);
  if (damage->regularization == WL_NONLOCAL_DAMAGE && !material->nonlocal.length)
    return wl_node_fail(node, error,
                        "local softening depends on the mesh; give the material `nonlocal: {length: ...}`, or set "
                        "`regularization: crack-band`");
  if (strain && !material->nonlocal.length)
    return wl_node_fail(
        strain, error,
        "a crack band needs fracture_energy, or else nonlocal.length as the width that this strain refers to");
  return WL_OK;
}

WlStatus wl_check_material_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlMaterialSpec *material = spec;
  if (!material->region.count) material->region = (WlRegion){1, &material->name, material->place, WL_ON_CELLS};
  wl_note_region_use(deck, &material->region);
  if (material->damage.given) WL_TRY(check_damage(material, wl_node_find(node, "damage"), error));
  return WL_OK;
}

static WlStatus check_displacement(const WlDeck *deck, const double displacement[3], const WlNode *node, WlError *error)
{
  if (deck->type != WL_SOLID && !isnan(displacement[2]))
    return wl_node_fail(wl_node_find(node, "uz"), error, "a plane model has only ux and uy");
  if (!isnan(displacement[0]) || !isnan(displacement[1]) || !isnan(displacement[2])) return WL_OK;
  return wl_node_fail(node, error, "holds nothing; give at least one of ux, uy%s",
                      deck->type == WL_SOLID ? ", uz" : "");
}

WlStatus wl_check_support_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlSupportSpec *support = spec;
  if (isnan(support->normal)) return check_displacement(deck, support->displacement, node, error);
  support->region.use = WL_ON_FACES;
  wl_note_region_use(deck, &support->region);
  return isnan(support->displacement[2]) ? WL_OK : check_displacement(deck, support->displacement, node, error);
}

WlStatus wl_check_load_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlLoadSpec *load = spec;
  WL_TRY(wl_check_stage(load, node, error));
  if (load->type == WL_TEMPERATURE) return wl_check_temperature(deck, load, node, error);
  if (load->type == WL_DISPLACEMENT) return check_displacement(deck, load->displacement, node, error);
  if (load->type == WL_PRESSURE && !wl_node_find(node, "value") && !wl_node_find(node, "gradient"))
    return wl_node_fail(node, error, "missing key \"value\" (the pressure)");
  WL_TRY(wl_check_direction(deck, load->up, node, "up", error));
  WL_TRY(wl_check_direction(deck, load->direction, node, "direction", error));
  if (load->type != WL_GRAVITY) return WL_OK;
  for (int i = 0; i < deck->material_count; i++)
    if (deck->materials[i].density > 0) return WL_OK;
  return wl_node_fail(node, error, "gravity acts on nothing, as no material has a density");
}

WlStatus wl_check_entry_name(const WlNode *node, WlError *error)
{
  if (!*node->key || strlen(node->key) > MAX_NAME_LENGTH)
    return wl_node_fail(node, error, "a name must have from 1 to %d bytes", MAX_NAME_LENGTH);
  for (const char *c = node->key; *c; c++)
    if ((unsigned char)*c < ' ') return wl_node_fail(node, error, "a name cannot hold a control character");

  return WL_OK;
}

WlStatus wl_check_region_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlRegionSpec *region = spec;
  WL_TRY(wl_check_entry_name(node, error));
  for (const WlRegionSpec *other = deck->regions; other < region; other++)
    if (wl_same_word(other->name, region->name))
      return wl_node_fail(node, error, "differs from \"%s\" only by case", other->name);
  region->is_point = wl_node_find(node, "point") != NULL;
  if (!region->is_point && !wl_node_find(node, "box"))
    return wl_node_fail(node, error, "missing key \"point\" or \"box\"");
  /* The model is read before the regions. */
  wl_note_region_use(deck, &deck->symmetry);
  wl_note_region_use(deck, &deck->cuts);
  return WL_OK;
}

static WlStatus check_column_name(const WlDeck *deck, const WlNode *node, WlError *error)
{
  static const char *const columns[] = {WL_FIRST_HISTORY_COLUMNS, WL_LAST_HISTORY_COLUMNS};
  bool taken                         = false;
  for (int i = 0; i < WL_COUNT(columns); i++) taken |= strcmp(node->key, columns[i]) == 0;
  for (int i = 0; i < deck->failure_count; i++)
    taken |= strncmp(node->key, "pf_", 3) == 0 && strcmp(node->key + 3, deck->failures[i].name) == 0;
  return taken ? wl_node_fail(node, error, "history.csv already has a column of this name; choose another") : WL_OK;
}

WlStatus wl_check_gauge_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  const WlGaugeSpec *gauge = spec;
  WL_TRY(wl_check_entry_name(node, error));
  if (deck->type != WL_SOLID && gauge->direction == 2)
    return wl_node_fail(wl_node_find(node, "direction"), error, "a plane model has only x and y");
  if (deck->type != WL_SOLID && gauge->component > WL_XY)
    return wl_node_fail(wl_node_find(node, "component"), error, "a plane model has only xx, yy, zz and xy");
  return WL_OK;
}

WlStatus wl_check_test_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlTestSpec *test = spec;
  if (!*test->file) return wl_node_fail(node, error, "the name of the file is empty");
  test->file         = path_beside_deck(deck, test->file);
  const char **names = wl_arena_allocate(&deck->arena, (size_t)deck->gauge_count + 1, sizeof *names);
  names[0]           = "displacement";
  for (int i = 0; i < deck->gauge_count; i++)
    if (deck->gauges[i].type == WL_OPENING_GAUGE || deck->gauges[i].type == WL_DISPLACEMENT_GAUGE)
      names[i + 1] = deck->gauges[i].name;
  for (test->gauge = -1; test->gauge < deck->gauge_count; test->gauge++)
    if (names[test->gauge + 1] && strcmp(names[test->gauge + 1], test->x) == 0) return WL_OK;
  return wl_node_fail(wl_node_find(node, "x"), error, "\"%.100s\" is no gauge of an opening or a displacement; %s",
                      test->x, wl_hint(test->x, deck->gauge_count + 1, names).text);
}

WlStatus wl_check_steps_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  const WlStepsSpec *steps = spec;
  if (steps->control != WL_GAUGE_CONTROL) return WL_OK;
  const WlGaugeType type = deck->gauges[steps->gauge].type;
  if (type != WL_OPENING_GAUGE && type != WL_DISPLACEMENT_GAUGE)
    return wl_node_fail(wl_node_find(node, "gauge"), error,
                        "only a gauge of type opening or displacement can control the steps");
  return steps->target != 0 ? WL_OK : wl_node_fail(wl_node_find(node, "target"), error, "must not be 0");
}

WlStatus wl_check_load_measure(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  (void)spec;
  const char *name = deck->load_measure.name;
  if (!*name || strlen(name) > MAX_NAME_LENGTH)
    return wl_node_fail(wl_node_find(node, "name"), error, "must have from 1 to %d bytes", MAX_NAME_LENGTH);
  if (strlen(deck->load_measure.unit) > MAX_NAME_LENGTH)
    return wl_node_fail(wl_node_find(node, "unit"), error, "may have at most %d bytes", MAX_NAME_LENGTH);
  return WL_OK;
}

/* The key that a material with statistics lacks for a failure entry, or NULL. */
static const char *lacking_key(const WlFailureSpec *failure, const WlMaterialSpec *material)
{
  const WlStatistics *statistics = &material->statistics;
  if (wl_is_sampled(failure)) {
    if (!material->damage.given) return NULL;
    if (!statistics->rve_size && !statistics->correlation_length) return "statistics.rve_size";
    return statistics->cov && !statistics->graft_probability ? "statistics.graft_probability" : NULL;
  }
  if (failure->averaging <= WL_AVERAGE_INELASTIC_STRAIN && !material->nonlocal.length) return "nonlocal";
  if (failure->model != WL_CHAIN) return NULL;
  if (failure->averaging == WL_AVERAGE_BOUNDARY_LAYER && !statistics->rve_size) return "statistics.rve_size";
  if (!statistics->graft_probability) return "statistics.graft_probability";
  return statistics->cov ? NULL : "statistics.cov";
}

static WlStatus check_random_field(const WlDeck *deck, const WlNode *node, WlError *error)
{
  if (deck->symmetry.count)
    return wl_node_fail(
        node, error,
        "a random field is not symmetric, and a half model would put each weak spot on both sides at once; "
        "mesh the whole body, and leave out model.symmetry");
  bool grows = false;
  for (int i = 0; i < deck->load_count; i++) grows |= !deck->loads[i].constant;
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].type == WL_TEMPERATURE && !deck->loads[i].constant)
      return wl_node_fail(
          node, error,
          "the random-field model raises the loads to collapse, but cracks relieve a thermal stress; make "
          "the temperature constant, or use a weakest-link model");
  if (!grows)
    return wl_node_fail(node, error, "the random-field model raises the loads to their peak, but all are constant");
  for (int m = 0; m < deck->material_count; m++)
    if (deck->materials[m].statistics.given && deck->materials[m].damage.given) return WL_OK;
  return wl_node_fail(node, error, "the random-field model needs a material with both `damage` and `statistics`");
}

WlStatus wl_check_failure_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  const WlFailureSpec *failure = spec;
  WL_TRY(wl_check_entry_name(node, error));
  for (const WlFailureSpec *other = deck->failures; other < failure; other++)
    if (wl_same_word(other->name, failure->name))
      return wl_node_fail(node, error, "differs from \"%s\" only by case, which some disks ignore", other->name);

  bool has_statistics = false;
  for (const WlMaterialSpec *material = deck->materials; material < deck->materials + deck->material_count;
       material++) {
    if (!material->statistics.given) continue;
    has_statistics  = true;
    const char *key = lacking_key(failure, material);
    if (key)
      return wl_node_fail(node, error, "the %s model needs materials.%s.%s", wl_node_find(node, "model")->text,
                          material->name, key);
  }
  if (wl_is_sampled(failure)) return check_random_field(deck, node, error);
  return has_statistics ? WL_OK : wl_node_fail(node, error, "no material has `statistics`, so nothing can fail");
}

static WlStatus choose_failure(const WlDeck *deck, int *failure, const WlNode *node, WlError *error)
{
  if (!deck->failure_count) return wl_node_fail(node, error, "needs an entry under `failure`");
  if (*failure < 0 && deck->failure_count > 1)
    return wl_node_fail(node, error, "missing key \"failure\": which of the %d entries?", deck->failure_count);
  if (*failure < 0) *failure = 0;
  return WL_OK;
}

WlStatus wl_check_lifetime_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlLifetimeSpec *lifetime = spec;
  const int given = !!lifetime->temperature + !!lifetime->reference_temperature + !!lifetime->activation_temperature;
  if (given % 3)
    return wl_node_fail(node, error, "give temperature, reference_temperature and activation_temperature together");
  if (wl_deck_is_nonsmooth(deck))
    return wl_node_fail(node, error,
                        "a lifetime rests on the stresses of a linear body, and joints, `closure` or water that rises "
                        "or gets into the body make this one nonlinear");
  WL_TRY(choose_failure(deck, &lifetime->failure, node, error));
  if (!wl_is_sampled(&deck->failures[lifetime->failure])) return WL_OK;
  return wl_node_fail(node, error, "a lifetime needs a weakest-link model, such as chain; \"%s\" is random-field",
                      deck->failures[lifetime->failure].name);
}

WlStatus wl_check_reliability_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  return choose_failure(deck, &((WlReliabilitySpec *)spec)->failure, node, error);
}

WlStatus wl_check_size_effect_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  const WlSizeEffectSpec *series = spec;
  if (!series->parameter) return WL_OK;
  return check_parameter_name(deck, series->parameter, wl_node_find(node, "parameter"), error);
}

/* A deck with random-field entries alone needs no RVE, unless a threshold makes the shape depend on the scale. */
static WlStatus check_statistics(const WlDeck *deck, const WlNode *materials, WlError *error)
{
  bool only_sampled = deck->failure_count > 0;
  for (int i = 0; i < deck->failure_count; i++) only_sampled &= wl_is_sampled(&deck->failures[i]);
  for (const WlMaterialSpec *material = deck->materials; material < deck->materials + deck->material_count;
       material++) {
    const WlStatistics *statistics = &material->statistics;
    if (!statistics->given) continue;
    const WlNode *node = wl_node_find(wl_node_find(materials, material->name), "statistics");
    if (!statistics->scale && (!only_sampled || statistics->threshold > 0))
      return wl_node_fail(node, error, "missing key \"scale\"");
    if (!statistics->rve_size && !statistics->rve_volume && !only_sampled)
      return wl_node_fail(node, error, "missing key \"rve_size\" or \"rve_volume\"");
  }
  return WL_OK;
}

/* Finds the materials that one names under `nonlocal.across`. */
static WlStatus resolve_across(WlDeck *deck, WlMaterialSpec *material, const WlNode *node, WlError *error)
{
  const WlNames *across = &material->nonlocal.across;
  if (across->count == 0) return WL_OK;
  const WlNode *list = wl_node_find(wl_node_find(node, "nonlocal"), "across");
  if (!material->damage.given || material->damage.regularization != WL_NONLOCAL_DAMAGE)
    return wl_node_fail(list, error, "applies only to a material with nonlocal damage");
  const char **names = wl_arena_allocate(&deck->arena, (size_t)deck->material_count, sizeof *names);
  for (int m = 0; m < deck->material_count; m++) names[m] = deck->materials[m].name;
  for (int i = 0; i < across->count; i++) {
    const WlNode *entry = wl_node_find(node->parent, across->names[i]);
    if (!entry)
      return wl_node_fail(list, error, "no entry \"%.100s\" under materials; %s", across->names[i],
                          wl_hint(across->names[i], deck->material_count, names).text);
    across->indices[i] = entry->index;
  }
  return WL_OK;
}

WlStatus wl_check_whole_deck(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  (void)spec;
  const WlNode *gauges = wl_node_find(node, "gauges");
  for (const WlNode *gauge = gauges ? gauges->first : NULL; gauge; gauge = gauge->next)
    WL_TRY(check_column_name(deck, gauge, error));

  WL_TRY(check_statistics(deck, wl_node_find(node, "materials"), error));
  for (const WlNode *material = wl_node_find(node, "materials")->first; material; material = material->next)
    WL_TRY(resolve_across(deck, &deck->materials[material->index], material, error));

  WL_TRY(wl_check_water(deck, node, error));
  wl_choose_verticals(deck);
  bool loaded = deck->load_count > 0;
  for (int i = 0; i < deck->support_count; i++) loaded |= wl_support_moves(&deck->supports[i]);
  return loaded ? WL_OK : wl_node_fail(node, error, "the deck has no loads");
}
