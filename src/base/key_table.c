#include "base/key_table.h"

#include <string.h>

#include "base/hash.h"
#include "base/memory.h"

WlKeyTable wl_key_table_create(size_t count, size_t key_size, size_t record_size, const void *records)
{
  const size_t slot_count = count + count / 2 + 1;
  return (WlKeyTable){key_size, record_size, slot_count, records, WL_NEW(int, slot_count)};
}

void wl_key_table_free(WlKeyTable *table)
{
  free(table->slots);
  *table = (WlKeyTable){0};
}

/* The slot that holds a key, or the free one where it belongs. */
static int *slot_of(const WlKeyTable *table, const void *key)
{
  size_t slot = wl_hash_bytes(0, key, table->key_size) % table->slot_count;
  while (table->slots[slot] &&
         memcmp(table->records + (size_t)(table->slots[slot] - 1) * table->record_size, key, table->key_size) != 0)
    slot = slot + 1 < table->slot_count ? slot + 1 : 0;
  return &table->slots[slot];
}

int wl_key_table_add(WlKeyTable *table, int index)
{
  int *slot = slot_of(table, table->records + (size_t)index * table->record_size);
  if (!*slot) *slot = index + 1;
  return *slot - 1;
}

int wl_key_table_find(const WlKeyTable *table, const void *key)
{
  return *slot_of(table, key) - 1;
}
