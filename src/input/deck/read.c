#include "input/deck/read.h"

#include "base/encoding.h"
#include "base/memory.h"
#include "base/text.h"
#include "input/deck/schema.h"

enum { MAX_DECK_BYTES = 1 << 20 };

/* Rising water asks at what level the body fails, so the run goes to its capacity unless the deck names a control. */
static WlStatus choose_default_control(WlDeck *deck, WlNode *tree, WlError *error)
{
  const WlNode *loads   = wl_node_find(tree, "loads");
  const WlNode *steps   = wl_node_find(tree, "steps");
  const WlNode *control = steps && steps->kind == WL_MAP_NODE ? wl_node_find(steps, "control") : NULL;
  if (!loads || (steps && (steps->kind == WL_SCALAR_NODE || steps->kind == WL_LIST_NODE)) ||
      (control && control->kind != WL_NULL_NODE))
    return WL_OK;
  for (const WlNode *load = loads->first; load; load = load->next) {
    const WlNode *rise = load->kind == WL_MAP_NODE ? wl_node_find(load, "rise") : NULL;
    if (rise && rise->kind == WL_SCALAR_NODE)
      return wl_tree_override(&deck->arena, tree, "steps.control=arc-length", error);
  }
  return WL_OK;
}

static WlStatus fill(const char *text, int override_count, const char *const *overrides, WlDeck *deck, WlError *error)
{
  WlNode *tree, *resolved;
  WL_TRY(wl_tree_parse(&deck->arena, text, &(WlNode){.file = deck->path, .line = 1}, &tree, error));
  if (tree->kind == WL_BLANK_NODE) return wl_fail(error, WL_BAD_INPUT, "%s: the deck is empty", deck->path);
  if (tree->kind != WL_MAP_NODE)
    return wl_node_fail(tree, error, "not a deck: expected YAML with keys such as mesh, model and materials");
  for (int i = 0; i < override_count; i++) WL_TRY(wl_tree_override(&deck->arena, tree, overrides[i], error));
  WL_TRY(choose_default_control(deck, tree, error));
  WL_TRY(wl_deck_bind(wl_deck_schema(), deck, tree, &resolved, error));
  deck->resolved = wl_arena_keep(&deck->arena, wl_tree_text(resolved));
  return WL_OK;
}

WlStatus wl_deck_parse(const char *path, const char *text, int override_count, const char *const *overrides,
                       WlDeck *deck, WlError *error)
{
  *deck                 = (WlDeck){0};
  deck->path            = wl_arena_keep(&deck->arena, wl_format("%s", path));
  const WlStatus status = fill(text, override_count, overrides, deck, error);
  if (status != WL_OK) wl_deck_free(deck);
  return status;
}

WlStatus wl_deck_read(const char *path, int override_count, const char *const *overrides, WlDeck *deck, WlError *error)
{
  *deck = (WlDeck){0};
  if (wl_has_extension(path, ".msh") || wl_has_extension(path, ".geo"))
    return wl_fail(error, WL_BAD_INPUT, "%s: this is a mesh, not a deck; `weaklink init` writes a deck for it", path);
  char *text;
  WL_TRY(wl_text_read(path, MAX_DECK_BYTES, &text, error));
  const WlStatus status = wl_deck_parse(path, text, override_count, overrides, deck, error);
  free(text);
  return status;
}
