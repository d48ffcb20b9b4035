#include "mesh/gmsh/msh_view.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/words.h"
#include "mesh/gmsh/msh_reader.h"

enum { MOST_TAGS = 100, MOST_OTHER_NAMES = 20, MOST_ELEMENT_NODES = 1000 };

/* A view's first integer tags. */
enum { TIME_STEP, COMPONENTS, ENTRIES, INTEGER_TAGS };

static int read_tag_count(WlMshReader *reader)
{
  return wl_msh_count(reader, wl_msh_text_integer(reader), 2, MOST_TAGS, "tags");
}

/* The first string tag, for the caller to free. */
static char *read_view_name(WlMshReader *reader)
{
  const int count = read_tag_count(reader);
  wl_msh_skip_line(reader);
  char *name = count > 0 ? wl_msh_quoted_name(reader) : WL_NEW(char, 1);
  for (int i = 0; i < count; i++) wl_msh_skip_line(reader);
  return name;
}

/* The tags are text even in a binary file. */
static void read_number_tags(WlMshReader *reader, int64_t integers[INTEGER_TAGS])
{
  char word[2];
  for (int i = read_tag_count(reader); i > 0; i--) wl_msh_word(reader, word, sizeof word);
  const int count = read_tag_count(reader);
  if (count < INTEGER_TAGS)
    wl_msh_fail(reader, "%s needs a time step, and counts of components and entries", reader->section);
  for (int i = 0; i < count; i++) {
    const int64_t value = wl_msh_text_integer(reader);
    if (i < INTEGER_TAGS) integers[i] = value;
  }
  if (reader->binary) wl_msh_skip_line(reader);
}

static void read_entry(WlMshReader *reader, bool has_count)
{
  WlMshView *view  = reader->view;
  WlMshEntry entry = {.first = view->value_count, .count = 1};
  entry.tag        = reader->binary ? wl_msh_int(reader) : wl_msh_text_integer(reader);
  if (has_count) entry.count = wl_msh_count(reader, wl_msh_int(reader), 2, MOST_ELEMENT_NODES, "nodes of an element");
  WL_RESERVE(view->entries, view->entry_capacity, view->entry_count + 1);
  WL_RESERVE(view->values, view->value_capacity, view->value_count + (size_t)entry.count);
  view->entries[view->entry_count++] = entry;
  for (int i = 0; i < entry.count; i++) {
    const double value                = wl_msh_double(reader);
    view->values[view->value_count++] = value;
    if (!isfinite(value))
      wl_msh_fail(reader, "the view \"%s\" has the value %g, which is not finite", view->name, value);
  }
}

/* A partitioned view comes in several sections. */
static void read_entries(WlMshReader *reader)
{
  WlMshView *view                = reader->view;
  const bool on_nodes            = strcmp(reader->section, "$NodeData") == 0;
  int64_t integers[INTEGER_TAGS] = {0};
  read_number_tags(reader, integers);
  if (integers[COMPONENTS] != 1)
    wl_msh_fail(reader, "the view \"%s\" has %lld components, but a temperature has one", view->name,
                (long long)integers[COMPONENTS]);
  if (view->found && integers[TIME_STEP] != view->time_step)
    wl_msh_fail(reader, "the view \"%s\" has several time steps; save only the one that you want", view->name);
  if (view->found && on_nodes != view->on_nodes) wl_msh_fail(reader, "two views have the name \"%s\"", view->name);
  view->found          = true;
  view->on_nodes       = on_nodes;
  view->time_step      = integers[TIME_STEP];
  const bool has_count = strcmp(reader->section, "$ElementNodeData") == 0;
  const int count      = wl_msh_count(reader, integers[ENTRIES], 4, WL_MSH_MAX_NODES, "entries");
  for (int i = 0; i < count && wl_msh_good(reader); i++) read_entry(reader, has_count);
}

bool wl_msh_read_data(WlMshReader *reader)
{
  WlMshView *view = reader->view;
  if (!view || wl_word_index(reader->section, "$NodeData|$ElementData|$ElementNodeData") < 0) return false;
  char *name        = read_view_name(reader);
  const bool wanted = strcmp(name, view->name) == 0;
  if (wanted) read_entries(reader);
  const bool repeated = view->other_count > 0 && strcmp(name, view->others[view->other_count - 1]) == 0;
  if (wanted || repeated || view->other_count == MOST_OTHER_NAMES) {
    free(name);
    return wanted;
  }
  view->others                      = wl_reallocate(view->others, (size_t)view->other_count + 1, sizeof *view->others);
  view->others[view->other_count++] = name;
  return false;
}

static int compare_entries(const void *a, const void *b)
{
  const int64_t first  = ((const WlMshEntry *)a)->tag;
  const int64_t second = ((const WlMshEntry *)b)->tag;
  return (first > second) - (first < second);
}

static bool same_values(const WlMshView *view, const WlMshEntry *a, const WlMshEntry *b)
{
  bool same = a->count == b->count;
  for (int i = 0; same && i < a->count; i++) same = view->values[a->first + i] == view->values[b->first + i];
  return same;
}

WlStatus wl_msh_read_view(const char *path, const char *place, WlMshFile *file, WlMshView *view, WlError *error)
{
  WL_TRY(wl_msh_read_with(path, path, file, (WlMshExtras){.view = view}, error));
  if (!view->found)
    return wl_fail(error, WL_BAD_INPUT, "%s: %s has no view \"%.100s\"; %s", place, path, view->name,
                   view->other_count ? wl_hint(view->name, view->other_count, (const char *const *)view->others).text
                                     : "it has no $NodeData, $ElementData or $ElementNodeData at all");
  if (view->entry_count == 0)
    return wl_fail(error, WL_BAD_INPUT, "%s: the view \"%s\" of %s is empty", place, view->name, path);
  qsort(view->entries, view->entry_count, sizeof *view->entries, compare_entries);
  for (const WlMshEntry *entry = view->entries + 1; entry < view->entries + view->entry_count; entry++)
    if (entry->tag == entry[-1].tag && !same_values(view, entry, entry - 1))
      return wl_fail(error, WL_BAD_INPUT, "%s: %s gives %s %lld two values under the name \"%s\"; rename one view",
                     place, path, view->on_nodes ? "node" : "element", (long long)entry->tag, view->name);
  return WL_OK;
}

void wl_msh_view_free(WlMshView *view)
{
  for (int i = 0; i < view->other_count; i++) free(view->others[i]);
  free(view->others);
  free(view->entries);
  free(view->values);
}

static const WlMshEntry *find_entry(const WlMshView *view, int64_t tag)
{
  return bsearch(&(WlMshEntry){.tag = tag}, view->entries, view->entry_count, sizeof *view->entries, compare_entries);
}

int wl_msh_view_values(const WlMshView *view, const WlMshFile *file, int element, double values[WL_MAX_NODES])
{
  const WlMshElements *cells = &file->elements[wl_msh_dimension(file)];
  const WlCellInfo *info     = wl_cell_info(wl_msh_cell_kind(cells->types[element]));
  const int corner_count     = info->topology->corner_count;
  if (view->on_nodes) {
    for (int a = 0; a < info->node_count; a++) {
      const WlMshEntry *entry = find_entry(view, file->node_tags[cells->nodes[cells->start[element] + a]]);
      if (!entry) return a < corner_count ? 0 : corner_count;
      values[a] = view->values[entry->first];
    }
    return info->node_count;
  }
  const WlMshEntry *entry = find_entry(view, cells->tags[element]);
  if (!entry || (entry->count != 1 && entry->count != corner_count && entry->count != info->node_count)) return 0;
  const int count = entry->count == 1 ? corner_count : entry->count;
  for (int a = 0; a < count; a++) values[a] = view->values[entry->first + (entry->count == 1 ? 0 : a)];
  return count;
}
