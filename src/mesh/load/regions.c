/* Checks that the regions of the deck name groups of the mesh that fit their use. */

#include <stdio.h>
#include <string.h>

#include "base/arena.h"
#include "base/memory.h"
#include "base/words.h"
#include "mesh/by_coordinates.h"
#include "mesh/load/builder.h"
#include "mesh/queries.h"

static WlStatus refuse_unknown(const WlMeshBuilder *builder, const WlRegion *region, const char *name)
{
  const WlMesh *mesh = builder->mesh;
  for (const WlGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
    if (wl_name_match(mesh, name, group) && group->number == WL_BY_COORDINATES)
      return wl_fail(builder->error, WL_BAD_INPUT, "%s: \"%s\" does not suit; a region with `of: %s` is needed here",
                     region->place, name, region->use == WL_ON_FACES ? "faces" : "cells");
    else if (wl_name_match(mesh, name, group))
      return wl_fail(builder->error, WL_BAD_INPUT, "%s: the group \"%s\" is a physical %s, but a %s is needed here",
                     region->place, name, wl_entity_word(group->dimension),
                     wl_entity_word(mesh->dimension - (region->use == WL_ON_FACES)));
  WlArena *arena     = NULL;
  const char **names = wl_arena_allocate(&arena, (size_t)mesh->group_count, sizeof *names);
  for (int i = 0; i < mesh->group_count; i++) {
    const WlGroup *group = &mesh->groups[i];
    if (!wl_group_fits(mesh, region->use, group)) continue;
    names[i] = *group->name
                   ? group->name
                   : wl_arena_keep(&arena, wl_format("%s %d", wl_entity_word(group->dimension), group->number));
  }
  wl_fail(builder->error, WL_BAD_INPUT, "%s: unknown region \"%.100s\", not a physical group of %s; %s", region->place,
          name, builder->name, wl_hint(name, mesh->group_count, names).text);
  wl_arena_free(&arena);
  return WL_BAD_INPUT;
}

static WlStatus check_members(const WlMeshBuilder *builder, const WlRegion *region, const char *name, int group)
{
  if (builder->unattached_nodes[group] >= 0)
    return wl_fail(builder->error, WL_BAD_INPUT,
                   "%s: the group \"%s\" does not lie on the cells of %s, see %s; in Gmsh, make it part of the "
                   "boundary or embed it",
                   region->place, name, builder->name,
                   wl_node_place_text(builder->mesh, builder->unattached_nodes[group]).text);
  if (builder->mesh->groups[group].count || (builder->fragment && builder->fragment->group_counts[group] > 0))
    return WL_OK;
  return wl_fail(builder->error, WL_BAD_INPUT,
                 "%s: the group \"%s\" of %s is empty (Mesh.SaveAll empties all groups in MSH 2)", region->place, name,
                 builder->name);
}

static WlStatus check_name(const WlMeshBuilder *builder, const WlRegion *region, const char *name)
{
  const WlMesh *mesh     = builder->mesh;
  const WlNameMatch best = wl_best_name_match(mesh, region->use, name);
  if (best == WL_NO_MATCH) return refuse_unknown(builder, region, name);
  const WlGroup *first = NULL;
  bool also_cells      = false;
  for (const WlGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
    const WlNameMatch own = wl_group_fits(mesh, region->use, group) ? wl_name_match(mesh, name, group) : WL_NO_MATCH;
    also_cells |= own == WL_MATCHES_CELL_GROUP_NUMBER && best == WL_MATCHES_NUMBER;
    if (own != best) continue;
    if (first && best == WL_MATCHES_NUMBER)
      return wl_fail(builder->error, WL_BAD_INPUT, "%s: the number %s is ambiguous; write \"%s %s\" or \"%s %s\"",
                     region->place, name, wl_entity_word(first->dimension), name, wl_entity_word(group->dimension),
                     name);
    if (first && best == WL_MATCHES_IN_OTHER_CASE && strcmp(first->name, group->name) != 0)
      return wl_fail(builder->error, WL_BAD_INPUT, "%s: \"%s\" is ambiguous; write \"%s\" or \"%s\"", region->place,
                     name, first->name, group->name);
    WL_TRY(check_members(builder, region, name, (int)(group - mesh->groups)));
    first = group;
  }
  if (first && also_cells)
    wl_warn(builder->warnings, "%s: %s is taken as \"%s %s\", not \"%s %s\"; write it so to be sure", region->place,
            name, wl_entity_word(first->dimension), name, wl_entity_word(mesh->dimension), name);
  return WL_OK;
}

static WlStatus check_region(const WlMeshBuilder *builder, const WlRegion *region)
{
  for (int i = 0; i < region->count; i++) WL_TRY(check_name(builder, region, region->names[i]));
  return WL_OK;
}

static void label_group(const WlGroup *group, size_t size, char *label)
{
  if (group->number == WL_BY_COORDINATES) snprintf(label, size, "%s", group->name);
  else snprintf(label, size, "%s %d", wl_entity_word(group->dimension), group->number);
}

/* A force is spread, and a mean is taken, over the groups of the highest dimension. One of a lower dimension that lies
   apart from those would be lost: no rule can weigh a point against an area without a unit of length. */
static WlStatus check_weighted_region(const WlMeshBuilder *builder, const WlRegion *region, const char *entries)
{
  const WlMesh *mesh     = builder->mesh;
  const int dimension    = wl_region_dimension(mesh, region);
  bool *covered          = WL_NEW(bool, mesh->node_count);
  const WlGroup *highest = NULL;
  const WlGroup *apart   = NULL;
  for (int g = 0; g < mesh->group_count; g++) {
    if (mesh->groups[g].dimension != dimension || !wl_region_has(mesh, region, g)) continue;
    highest = &mesh->groups[g];
    wl_mark_group_nodes(mesh, highest, covered);
  }
  for (int g = 0; g < mesh->group_count && !apart; g++)
    if (mesh->groups[g].dimension < dimension && wl_region_has(mesh, region, g) &&
        wl_mark_group_nodes(mesh, &mesh->groups[g], covered))
      apart = &mesh->groups[g];
  free(covered);
  if (!highest || !apart) return WL_OK;
  char labels[2][96];
  label_group(apart, sizeof labels[0], labels[0]);
  label_group(highest, sizeof labels[1], labels[1]);
  return wl_fail(builder->error, WL_BAD_INPUT,
                 "%s: the region mixes dimensions: \"%s\" does not lie on \"%s\", and its share would depend on the "
                 "unit of length; name one of them, or write separate %s",
                 region->place, labels[0], labels[1], entries);
}

static WlStatus check_weighted_regions(const WlMeshBuilder *builder)
{
  const WlDeck *deck = builder->deck;
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++)
    if (load->type == WL_FORCE) WL_TRY(check_weighted_region(builder, &load->region, "loads"));
  for (const WlGaugeSpec *gauge = deck->gauges; gauge < deck->gauges + deck->gauge_count; gauge++) {
    if (gauge->type == WL_REACTION_GAUGE) continue;
    WL_TRY(check_weighted_region(builder, &gauge->region, "gauges"));
    WL_TRY(check_weighted_region(builder, &gauge->from, "gauges"));
    WL_TRY(check_weighted_region(builder, &gauge->to, "gauges"));
  }
  return WL_OK;
}

WlStatus wl_check_regions(WlMeshBuilder *builder)
{
  const WlDeck *deck = builder->deck;
  WL_TRY(check_region(builder, &deck->symmetry));
  WL_TRY(check_region(builder, &deck->cuts));
  for (int i = 0; i < deck->material_count; i++) WL_TRY(check_region(builder, &deck->materials[i].region));
  for (int i = 0; i < deck->imperfection_count; i++) WL_TRY(check_region(builder, &deck->imperfections[i].region));
  for (int i = 0; i < deck->joint_count; i++) WL_TRY(check_region(builder, &deck->joints[i].region));
  for (int i = 0; i < deck->support_count; i++) WL_TRY(check_region(builder, &deck->supports[i].region));
  for (int i = 0; i < deck->load_count; i++) WL_TRY(check_region(builder, &deck->loads[i].region));
  for (int i = 0; i < deck->section_count; i++) WL_TRY(check_region(builder, &deck->sections[i].region));
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++)
    for (int i = 0; i < load->temperature.face_count; i++)
      WL_TRY(check_region(builder, &load->temperature.face_regions[i]));
  for (int i = 0; i < deck->failure_count; i++) WL_TRY(check_region(builder, &deck->failures[i].exclude));
  for (int i = 0; i < deck->gauge_count; i++) {
    WL_TRY(check_region(builder, &deck->gauges[i].region));
    WL_TRY(check_region(builder, &deck->gauges[i].from));
    WL_TRY(check_region(builder, &deck->gauges[i].to));
  }
  return check_weighted_regions(builder);
}
