#include "mesh/sides.h"

#include <string.h>

#include "base/memory.h"

struct WlSideSlot {
  int cell;
  unsigned index : 4;
  unsigned check : 28; /* other bits of the hash, which spare most looks at the cell; 0: the slot is free */
};

WlCorners wl_corners(int count, const int *nodes)
{
  WlCorners corners = {.count = count};
  for (int i = 0; i < count; i++) {
    int place = i;
    for (; place && corners.nodes[place - 1] > nodes[i]; place--) corners.nodes[place] = corners.nodes[place - 1];
    corners.nodes[place] = nodes[i];
  }
  return corners;
}

WlCorners wl_side_corners(const WlMesh *mesh, int dimension, WlMember side)
{
  const int *cell_nodes = wl_cell_nodes(mesh, side.cell);
  const WlCellKind kind = mesh->kinds[side.cell];
  if (dimension == mesh->dimension) return wl_corners(wl_side_count(kind, 0), cell_nodes);
  const WlSide local = wl_side(kind, dimension, side.index);
  int nodes[4];
  for (int i = 0; i < local.corner_count; i++) nodes[i] = cell_nodes[local.corners[i]];
  return wl_corners(local.corner_count, nodes);
}

WlSideTable wl_side_table_create(const WlMesh *mesh, int dimension, size_t count)
{
  const size_t size = count + count / 2 + 1;
  return (WlSideTable){mesh, dimension, size, WL_NEW(struct WlSideSlot, size)};
}

void wl_side_table_free(WlSideTable *table)
{
  free(table->slots);
  *table = (WlSideTable){0};
}

static size_t first_slot(const WlSideTable *table, const WlCorners *corners, unsigned *check)
{
  uint64_t hash = 0;
  for (int i = 0; i < corners->count; i++) {
    hash = (hash + (uint64_t)corners->nodes[i] + 1) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 29;
  }
  *check = (unsigned)(hash >> 36) | 1U;
  return hash % table->size;
}

static size_t next_slot(const WlSideTable *table, size_t slot)
{
  return slot + 1 < table->size ? slot + 1 : 0;
}

void wl_side_table_add(WlSideTable *table, const WlCorners *corners, WlMember side)
{
  unsigned check;
  size_t slot = first_slot(table, corners, &check);
  while (table->slots[slot].check) slot = next_slot(table, slot);
  table->slots[slot] = (struct WlSideSlot){side.cell, (unsigned)side.index, check};
}

int wl_side_table_find(const WlSideTable *table, const WlCorners *corners, WlMember found[2])
{
  unsigned check;
  int count = 0;
  for (size_t slot = first_slot(table, corners, &check); table->slots[slot].check && count < 2;
       slot        = next_slot(table, slot)) {
    if (table->slots[slot].check != check) continue;
    const WlMember side   = {table->slots[slot].cell, table->slots[slot].index};
    const WlCorners other = wl_side_corners(table->mesh, table->dimension, side);
    if (memcmp(&other, corners, sizeof other) == 0) found[count++] = side;
  }
  return count;
}
