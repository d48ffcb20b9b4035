#include "input/deck/water_checks.h"

#include <string.h>

#include "base/arena.h"
#include "base/words.h"

static bool seeps_along(const WlLoadSpec *load, int count, int joint)
{
  for (int i = 0; i < count; i++)
    if (load->uplift.joints.indices[i] == joint) return true;
  return false;
}

static WlStatus resolve_joints(WlDeck *deck, const WlLoadSpec *load, const WlNode *list, WlError *error)
{
  const WlNames *joints = &load->uplift.joints;
  const char **names    = wl_arena_allocate(&deck->arena, (size_t)deck->joint_count + 1, sizeof *names);
  for (int j = 0; j < deck->joint_count; j++) names[j] = deck->joints[j].name;
  if (!deck->joint_count) return wl_node_fail(list, error, "uplift acts in a joint, and the deck has no `joints`");
  for (int i = 0; i < joints->count; i++) {
    int j = 0;
    while (j < deck->joint_count && strcmp(names[j], joints->names[i]) != 0) j++;
    if (j == deck->joint_count)
      return wl_node_fail(list, error, "no entry \"%.100s\" under joints; %s", joints->names[i],
                          wl_hint(joints->names[i], deck->joint_count, names).text);
    for (const WlLoadSpec *other = deck->loads; other <= load; other++)
      if (seeps_along(other, other == load ? i : other->uplift.joints.count, j))
        return wl_node_fail(list, error, "\"%s\" has an uplift already; the water at its other end is a `tailwater`",
                            names[j]);
    joints->indices[i] = j;
  }
  return WL_OK;
}

static WlStatus check_tailwater_faces(const WlLoadSpec *load, const WlNode *node, WlError *error)
{
  const WlRegion *downstream = &load->tailwater.region;
  for (int i = 0; i < downstream->count; i++)
    for (int j = 0; j < load->region.count; j++)
      if (strcmp(downstream->names[i], load->region.names[j]) == 0)
        return wl_node_fail(node, error, "\"%.100s\" is under the headwater already; name the downstream faces",
                            downstream->names[i]);
  return WL_OK;
}

static WlLoadSpec tailwater_of(const WlLoadSpec *headwater)
{
  WlLoadSpec load   = *headwater;
  load.region       = headwater->tailwater.region;
  load.level        = headwater->tailwater.level;
  load.constant     = headwater->constant || headwater->rise != 0;
  load.rise         = 0;
  load.tailwater    = (WlTailwaterSpec){0};
  load.uplift       = (WlUpliftSpec){0};
  load.is_tailwater = true;
  return load;
}

WlStatus wl_check_water(WlDeck *deck, const WlNode *root, WlError *error)
{
  const WlNode *list = wl_node_find(root, "loads");
  if (!deck->load_count) return WL_OK;
  WlLoadSpec *loads = wl_arena_allocate(&deck->arena, 2 * (size_t)deck->load_count, sizeof *loads);
  memcpy(loads, deck->loads, (size_t)deck->load_count * sizeof *loads);
  deck->loads = loads;
  for (const WlNode *node = list->first; node; node = node->next) {
    const WlLoadSpec *load = &loads[node->index];
    if (load->rise != 0 && load->constant)
      return wl_node_fail(
          wl_node_find(node, "rise"), error,
          "rising water is not constant; leave out `constant`, as the water up to `level` is held anyway");
    if (load->uplift.given)
      WL_TRY(resolve_joints(deck, load, wl_node_find(wl_node_find(node, "uplift"), "joints"), error));
    if (!load->tailwater.given) continue;
    WL_TRY(check_tailwater_faces(load, wl_node_find(node, "tailwater"), error));
    loads[deck->load_count++] = tailwater_of(load);
  }
  return WL_OK;
}
