/* The sections of an MSH file. */
#include "mesh/gmsh/msh.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/encoding.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/words.h"
#include "mesh/cell_kind.h"
#include "mesh/gmsh/msh_reader.h"

/* Each repeat of $Nodes indexes all nodes anew. */
enum { MAX_NODE_SECTIONS = 1000 };

static void read_format(WlMshReader *reader)
{
  if (reader->outline && reader->version) wl_msh_fail(reader, "a file in several formats has no outline");
  reader->binary = reader->swapped = false;
  const double version             = wl_msh_double(reader);
  const int binary                 = wl_msh_int(reader);
  reader->size_width               = wl_msh_int(reader);
  reader->version                  = version >= 2 && version < 3 ? 22 : version == 4 ? 40 : version == 4.1 ? 41 : 0;
  if (!reader->version) wl_msh_fail(reader, "MSH version %g is not supported; save the mesh as 4.1 or 2.2", version);
  if (!binary) return;
  if (reader->size_width != 8 && (reader->size_width != 4 || reader->version != 41))
    wl_msh_fail(reader, "a binary data size of %d is not supported", reader->size_width);
  wl_msh_skip_line(reader);
  reader->binary  = true;
  const int one   = wl_msh_int(reader);
  reader->swapped = one == 1 << 24;
  if (one != 1 && !reader->swapped) wl_msh_fail(reader, "the binary data are damaged; was the file copied as text?");
  if (reader->outline) reader->outline->suits = reader->version == 41 && reader->size_width == 8 && !reader->swapped;
}

char *wl_msh_quoted_name(WlMshReader *reader)
{
  const char *start = reader->at;
  while (reader->at < reader->end && *reader->at != '\n' && *reader->at != '\r') reader->at++;
  char *line = wl_text_decode(start, (size_t)(reader->at - start));
  if (!line) return WL_NEW(char, 1);
  char *name    = wl_trim(line);
  char *closing = strrchr(name, '"');
  if (*name == '"' && closing > name) {
    name++;
    *closing = '\0';
  }
  wl_blank_controls(name);
  name = wl_format("%s", name);
  free(line);
  return name;
}

static void read_group_names(WlMshReader *reader)
{
  const int count = wl_msh_count(reader, wl_msh_text_integer(reader), 4, WL_MSH_MAX_GROUPS, "names");
  for (int i = 0; i < count && wl_msh_good(reader); i++) {
    const int64_t dimension = wl_msh_text_integer(reader);
    const int64_t number    = llabs(wl_msh_text_integer(reader));
    if (dimension < 0 || dimension > 3 || number > INT32_MAX)
      wl_msh_fail(reader, "a group's dimension or number is out of range");
    WlMshGroup *group = wl_msh_good(reader) ? wl_msh_group(reader, (int)dimension, (int)number) : NULL;
    if (!group) return;
    free(group->name);
    group->name = wl_msh_quoted_name(reader);
  }
}

static bool is_section_end(const WlMshReader *reader, const char *word)
{
  return strncmp(word, "$End", 4) == 0 && strcmp(word + 4, reader->section + 1) == 0;
}

static void skip_section(WlMshReader *reader)
{
  const size_t length = strlen(reader->section + 1);
  while ((reader->at = memchr(reader->at, '$', (size_t)(reader->end - reader->at)))) {
    if ((size_t)(reader->end - reader->at) >= 4 + length && memcmp(reader->at, "$End", 4) == 0 &&
        memcmp(reader->at + 4, reader->section + 1, length) == 0)
      return;
    reader->at++;
  }
  reader->at = reader->end;
}

static bool in_section(const WlMshReader *reader, const char *name)
{
  return strcmp(reader->section, name) == 0;
}

static void read_section(WlMshReader *reader, int *node_sections)
{
  const bool old = reader->version == 22;
  if (reader->binary) wl_msh_skip_line(reader);
  if (in_section(reader, "$MeshFormat")) read_format(reader);
  else if (reader->outline && !reader->outline->suits) wl_msh_fail(reader, "only binary MSH 4.1 has an outline");
  else if (in_section(reader, "$PhysicalNames")) read_group_names(reader);
  else if (!old && (in_section(reader, "$Entities") || in_section(reader, "$PartitionedEntities")))
    wl_msh4_read_entities(reader, !in_section(reader, "$Entities"));
  else if (in_section(reader, "$Nodes") || (old && in_section(reader, "$ParametricNodes"))) {
    if (++*node_sections > MAX_NODE_SECTIONS)
      wl_msh_fail(reader, "the mesh is repeated over %d times", MAX_NODE_SECTIONS);
    if (old) wl_msh2_read_nodes(reader, !in_section(reader, "$Nodes"));
    else wl_msh4_read_nodes(reader);
    wl_msh_index_nodes(reader);
  } else if (in_section(reader, "$Elements")) (old ? wl_msh2_read_elements : wl_msh4_read_elements)(reader);
  else if (!wl_msh_read_data(reader)) skip_section(reader);

  char word[sizeof reader->section + 3];
  wl_msh_word(reader, word, sizeof word);
  if (is_section_end(reader, word)) return;
  if (reader->at == reader->end) wl_msh_fail(reader, "the file ends inside %s; it was cut off", reader->section);
  else wl_msh_fail(reader, "expected $End%s, but found \"%s\"; a count may be too small", reader->section + 1, word);
}

static void read_sections(WlMshReader *reader)
{
  for (int node_sections = 0; wl_msh_good(reader);) {
    wl_msh_word(reader, reader->section, sizeof reader->section);
    if (reader->version && !*reader->section) return;
    if (in_section(reader, "$NOD")) wl_msh_fail(reader, "MSH version 1 is not supported; save the mesh as 4.1 or 2.2");
    else if (!reader->version && !in_section(reader, "$MeshFormat") && strncmp(reader->section, "$Comment", 8) != 0)
      wl_msh_fail(reader, "not a Gmsh mesh, which starts with $MeshFormat; only a file named .geo is given to gmsh");
    else if (*reader->section != '$')
      wl_msh_fail(reader, "expected a section such as $Nodes, but found \"%s\"", reader->section);
    else read_section(reader, &node_sections);
  }
}

static WlStatus check_cell_kinds(const WlMshFile *file, const char *name, WlError *error)
{
  const int dimension = wl_msh_dimension(file);
  if (dimension < 2)
    return wl_fail(error, WL_BAD_INPUT,
                   "%s: the mesh has no cells; once there are physical groups, Gmsh saves only the surfaces and "
                   "volumes that are in one",
                   name);
  const WlMshElements *cells = &file->elements[dimension];
  for (int cell = 0; cell < cells->count; cell++) {
    const int number = cells->types[cell];
    if ((cell && number == cells->types[cell - 1]) || wl_msh_cell_kind(number) >= 0) continue;
    const WlMshType type = wl_msh_type(number);
    const char *kinds[WL_CELL_KINDS];
    for (int kind = 0; kind < WL_CELL_KINDS; kind++) kinds[kind] = wl_cell_info(kind)->name;
    return wl_fail(error, WL_BAD_INPUT, "%s: element %lld is a %d-node %s (Gmsh type %d), which is not supported; %s",
                   name, (long long)cells->tags[cell], type.node_count, type.name, number,
                   wl_hint("", WL_CELL_KINDS, kinds).text);
  }
  return WL_OK;
}

static WlStatus parse(const char *bytes, size_t size, const char *name, WlMshFile *file, WlMshExtras extras,
                      WlError *error)
{
  const bool wide = size >= 2 && (memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0);
  char *decoded   = wide ? wl_text_decode(bytes, size) : NULL;
  if (decoded) {
    bytes = decoded;
    size  = strlen(decoded);
  }
  if (size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0) {
    bytes += 3;
    size -= 3;
  }

  *file              = (WlMshFile){0};
  error->status      = WL_OK;
  WlMshReader reader = {.name    = name,
                        .begin   = bytes,
                        .at      = bytes,
                        .end     = bytes + size,
                        .error   = error,
                        .file    = file,
                        .view    = extras.view,
                        .outline = extras.outline};
  read_sections(&reader);
  if (reader.version == 22) wl_msh2_join_partitions(&reader);
  if (wl_msh_good(&reader) && !file->elements[wl_msh_dimension(file)].count)
    wl_fail(error, WL_BAD_INPUT, "%s: the file holds no elements; it was cut off, or saved before meshing", name);
  if (wl_msh_good(&reader) && !extras.outline) check_cell_kinds(file, name, error);
  free(reader.node_of_tag);
  free(reader.sorted_tags);
  free(reader.labels);
  free(decoded);
  if (!wl_msh_good(&reader)) wl_msh_free(file);
  return error->status;
}

WlStatus wl_msh_parse(const char *bytes, size_t size, const char *name, WlMshFile *file, WlError *error)
{
  return parse(bytes, size, name, file, (WlMshExtras){0}, error);
}

WlStatus wl_msh_read(const char *path, const char *name, WlMshFile *file, WlError *error)
{
  return wl_msh_read_with(path, name, file, (WlMshExtras){0}, error);
}

WlStatus wl_msh_read_with(const char *path, const char *name, WlMshFile *file, WlMshExtras extras, WlError *error)
{
  *file                = (WlMshFile){0};
  const int descriptor = open(path, O_RDONLY | O_NONBLOCK);
  if (descriptor < 0) return wl_fail(error, WL_BAD_INPUT, "%s: cannot open: %s", name, strerror(errno));
  struct stat facts;
  const bool regular = fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode);
  const size_t size  = regular ? (size_t)facts.st_size : 0;
  void *bytes        = size ? mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0) : NULL;
  const int cause    = errno;
  close(descriptor);
  if (!size) return wl_fail(error, WL_BAD_INPUT, "%s: %s", name, regular ? "the file is empty" : "not a file");
  if (bytes == MAP_FAILED) return wl_fail(error, WL_SYSTEM_FAILURE, "%s: cannot read: %s", name, strerror(cause));
  const WlStatus status = parse(bytes, size, name, file, extras, error);
  munmap(bytes, size);
  return status;
}
