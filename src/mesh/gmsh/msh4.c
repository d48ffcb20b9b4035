/* The entities, nodes and elements of MSH 4.0 and 4.1. An element belongs to the groups of its entity. */
#include <limits.h>

#include "base/memory.h"
#include "mesh/gmsh/msh_reader.h"

enum { MAX_GROUPS_OF_ENTITY = 100 };

static int read_count(WlMshReader *reader, int least_bytes, int limit, const char *items)
{
  return wl_msh_count(reader, wl_msh_size(reader), least_bytes, limit, items);
}

static void skip_ints(WlMshReader *reader, int each)
{
  const int count = read_count(reader, 2 * each, INT_MAX / each, "tags");
  for (int i = 0; i < count * each && wl_msh_good(reader); i++) wl_msh_int(reader);
}

static int compare_entities(const void *first, const void *second)
{
  const WlMshLabel *a = first;
  const WlMshLabel *b = second;
  return a->dimension != b->dimension ? a->dimension - b->dimension : (a->entity > b->entity) - (a->entity < b->entity);
}

/* The first of an entity's labels among the `count` that are sorted; `count` if it has none. */
static size_t first_label(const WlMshReader *reader, size_t count, const WlMshLabel *entity)
{
  const WlMshLabel *label = count ? bsearch(entity, reader->labels, count, sizeof *entity, compare_entities) : NULL;
  if (!label) return count;
  while (label > reader->labels && compare_entities(label - 1, entity) == 0) label--;
  return (size_t)(label - reader->labels);
}

static void add_label(WlMshReader *reader, WlMshLabel label, int number)
{
  WL_RESERVE(reader->labels, reader->label_capacity, reader->label_count + 1);
  label.number                          = number;
  reader->labels[reader->label_count++] = label;
}

/* The piece of an entity in one partition is in that entity's groups, though Gmsh may list only groups of its own
   making, such as `_part{1}_physical{7}_dim{2}`. Returns false for a border between partitions, which has a lower
   dimension than the entity that it cuts and is in no group, whatever it lists. */
static bool read_parent(WlMshReader *reader, size_t sorted_count, WlMshLabel *piece)
{
  WlMshLabel parent = {.dimension = wl_msh_int(reader)};
  parent.entity     = wl_msh_int(reader);
  const int count   = read_count(reader, 2, INT_MAX, "partitions");
  for (int i = 0; i < count && wl_msh_good(reader); i++) piece->partition = wl_msh_int(reader);
  if (parent.dimension != piece->dimension) return false;
  const size_t first = first_label(reader, sorted_count, &parent);
  for (size_t i = first; i < sorted_count && i < first + MAX_GROUPS_OF_ENTITY; i++) {
    if (compare_entities(&reader->labels[i], &parent) != 0) break;
    add_label(reader, *piece, reader->labels[i].number);
  }
  return true;
}

static void read_entity(WlMshReader *reader, int dimension, bool partitioned, size_t sorted_count)
{
  WlMshLabel label  = {.dimension = dimension, .entity = wl_msh_int(reader)};
  const bool border = partitioned && !read_parent(reader, sorted_count, &label);
  for (int i = 0; i < (dimension || reader->version == 40 ? 6 : 3); i++) wl_msh_double(reader);
  const int count = read_count(reader, 2, MAX_GROUPS_OF_ENTITY, "groups for one entity");
  for (int i = 0; i < count; i++) {
    const int number = wl_msh_int(reader);
    if (!border) add_label(reader, label, number);
  }
  if (dimension) skip_ints(reader, 1);
}

void wl_msh4_read_entities(WlMshReader *reader, bool partitioned)
{
  if (partitioned) {
    reader->file->partition_count = (int)(wl_msh_size(reader) & INT_MAX);
    skip_ints(reader, 2); /* the ghost entities */
  } else reader->label_count = 0;
  const size_t sorted_count = reader->label_count;
  int counts[4];
  for (int dimension = 0; dimension < 4; dimension++) counts[dimension] = read_count(reader, 10, INT_MAX, "entities");
  for (int dimension = 0; dimension < 4; dimension++)
    for (int i = 0; i < counts[dimension] && wl_msh_good(reader); i++)
      read_entity(reader, dimension, partitioned, sorted_count);
  if (reader->label_count) qsort(reader->labels, reader->label_count, sizeof *reader->labels, compare_entities);
}

typedef struct {
  int blocks, items;
} Header;

static Header read_header(WlMshReader *reader, int least_bytes, int limit, const char *items)
{
  Header header;
  header.blocks = read_count(reader, 8, INT_MAX, "blocks");
  header.items  = read_count(reader, least_bytes, limit, items);
  if (reader->version == 41) { /* the range of the tags */
    wl_msh_size(reader);
    wl_msh_size(reader);
  }
  return header;
}

typedef struct {
  int dimension, entity;
  int kind; /* the elements' type, or whether the nodes are parametric */
  int count;
} Block;

static Block read_block(WlMshReader *reader, Header *header)
{
  const int first  = wl_msh_int(reader);
  const int second = wl_msh_int(reader);
  const int kind   = wl_msh_int(reader);
  const int count  = read_count(reader, 4, INT_MAX, "items in one block");
  Block block      = reader->version == 41 ? (Block){first, second, kind, count} : (Block){second, first, kind, count};
  if (block.dimension < 0 || block.dimension > 3)
    wl_msh_fail(reader, "an entity has the dimension %d", block.dimension);
  if (count > header->items) wl_msh_fail(reader, "%s holds more than its first line says", reader->section);
  header->items -= count;
  return wl_msh_good(reader) ? block : (Block){0};
}

static void finish(WlMshReader *reader, Header header)
{
  if (header.items) wl_msh_fail(reader, "%s holds %d fewer than its first line says", reader->section, header.items);
}

static int64_t read_tag(WlMshReader *reader)
{
  return reader->version == 41 ? wl_msh_size(reader) : wl_msh_int(reader);
}

static void outline_nodes(WlMshReader *reader, Header header)
{
  for (int i = 0; i < header.blocks && wl_msh_good(reader); i++) {
    const Block block = read_block(reader, &header);
    const int width   = 3 + (block.kind ? block.dimension : 0);
    wl_msh_outline_block(reader, (WlMshBlock){.dimension = WL_MSH_NODES, .width = width, .count = block.count});
  }
  finish(reader, header);
}

void wl_msh4_read_nodes(WlMshReader *reader)
{
  Header header = read_header(reader, 8, WL_MSH_MAX_NODES, "nodes");
  if (reader->outline) {
    outline_nodes(reader, header);
    return;
  }
  int node      = wl_msh_add_nodes(reader, header.items);
  int64_t *tags = reader->file->node_tags;
  for (int i = 0; i < header.blocks && wl_msh_good(reader); i++) {
    const Block block = read_block(reader, &header);
    const int end     = node + block.count;
    for (int other = node; other < end && reader->version == 41; other++) tags[other] = read_tag(reader);
    for (; node < end; node++) {
      if (reader->version == 40) tags[node] = read_tag(reader);
      wl_msh_read_position(reader, node);
      for (int axis = 0; block.kind && axis < block.dimension; axis++) wl_msh_double(reader);
    }
  }
  finish(reader, header);
}

static void label_block(WlMshReader *reader, Block block)
{
  const WlMshLabel key = {.dimension = block.dimension, .entity = block.entity};
  int *partition       = &reader->file->elements[block.dimension].partition;
  for (size_t i = first_label(reader, reader->label_count, &key); i < reader->label_count; i++) {
    const WlMshLabel *label = &reader->labels[i];
    if (compare_entities(label, &key) != 0) break;
    wl_msh_label_last(reader, block.dimension, label->number, block.count);
    if (block.count) *partition = *partition && *partition != label->partition ? -1 : label->partition;
  }
}

static void outline_elements(WlMshReader *reader, Block block)
{
  const WlMshLabel key = {.dimension = block.dimension, .entity = block.entity};
  const bool labelled  = first_label(reader, reader->label_count, &key) < reader->label_count;
  wl_msh_outline_block(reader, (WlMshBlock){.dimension = block.dimension,
                                            .type      = block.kind,
                                            .width     = wl_msh_type(block.kind).node_count,
                                            .count     = block.count,
                                            .labelled  = labelled});
}

void wl_msh4_read_elements(WlMshReader *reader)
{
  Header header = read_header(reader, 4, WL_MSH_MAX_ELEMENTS, "elements");
  for (int i = 0; i < header.blocks && wl_msh_good(reader); i++) {
    const Block block = read_block(reader, &header);
    if (wl_msh_known_type(reader, block.kind).dimension != block.dimension)
      wl_msh_fail(reader, "elements of type %d cannot lie on a %s", block.kind, wl_entity_word(block.dimension));
    if (reader->outline) outline_elements(reader, block);
    for (int e = 0; e < block.count && !reader->outline && wl_msh_good(reader); e++)
      wl_msh_read_element(reader, block.kind, read_tag(reader));
    label_block(reader, block);
  }
  finish(reader, header);
}
