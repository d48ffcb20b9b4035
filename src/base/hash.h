/* A quick hash, which tells changed data from unchanged. */
#pragma once

#include <stdint.h>
#include <string.h>

static inline uint64_t wl_hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
  for (size_t done = 0; done < size; done += sizeof hash) {
    uint64_t word = 0;
    memcpy(&word, (const char *)bytes + done, size - done < sizeof word ? size - done : sizeof word);
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 32;
  }
  return hash;
}
