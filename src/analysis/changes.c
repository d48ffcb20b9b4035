#include "analysis/changes.h"

#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "input/deck/read.h"
#include "input/deck/tree.h"
#include "input/deck/water_level.h"

/* Relative, between the factors by which two loads have grown. */
static const double LOAD_SCALE_TOLERANCE = 1e-9;

/* Keys that may change, as patterns on their paths. Whatever is not listed is refused. */
static const char *const always_free[] = {"title",    "units",       "mesh",        "steps",  "nominal", "load_measure",
                                          "lifetime", "reliability", "size_effect", "output", "tests"};
static const char *const free_on_resume[] = {"failure.*.probabilities", "failure.*.origins", "failure.*.seed",
                                             "failure.*.max_solves"};
static const char *const free_in_post[]   = {"failure", "gauges", "sections", "stability", "materials.*.statistics"};

/* The keys that give a load its size. */
static const char *const load_sizes[] = {"loads\\[*].u[xyz]",        "loads\\[*].value*",      "loads\\[*].gradient*",
                                         "loads\\[*].acceleration*", "loads\\[*].unit_weight", "loads\\[*].change",
                                         "loads\\[*].faces.*"};

typedef struct {
  const WlDeck *deck;
  const char *folder;
  WlPurpose purpose;
  double load_scale; /* NAN until a growing load sets it */
  WlError *error;
} Comparison;

static bool matches(const char *path, int count, const char *const *patterns)
{
  for (int i = 0; i < count; i++)
    if (fnmatch(patterns[i], path, 0) == 0) return true;
  return false;
}

/* The index of a node's ancestor, or of itself, within its top-level section. */
static int entry_index(const WlNode *node)
{
  while (node->parent->parent->parent) node = node->parent;
  return node->index;
}

/* Averaging that no damage law uses belongs to the statistics. */
static bool is_statistical_averaging(const Comparison *comparison, const char *path, const WlNode *node)
{
  if (fnmatch("materials.*.nonlocal", path, 0) != 0) return false;
  for (int i = 0; i < comparison->deck->material_count; i++) {
    const WlMaterialSpec *material = &comparison->deck->materials[i];
    if (node->parent->key && strcmp(material->name, node->parent->key) == 0)
      return !material->damage.given ||
             (material->damage.regularization == WL_CRACK_BAND && material->damage.fracture_energy > 0);
  }
  return false;
}

/* The samples so far serve any tolerance, but the hazards of the stored steps do not. */
static bool is_sampling_tolerance(const char *path, const WlNode *node)
{
  return fnmatch("failure.*.tolerance", path, 0) == 0 && wl_node_find(node->parent, "max_solves");
}

/* Cuts shape the solution where a damage law's average looks at the free surface. */
static bool is_statistical_cut(const WlDeck *deck, const char *path)
{
  for (const WlMaterialSpec *material = deck->materials; material < deck->materials + deck->material_count; material++)
    if (material->damage.given && material->damage.regularization == WL_NONLOCAL_DAMAGE &&
        wl_kernel_shrinks(&material->nonlocal))
      return false;
  return strcmp(path, "model.cuts") == 0;
}

static bool may_change(const Comparison *comparison, const char *path, const WlNode *node)
{
  if (is_sampling_tolerance(path, node)) return true;
  if (matches(path, WL_COUNT(always_free), always_free)) return true;
  if (comparison->purpose == WL_FOR_RESUME) return matches(path, WL_COUNT(free_on_resume), free_on_resume);
  return matches(path, WL_COUNT(free_in_post), free_in_post) || is_statistical_averaging(comparison, path, node) ||
         is_statistical_cut(comparison->deck, path);
}

/* The section `regions`, or one of its entries. */
static bool is_whole_region(const WlNode *node)
{
  if (node->parent->parent) node = node->parent;
  return !node->parent->parent && strcmp(node->key, "regions") == 0;
}

static const char *describe(const WlNode *node)
{
  return !node ? "absent" : node->kind == WL_SCALAR_NODE ? node->text : "given";
}

static WlStatus refuse(const Comparison *comparison, const char *path, const WlNode *now, const WlNode *before)
{
  const char *remedy =
      comparison->purpose == WL_FOR_POST ? "post only adds statistics to the stored solution, so use `weaklink run`"
      : strncmp(path, "loads", 5) == 0
          ? "a run resumes with the same loads, or with all growing loads larger by one factor; --overwrite starts anew"
          : "undo the change to resume, or start anew with --overwrite";
  return wl_fail(comparison->error, WL_BAD_INPUT, "%s: %s: is %s, but was %s in the run stored in %s; %s",
                 comparison->deck->path, path, describe(now), describe(before), comparison->folder, remedy);
}

static bool is_growing_size(const WlDeck *deck, const char *path, const WlNode *node)
{
  if (strncmp(path, "loads[", 6) != 0) return false;
  const WlLoadSpec *load = &deck->loads[entry_index(node)];
  if (load->constant) return false;
  if (load->type == WL_WESTERGAARD) return fnmatch("*.coefficient", path, 0) == 0;
  return matches(path, WL_COUNT(load_sizes), load_sizes);
}

/* A view has no size in the deck, so it cannot grow with the other loads. */
static bool has_growing_view(const WlDeck *deck)
{
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].temperature.view && !deck->loads[i].constant) return true;
  return false;
}

static bool same_scalar(Comparison *comparison, const char *path, const WlNode *now, const WlNode *before)
{
  double value, stored;
  if (wl_parse_number(now->text, &value) != WL_NUMBER || wl_parse_number(before->text, &stored) != WL_NUMBER)
    return strcmp(now->text, before->text) == 0;
  /* A level that rises would not follow the other loads. */
  const bool may_scale = comparison->purpose == WL_FOR_RESUME && stored != 0 && !wl_rising_water(comparison->deck) &&
                         is_growing_size(comparison->deck, path, now);
  if (!may_scale) return value == stored;
  if (isnan(comparison->load_scale)) comparison->load_scale = value / stored;
  return comparison->load_scale >= 1 &&
         fabs(value / stored - comparison->load_scale) <= LOAD_SCALE_TOLERANCE * comparison->load_scale;
}

/* The child of `parent` that stands where `child` does in the other tree. */
static const WlNode *counterpart(const WlNode *parent, const WlNode *child)
{
  for (const WlNode *other = parent->first; other; other = other->next)
    if (parent->kind == WL_MAP_NODE ? strcmp(other->key, child->key) == 0 : other->index == child->index) return other;
  return NULL;
}

static WlStatus compare(Comparison *comparison, const char *path, const WlNode *now, const WlNode *before);

static WlStatus compare_child(Comparison *comparison, const char *path, const WlNode *now, const WlNode *before)
{
  const WlNode *child   = now ? now : before;
  char *inner           = child->parent->kind == WL_MAP_NODE ? wl_format("%s%s%s", path, *path ? "." : "", child->key)
                                                             : wl_format("%s[%d]", path, child->index);
  const WlStatus status = may_change(comparison, inner, child) ? WL_OK : compare(comparison, inner, now, before);
  free(inner);
  return status;
}

static WlStatus compare(Comparison *comparison, const char *path, const WlNode *now, const WlNode *before)
{
  /* A region may come or go, since the keys that use it are compared too. */
  if ((!now || !before) && is_whole_region(now ? now : before)) return WL_OK;
  if (!now || !before || now->kind != before->kind || !same_scalar(comparison, path, now, before))
    return refuse(comparison, path, now, before);
  for (const WlNode *child = now->first; child; child = child->next)
    WL_TRY(compare_child(comparison, path, child, counterpart(before, child)));
  for (const WlNode *child = before->first; child; child = child->next)
    if (!counterpart(now, child)) WL_TRY(compare_child(comparison, path, NULL, child));
  return WL_OK;
}

static WlStatus compare_texts(Comparison *comparison, const char *stored_text, WlArena **arena)
{
  const WlNode origin = {.file = comparison->folder};
  WlNode *now, *before;
  WL_TRY(wl_tree_parse(arena, comparison->deck->resolved, &origin, &now, comparison->error));
  WL_TRY(wl_tree_parse(arena, stored_text, &origin, &before, comparison->error));
  return compare(comparison, "", now, before);
}

/* The stored deck is resolved anew, so that a key that a later version has added gets its default on both sides. */
WlStatus wl_check_changes(const WlDeck *deck, const char *stored_deck, const char *folder, WlPurpose purpose,
                          double *load_scale, WlError *error)
{
  WlDeck stored;
  WL_TRY(wl_deck_parse(folder, stored_deck, 0, NULL, &stored, error));
  Comparison comparison = {deck, folder, purpose, has_growing_view(deck) ? 1 : NAN, error};
  const WlStatus status = compare_texts(&comparison, stored.resolved, &stored.arena);
  wl_deck_free(&stored);
  *load_scale = isnan(comparison.load_scale) ? 1 : comparison.load_scale;
  return status;
}
