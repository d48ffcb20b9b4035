#include "input/deck/resizing.h"

#include <stdio.h>

#include "base/arena.h"
#include "base/memory.h"
#include "base/text.h"
#include "input/deck/read.h"
#include "input/deck/tree.h"
#include "input/deck/water_level.h"

/* The changes are made as --set would, so that the deck stored with the results is the one that was run. */
typedef struct {
  const WlDeck *deck;
  WlArena *arena;
  int count;
  size_t capacity;
  const char **assignments;
} Changes;

static void assign(Changes *changes, char *assignment)
{
  WL_RESERVE(changes->assignments, changes->capacity, changes->count + 1);
  changes->assignments[changes->count++] = wl_arena_keep(&changes->arena, assignment);
}

static void set(Changes *changes, const char *key, double value)
{
  assign(changes, wl_format("%s=%.15g", key, value));
}

static void scale_number(Changes *changes, const char *list, int index, const char *key, double value, double factor)
{
  if (fabs(value) > 0 && factor != 1) assign(changes, wl_format("%s[%d].%s=%.15g", list, index, key, value * factor));
}

static void scale_vector(Changes *changes, int load, const char *key, const double vector[3], double factor)
{
  for (int axis = 0; axis < 3; axis++) {
    char component[32];
    snprintf(component, sizeof component, "%s[%d]", key, axis);
    scale_number(changes, "loads", load, component, vector[axis], factor);
  }
}

static void scale_displacement(Changes *changes, const char *list, int index, const double displacement[3],
                               double factor)
{
  static const char *const keys[] = {"ux", "uy", "uz"};
  for (int axis = 0; axis < 3; axis++) scale_number(changes, list, index, keys[axis], displacement[axis], factor);
}

double wl_force_factor(const WlDeck *deck, double ratio)
{
  return deck->type == WL_SOLID ? ratio * ratio : ratio;
}

double wl_gauge_factor(const WlDeck *deck, int gauge, double ratio)
{
  const WlGaugeType type = deck->gauges[gauge].type;
  return type == WL_STRESS_GAUGE ? 1 : type == WL_REACTION_GAUGE ? wl_force_factor(deck, ratio) : ratio;
}

static void scale_load(Changes *changes, int index, double ratio)
{
  const WlLoadSpec *load = changes->deck->loads + index;
  if (load->is_tailwater) return;
  switch (load->type) {
  case WL_DISPLACEMENT: scale_displacement(changes, "loads", index, load->displacement, ratio); break;
  case WL_FORCE: scale_vector(changes, index, "value", load->vector, wl_force_factor(changes->deck, ratio)); break;
  case WL_TRACTION:
  case WL_TEMPERATURE: break;
  case WL_PRESSURE: scale_vector(changes, index, "gradient", load->gradient, 1 / ratio); break;
  case WL_GRAVITY: scale_vector(changes, index, "acceleration", load->vector, 1 / ratio); break;
  case WL_HYDROSTATIC:
  case WL_WESTERGAARD:
    scale_number(changes, "loads", index, "level", load->level, ratio);
    scale_number(changes, "loads", index, "unit_weight", load->unit_weight, 1 / ratio);
    scale_number(changes, "loads", index, "rise", load->rise, ratio);
    scale_number(changes, "loads", index, "tailwater.level", load->tailwater.level, ratio);
    scale_number(changes, "loads", index, "uplift.drains.distance", load->uplift.drains.distance, ratio);
    scale_number(changes, "loads", index, "uplift.drains.level", load->uplift.drains.level, ratio);
    break;
  }
}

static void scale_steps(Changes *changes, WlResizing resizing, double ratio)
{
  const WlDeck *deck       = changes->deck;
  const WlStepsSpec *steps = &deck->steps;
  if (resizing.arc_length) assign(changes, wl_format("steps={control: arc-length}"));
  else if (steps->control == WL_GAUGE_CONTROL)
    set(changes, "steps.target", steps->target * wl_gauge_factor(deck, steps->gauge, ratio));
  /* A dam may snap locally by more than any fixed share of its load, so its run goes on to collapse. */
  if (wl_deck_can_collapse(deck) && (steps->stop_at_force_ratio > 0 || !wl_holds_reservoir(deck)))
    set(changes, "steps.stop_at_force_ratio", steps->stop_at_force_ratio > 0 ? steps->stop_at_force_ratio : 0.9);
}

static void scale_geometry(Changes *changes, WlResizing resizing, double ratio)
{
  const WlDeck *deck = changes->deck;
  if (deck->size_effect.parameter)
    assign(changes,
           wl_format("mesh.parameters.%s=%s", deck->size_effect.parameter, wl_number_text(resizing.size).text));
  else set(changes, "mesh.scale", deck->mesh.scale * ratio);
  const double as_meshed = deck->size_effect.parameter ? resizing.size * deck->mesh.scale : resizing.size;
  set(changes, "nominal.size", deck->nominal.size > 0 ? deck->nominal.size * ratio : as_meshed);
  assign(changes, wl_format("size_effect=null"));
  if (deck->section_count) assign(changes, wl_format("sections=null"));
  if (deck->test_count) assign(changes, wl_format("tests=null")); /* they were measured at one size */
}

/* Regions follow mesh.scale by themselves, but not a geometry that is drawn anew at each size. */
static void scale_coordinates(WlArena **arena, WlNode *node, double ratio)
{
  double value;
  if (node->kind == WL_SCALAR_NODE && wl_parse_number(node->text, &value) == WL_NUMBER)
    node->text = wl_arena_keep(arena, wl_format("%.15g", value * ratio));
  for (WlNode *child = node->first; child; child = child->next) scale_coordinates(arena, child, ratio);
}

static WlStatus text_with_scaled_regions(Changes *changes, double ratio, const char **text, WlError *error)
{
  const WlDeck *deck = changes->deck;
  *text              = deck->resolved;
  if (!deck->region_count || !deck->size_effect.parameter) return WL_OK;
  WlNode *tree;
  WL_TRY(wl_tree_parse(&changes->arena, deck->resolved, &(WlNode){.file = deck->path}, &tree, error));
  scale_coordinates(&changes->arena, wl_node_find(tree, "regions"), ratio);
  *text = wl_arena_keep(&changes->arena, wl_tree_text(tree));
  return WL_OK;
}

WlStatus wl_deck_resize(const WlDeck *deck, WlResizing resizing, WlDeck *scaled, WlError *error)
{
  Changes changes    = {.deck = deck};
  const double ratio = resizing.size / resizing.own_size;
  scale_geometry(&changes, resizing, ratio);
  scale_steps(&changes, resizing, ratio);
  for (int i = 0; i < deck->support_count; i++) {
    scale_displacement(&changes, "supports", i, deck->supports[i].displacement, ratio);
    scale_number(&changes, "supports", i, "normal", deck->supports[i].normal, ratio);
  }
  for (int i = 0; i < deck->load_count; i++) scale_load(&changes, i, ratio);
  const char *text;
  WlStatus status = text_with_scaled_regions(&changes, ratio, &text, error);
  if (status == WL_OK) status = wl_deck_parse(deck->path, text, changes.count, changes.assignments, scaled, error);
  free(changes.assignments);
  wl_arena_free(&changes.arena);
  return status;
}
