#include "analysis/series/series_start.h"

#include <sys/stat.h>

#include "analysis/changes.h"
#include "input/deck/read.h"
#include "mesh/gmsh/gmsh.h"
#include "output/fits/series_files.h"
#include "output/formats/files.h"
#include "output/formats/folder.h"

/* The size at which the deck holds as written. */
static double own_size(const WlDeck *deck)
{
  const char *parameter = deck->size_effect.parameter;
  if (!parameter) return deck->nominal.size > 0 ? deck->nominal.size : 1;
  for (int i = 0; i < deck->mesh.parameter_count; i++)
    if (strcmp(deck->mesh.parameters[i].name, parameter) == 0) return deck->mesh.parameters[i].value;
  const double in_script = wl_geo_default(&deck->mesh, parameter);
  return isnan(in_script) ? deck->nominal.size / deck->mesh.scale : in_script;
}

static WlStatus check_series(const WlDeck *deck, WlError *error)
{
  const WlSizeEffectSpec *spec = &deck->size_effect;
  if (!spec->given || spec->sizes.count == 0)
    return wl_fail(error, WL_BAD_INPUT, "%s: missing key \"size_effect\", such as size_effect: {sizes: [50, 100, 200]}",
                   deck->path);
  if (spec->sizes.count == 1)
    return wl_fail(error, WL_BAD_INPUT, "%s: there is one size, and a size effect needs at least two", spec->place);
  for (int i = 0; i < spec->sizes.count; i++)
    for (int k = 0; k < i; k++)
      if (fabs(spec->sizes.values[k] / spec->sizes.values[i] - 1) < 1e-12)
        return wl_fail(error, WL_BAD_INPUT, "%s: the size %g is listed twice", spec->place, spec->sizes.values[i]);
  if (!deck->failure_count && !wl_deck_can_collapse(deck))
    return wl_fail(error, WL_BAD_INPUT,
                   "%s: an elastic body has no strength; give the deck `failure`, or a material `damage`", spec->place);
  if (!spec->parameter) return WL_OK;
  WlMeshSpec mesh      = deck->mesh;
  mesh.place           = spec->place;
  mesh.parameters      = &(WlParameter){spec->parameter, 1};
  mesh.parameter_count = 1;
  WL_TRY(wl_geo_check_parameters(&mesh, error));
  if (own_size(deck) > 0) return WL_OK;
  return wl_fail(error, WL_BAD_INPUT,
                 "%s: the loads follow the size from the deck's own, so give a positive mesh.parameters.%s",
                 spec->place, spec->parameter);
}

/* A mesh file that was only touched costs no more than each run's own, thorough check. */
static void stamp_mesh(WlSeriesResults *series)
{
  struct stat file = {0};
  stat(series->deck->mesh.file, &file);
  snprintf(series->mesh_stamp, sizeof series->mesh_stamp, "%lld %lld.%09ld", (long long)file.st_size,
           (long long)file.st_mtim.tv_sec, file.st_mtim.tv_nsec);
}

/* Whether the stored deck gives each size the same deck as now, whatever sizes it lists. */
static bool scales_alike(const WlSeriesResults *series, const char *stored_text)
{
  WlDeck stored;
  WlDeck before = {0};
  WlDeck now    = {0};
  WlError ignored;
  WlResizing resizing = series->sizes[0].resizing;
  bool alike          = wl_deck_parse(series->deck->path, stored_text, 0, NULL, &stored, &ignored) == WL_OK &&
               wl_deck_resize(series->deck, resizing, &now, &ignored) == WL_OK;
  if (alike) resizing.own_size = own_size(&stored);
  alike = alike && wl_deck_resize(&stored, resizing, &before, &ignored) == WL_OK &&
          strcmp(before.resolved, now.resolved) == 0;
  wl_deck_free(&stored);
  wl_deck_free(&before);
  wl_deck_free(&now);
  return alike;
}

static void warn_of_scaling_rule(const WlDeck *deck, WlWarnings *warnings)
{
  if (!deck->size_effect.parameter && deck->nominal.size == 0)
    wl_warn(warnings, "%s: with no `parameter` and no `nominal`, the sizes are factors on the mesh as given",
            deck->size_effect.place);
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].type == WL_GRAVITY || deck->loads[i].type == WL_HYDROSTATIC ||
        deck->loads[i].type == WL_WESTERGAARD)
      wl_warn(warnings,
              "weights are scaled as in a centrifuge, to give every size the same stresses; a real structure of "
              "another size carries more or less of its own weight, and needs a run of its own");
}

WlStatus wl_series_plan(const WlDeck *deck, WlSeriesResults *series, WlError *error)
{
  *series = (WlSeriesResults){0};
  WL_TRY(check_series(deck, error));
  *series = wl_series_results_create(deck, own_size(deck));
  warn_of_scaling_rule(deck, &series->warnings);
  stamp_mesh(series);
  return WL_OK;
}

WlStatus wl_series_resume(const char *folder, WlSeriesResults *series, WlError *error)
{
  json_t *stored = wl_series_summary_load(folder);
  if (!stored && wl_file_exists(folder, WL_SUMMARY_FILE))
    return wl_fail(error, WL_BAD_INPUT, "%s: the results there are not those of a series; name another --output",
                   folder);
  if (!stored) return WL_OK;
  double load_scale;
  const char *deck      = json_string_value(json_object_get(stored, "deck"));
  const WlStatus status = wl_check_changes(series->deck, deck, folder, WL_FOR_RESUME, &load_scale, error);
  if (status == WL_OK) wl_series_restore(stored, scales_alike(series, deck), series);
  json_decref(stored);
  return status;
}
