#include "mesh/mesh.h"

#include <stdio.h>
#include <string.h>

#include "base/hash.h"
#include "base/memory.h"
#include "base/words.h"
#include "mesh/by_coordinates.h"

void wl_mesh_free(WlMesh *mesh)
{
  for (int group = 0; group < mesh->group_count; group++) {
    free(mesh->groups[group].name);
    free(mesh->groups[group].members);
    free(mesh->groups[group].copies);
  }
  free(mesh->coordinates);
  free(mesh->node_tags);
  free(mesh->cell_tags);
  free(mesh->kinds);
  free(mesh->cell_start);
  free(mesh->cell_nodes);
  free(mesh->materials);
  free(mesh->across);
  free(mesh->neighbours);
  free(mesh->groups);
  free(mesh->curved);
  free(mesh->joint_faces);
  *mesh = (WlMesh){0};
}

#define DUPLICATE(array, count) ((array) = (array) ? wl_duplicate(array, (size_t)(count), sizeof *(array)) : NULL)

WlMesh wl_mesh_copy(const WlMesh *mesh)
{
  WlMesh copy = *mesh;
  DUPLICATE(copy.coordinates, mesh->node_count);
  DUPLICATE(copy.node_tags, mesh->node_count);
  DUPLICATE(copy.cell_tags, mesh->cell_count);
  DUPLICATE(copy.kinds, mesh->cell_count);
  DUPLICATE(copy.cell_start, mesh->cell_count + 1);
  DUPLICATE(copy.cell_nodes, mesh->cell_start[mesh->cell_count]);
  DUPLICATE(copy.materials, mesh->cell_count);
  DUPLICATE(copy.across, mesh->cell_count);
  DUPLICATE(copy.neighbours, mesh->cell_count);
  DUPLICATE(copy.curved, mesh->curved_count);
  DUPLICATE(copy.joint_faces, mesh->joint_face_count);
  copy.groups = wl_duplicate(mesh->groups, (size_t)mesh->group_count, sizeof *mesh->groups);
  for (WlGroup *group = copy.groups; group < copy.groups + copy.group_count; group++) {
    group->name = wl_format("%s", group->name);
    DUPLICATE(group->members, group->count);
    DUPLICATE(group->copies, group->count);
  }
  return copy;
}

void wl_mesh_drop_unused_nodes(WlMesh *mesh)
{
  const size_t entries = mesh->cell_start[mesh->cell_count];
  int *renumbered      = WL_NEW(int, mesh->node_count);
  int count            = 0;
  for (size_t i = 0; i < entries; i++) renumbered[mesh->cell_nodes[i]] = 1;
  for (int node = 0; node < mesh->node_count; node++) {
    if (!renumbered[node]) continue;
    memmove(mesh->coordinates[count], mesh->coordinates[node], sizeof *mesh->coordinates);
    mesh->node_tags[count] = mesh->node_tags[node];
    renumbered[node]       = count++;
  }
  for (size_t i = 0; i < entries; i++) mesh->cell_nodes[i] = renumbered[mesh->cell_nodes[i]];
  mesh->node_count = count;
  free(renumbered);
}

uint64_t wl_groups_fingerprint(const WlMesh *mesh, const int64_t *cell_order)
{
  uint64_t sum = 0; /* so that the order of groups and members does not matter */
  for (const WlGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
    if (group->number == WL_BY_COORDINATES) continue; /* it belongs to the deck */
    const uint64_t name =
        wl_hash_bytes(4 * (uint64_t)group->number + group->dimension, group->name, strlen(group->name));
    for (int i = 0; i < group->count; i++) {
      WlMember member = group->members[i];
      if (cell_order) member.cell = (int)cell_order[member.cell];
      sum += wl_hash_bytes(name, &member, sizeof member);
    }
  }
  return sum;
}

uint64_t wl_mesh_fingerprint(const WlMesh *mesh)
{
  uint64_t hash = wl_hash_bytes(1, mesh->coordinates, (size_t)mesh->node_count * sizeof *mesh->coordinates);
  hash          = wl_hash_bytes(hash, mesh->kinds, (size_t)mesh->cell_count);
  hash          = wl_hash_bytes(hash, mesh->cell_nodes, mesh->cell_start[mesh->cell_count] * sizeof(int));
  return hash + wl_groups_fingerprint(mesh, NULL);
}

bool wl_group_fits(const WlMesh *mesh, WlRegionUse use, const WlGroup *group)
{
  return use == WL_ON_ANYTHING || group->dimension == mesh->dimension - (use == WL_ON_FACES);
}

WlNameMatch wl_name_match(const WlMesh *mesh, const char *name, const WlGroup *group)
{
  if (*name && wl_same_word(name, group->name))
    return strcmp(name, group->name) == 0 ? WL_MATCHES_EXACTLY : WL_MATCHES_IN_OTHER_CASE;
  if (!strpbrk(name, "0123456789")) return WL_NO_MATCH;
  char numbered[32];
  snprintf(numbered, sizeof numbered, "%s %d", wl_entity_word(group->dimension), group->number);
  if (wl_same_word(name, numbered)) return WL_MATCHES_NUMBER;
  if (strcmp(name, strchr(numbered, ' ') + 1) != 0) return WL_NO_MATCH;
  return group->dimension < mesh->dimension ? WL_MATCHES_NUMBER : WL_MATCHES_CELL_GROUP_NUMBER;
}

WlNameMatch wl_best_name_match(const WlMesh *mesh, WlRegionUse use, const char *name)
{
  WlNameMatch best = WL_NO_MATCH;
  for (const WlGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
    const WlNameMatch own = wl_group_fits(mesh, use, group) ? wl_name_match(mesh, name, group) : WL_NO_MATCH;
    if (own > best) best = own;
  }
  return best;
}

static bool names_group(const WlMesh *mesh, WlRegionUse use, const char *name, const WlGroup *group)
{
  const WlNameMatch own = wl_group_fits(mesh, use, group) ? wl_name_match(mesh, name, group) : WL_NO_MATCH;
  return own == WL_MATCHES_EXACTLY || (own != WL_NO_MATCH && own == wl_best_name_match(mesh, use, name));
}

bool wl_region_has(const WlMesh *mesh, const WlRegion *region, int group)
{
  for (int i = 0; i < region->count; i++)
    if (names_group(mesh, region->use, region->names[i], &mesh->groups[group])) return true;
  return false;
}
