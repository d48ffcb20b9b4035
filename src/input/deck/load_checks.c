#include "input/deck/load_checks.h"

#include "base/arena.h"
#include "base/tensor.h"
#include "base/text.h"
#include "input/deck/region_uses.h"

WlStatus wl_check_stage(WlLoadSpec *load, const WlNode *node, WlError *error)
{
  const WlNode *stage = wl_node_find(node, "stage");
  if (!stage) load->stage = WL_FIRST_STAGE;
  if (!stage || load->constant || load->rise != 0) return WL_OK;
  return wl_node_fail(
      stage, error, "only a constant load has a stage, and growing loads come after all stages; add `constant: true`");
}

static void make_face_regions(WlDeck *deck, WlTemperatureSpec *temperature, const WlNode *faces)
{
  temperature->face_regions = wl_arena_allocate(&deck->arena, (size_t)temperature->face_count, sizeof(WlRegion));
  for (const WlNode *entry = faces->first; entry; entry = entry->next) {
    WlRegion *region  = &temperature->face_regions[entry->index];
    const char *place = wl_arena_keep(&deck->arena, wl_node_place(entry));
    *region           = (WlRegion){1, &temperature->faces[entry->index].name, place, WL_ON_FACES};
    wl_note_region_use(deck, region);
  }
}

WlStatus wl_check_temperature(WlDeck *deck, WlLoadSpec *load, const WlNode *node, WlError *error)
{
  const WlNode *faces = wl_node_find(node, "faces");
  const WlNode *view  = wl_node_find(node, "view");
  if (!!faces + !!view + !!wl_node_find(node, "change") != 1)
    return wl_node_fail(node, error, "give exactly one of `change`, `faces` and `view`");
  if (view && !*load->temperature.view) return wl_node_fail(view, error, "the name of the view is empty");
  if (view && wl_has_extension(deck->mesh.file, ".geo"))
    return wl_node_fail(view, error, "a view must be in a .msh file, and the mesh is %s", deck->mesh.file);
  if (faces && !faces->count) return wl_node_fail(faces, error, "needs at least one face with its temperature");
  if (faces) make_face_regions(deck, &load->temperature, faces);
  for (int i = 0; i < deck->material_count; i++)
    if (deck->materials[i].thermal_expansion != 0) return WL_OK;
  return wl_node_fail(node, error, "the temperature strains nothing, as no material has a `thermal_expansion`");
}

WlStatus wl_check_direction(const WlDeck *deck, const double vector[3], const WlNode *node, const char *key,
                            WlError *error)
{
  const WlNode *entry = wl_node_find(node, key);
  if (!entry || isnormal(wl_dot(vector, vector))) return WL_OK;
  return wl_node_fail(entry, error, "must be a direction, such as %s", deck->type == WL_SOLID ? "[0, 0, 1]" : "[0, 1]");
}
