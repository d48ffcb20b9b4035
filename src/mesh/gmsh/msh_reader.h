/* What the readers of the two MSH versions share. After the first fault every read gives 0 and nothing more is
   stored, so a loop need only watch wl_msh_good. */
#pragma once

#include <stdbool.h>

#include "base/error.h"
#include "mesh/gmsh/msh_file.h"

typedef struct WlMshView WlMshView;

enum { WL_MSH_MAX_NODES = 2000000000, WL_MSH_MAX_ELEMENTS = 500000000, WL_MSH_MAX_GROUPS = 10000 };

typedef struct {
  int64_t tag;
  int index;
} WlMshNodeTag;

/* One physical group of one geometric entity. */
typedef struct {
  int dimension, entity, number;
  int partition; /* of the entity, or 0 */
} WlMshLabel;

typedef struct {
  const char *name, *begin, *at, *end;
  char section[32];
  int version; /* 22, 40 or 41 */
  bool binary, swapped;
  int size_width; /* the bytes of a count in a binary file */
  WlError *error;
  WlMshFile *file;
  WlMshView *view;       /* NULL unless one is wanted */
  WlMshOutline *outline; /* if not NULL, nodes and elements are only listed there */

  int64_t lowest_tag, tag_span;
  int *node_of_tag;          /* where the tags are dense */
  WlMshNodeTag *sorted_tags; /* where they are not */
  int last_group;
  size_t label_count, label_capacity;
  WlMshLabel *labels;
} WlMshReader;

static inline bool wl_msh_good(const WlMshReader *reader)
{
  return reader->error->status == WL_OK;
}

/* Records a fault at the current line or byte, unless there is one already. */
void wl_msh_fail(WlMshReader *reader, const char *format, ...) WL_PRINTF(2);

/* The next word of a text, cut short to fit; "" at the end of the file. */
void wl_msh_word(WlMshReader *reader, char *word, size_t size);
void wl_msh_skip_line(WlMshReader *reader);

int64_t wl_msh_text_integer(WlMshReader *reader);

/* Text or binary, as the file is. */
int wl_msh_int(WlMshReader *reader);
int64_t wl_msh_size(WlMshReader *reader);
double wl_msh_double(WlMshReader *reader);

/* Passes a count from a header if the rest of the file has room for that many items of `least_bytes`. */
int wl_msh_count(WlMshReader *reader, int64_t count, int least_bytes, int limit, const char *items);

/* Adds room for nodes at the end, to be filled and then indexed. Returns the first one's index. */
int wl_msh_add_nodes(WlMshReader *reader, int count);
void wl_msh_read_position(WlMshReader *reader, int node);
void wl_msh_index_nodes(WlMshReader *reader);

/* Checks an element type that the file names. */
WlMshType wl_msh_known_type(WlMshReader *reader, int type);

/* Reads an element's node tags and appends the element. */
void wl_msh_read_element(WlMshReader *reader, int type, int64_t tag);

/* The group with that number, made if it is new; NULL after a fault. */
WlMshGroup *wl_msh_group(WlMshReader *reader, int dimension, int number);

/* Puts the last `count` elements of a dimension into a group. */
void wl_msh_label_last(WlMshReader *reader, int dimension, int number, int count);

/* The rest of the line without its quotes, for the caller to free. */
char *wl_msh_quoted_name(WlMshReader *reader);

/* Reads the section if it holds the wanted view, and says whether it did. */
bool wl_msh_read_data(WlMshReader *reader);

/* Lists a block that starts here in the outline, and skips it. */
void wl_msh_outline_block(WlMshReader *reader, WlMshBlock block);

/* Either may be NULL. */
typedef struct {
  WlMshView *view;
  WlMshOutline *outline;
} WlMshExtras;

/* wl_msh_read, which also fills in a view, or an outline in the place of the nodes and elements. */
WlStatus wl_msh_read_with(const char *path, const char *name, WlMshFile *file, WlMshExtras extras, WlError *error);

void wl_msh2_read_nodes(WlMshReader *reader, bool parametric);
void wl_msh2_read_elements(WlMshReader *reader);
/* Puts the elements of the groups that Gmsh makes for partitions back into the user's groups. */
void wl_msh2_join_partitions(WlMshReader *reader);
void wl_msh4_read_entities(WlMshReader *reader, bool partitioned);
void wl_msh4_read_nodes(WlMshReader *reader);
void wl_msh4_read_elements(WlMshReader *reader);
