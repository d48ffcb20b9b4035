#include "mesh/gmsh/msh_outline.h"

#include "base/memory.h"
#include "mesh/gmsh/msh_reader.h"

void wl_msh_outline_block(WlMshReader *reader, WlMshBlock block)
{
  WlMshOutline *outline = reader->outline;
  int *count = block.dimension == WL_MSH_NODES ? &outline->node_count : &reader->file->elements[block.dimension].count;
  const size_t size = (size_t)block.count * (1 + block.width) * sizeof(int64_t);
  if (size > (size_t)(reader->end - reader->at) || block.count > WL_MSH_MAX_NODES - *count)
    wl_msh_fail(reader, "a block does not fit");
  if (!wl_msh_good(reader)) return;
  block.first  = *count;
  block.offset = (size_t)(reader->at - reader->begin);
  *count += block.count;
  reader->at += size;
  WL_RESERVE(outline->blocks, outline->capacity, outline->block_count + 1);
  outline->blocks[outline->block_count++] = block;
}

bool wl_msh_read_outline(const char *path, WlMshOutline *outline)
{
  WlError error = {0};
  *outline      = (WlMshOutline){0};
  if (wl_msh_read_with(path, path, &outline->file, (WlMshExtras){.outline = outline}, &error) != WL_OK) return false;
  const int dimension = wl_msh_dimension(&outline->file);
  bool good = dimension >= 2 && !(outline->file.partition_count > 1 && outline->file.elements[dimension].partition > 0);
  for (int i = 0; i < outline->block_count; i++) {
    const WlMshBlock *block = &outline->blocks[i];
    if (block->dimension == dimension) good &= wl_msh_cell_kind(block->type) >= 0;
    /* Elements must follow their nodes. */
    if (block->dimension == WL_MSH_NODES && i > 0) good &= block[-1].dimension == WL_MSH_NODES;
  }
  return good;
}

void wl_msh_outline_free(WlMshOutline *outline)
{
  wl_msh_free(&outline->file);
  free(outline->blocks);
}
