/* A hash table over the caller's array of records, each of which starts with its key. */
#pragma once

#include <stddef.h>

typedef struct {
  size_t key_size, record_size, slot_count;
  const char *records;
  int *slots; /* one more than a record's index, or 0 */
} WlKeyTable;

/* With room for `count` keys. */
WlKeyTable wl_key_table_create(size_t count, size_t key_size, size_t record_size, const void *records);
void wl_key_table_free(WlKeyTable *table);

/* The record that is in the table with the same key. If there is none, this one is added and returned. */
int wl_key_table_add(WlKeyTable *table, int index);

/* The record with a key, or -1. */
int wl_key_table_find(const WlKeyTable *table, const void *key);
