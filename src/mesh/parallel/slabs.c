#include "mesh/parallel/slabs.h"

#include "base/memory.h"

/* As in the reader of whole files. */
static const double LARGEST_COORDINATE = 1e30;

typedef struct {
  int first, count; /* within the block */
} Overlap;

static Overlap overlap_of(MPI_Comm comm, int total, const WlMshBlock *block)
{
  const int64_t size  = wl_block_size(comm, total);
  const int64_t first = PetscMax(size * wl_rank(comm), block->first);
  const int64_t end   = PetscMin(size * (wl_rank(comm) + 1), (int64_t)block->first + block->count);
  return end > first ? (Overlap){(int)(first - block->first), (int)(end - first)} : (Overlap){0};
}

/* `count` words of eight bytes from word `first` of a block, or NULL. */
static void *read_words(FILE *file, const WlMshBlock *block, size_t first, size_t count)
{
  void *words = WL_NEW(int64_t, count);
  if (fseeko(file, (off_t)(block->offset + first * sizeof(int64_t)), SEEK_SET) == 0 &&
      fread(words, sizeof(int64_t), count, file) == count)
    return words;
  free(words);
  return NULL;
}

static bool read_nodes(FILE *file, const WlMshBlock *block, Overlap overlap, int rank_count, WlMail *nodes)
{
  const size_t width  = (size_t)block->width;
  int64_t *tags       = read_words(file, block, (size_t)overlap.first, (size_t)overlap.count);
  double *coordinates = read_words(file, block, block->count + overlap.first * width, overlap.count * width);
  bool good           = tags && coordinates;
  for (int i = 0; i < overlap.count && good; i++) {
    WlNodeRecord *node = wl_mail_add(nodes, wl_keeper_of(tags[i], rank_count));
    node->tag          = tags[i];
    node->place        = block->first + overlap.first + i;
    good               = tags[i] >= 0 && tags[i] < INT64_MAX;
    for (int axis = 0; axis < 3; axis++) {
      node->position[axis] = coordinates[i * width + axis];
      good &= fabs(node->position[axis]) < LARGEST_COORDINATE;
    }
  }
  free(tags);
  free(coordinates);
  return good;
}

bool wl_read_node_slab(MPI_Comm comm, const char *path, const WlMshOutline *outline, WlMail *nodes)
{
  *nodes     = (WlMail){.size = sizeof(WlNodeRecord)};
  FILE *file = fopen(path, "rb");
  bool good  = file;
  for (int i = 0; i < outline->block_count && good; i++) {
    const WlMshBlock *block = &outline->blocks[i];
    const Overlap overlap   = overlap_of(comm, outline->node_count, block);
    if (block->dimension == WL_MSH_NODES && overlap.count > 0)
      good = read_nodes(file, block, overlap, wl_rank_count(comm), nodes);
  }
  if (file) fclose(file);
  return good;
}

static bool read_elements(FILE *file, const WlMshBlock *block, Overlap overlap, WlMail *elements)
{
  const size_t width = 1 + (size_t)block->width;
  int64_t *words     = read_words(file, block, overlap.first * width, overlap.count * width);
  bool good          = words;
  for (int i = 0; i < overlap.count && good; i++) {
    WlElementRecord *element = wl_mail_add(elements, 0);
    *element                 = (WlElementRecord){.tag        = words[i * width],
                                                 .place      = block->first + overlap.first + i,
                                                 .type       = (uint8_t)block->type,
                                                 .dimension  = (uint8_t)block->dimension,
                                                 .node_count = (uint8_t)block->width,
                                                 .labelled   = block->labelled};
    memcpy(element->nodes, words + i * width + 1, (size_t)block->width * sizeof *words);
    good = element->tag >= 0;
  }
  free(words);
  return good;
}

static bool is_wanted(const WlMshOutline *outline, const WlMshBlock *block, bool cells)
{
  return block->dimension != WL_MSH_NODES && (block->dimension == wl_msh_dimension(&outline->file)) == cells;
}

bool wl_read_element_slab(MPI_Comm comm, const char *path, const WlMshOutline *outline, bool cells, WlMail *elements)
{
  int widest = 0;
  for (int i = 0; i < outline->block_count; i++)
    if (is_wanted(outline, &outline->blocks[i], cells)) widest = PetscMax(widest, outline->blocks[i].width);
  *elements  = (WlMail){.size = sizeof(WlElementRecord) + (size_t)widest * sizeof(int64_t)};
  FILE *file = fopen(path, "rb");
  bool good  = file && widest <= WL_MAX_NODES;
  for (int i = 0; i < outline->block_count && good; i++) {
    const WlMshBlock *block = &outline->blocks[i];
    if (!is_wanted(outline, block, cells)) continue;
    const Overlap overlap = overlap_of(comm, outline->file.elements[block->dimension].count, block);
    if (overlap.count > 0) good = read_elements(file, block, overlap, elements);
  }
  if (file) fclose(file);
  return good;
}
