#include "output/starter_deck.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/box.h"
#include "base/memory.h"
#include "base/words.h"

/* A region at an end of the mesh that is not flat takes this share of its length. */
static const double END_SHARE = 0.1;

typedef struct {
  FILE *stream;
  const WlMshFile *file;
  int dimension;
  bool *taken; /* the groups that have a role */
} Starter;

/* Quoted, unless it is a word that YAML leaves alone. */
static void print_text(FILE *stream, const char *text)
{
  bool plain = isalpha((unsigned char)*text) && !wl_same_word(text, "null");
  for (const char *c = text; *c; c++) plain &= isalnum((unsigned char)*c) || strchr("_-./", *c);
  if (!plain) fputc('"', stream);
  for (const char *c = text; *c; c++)
    if (iscntrl((unsigned char)*c)) fprintf(stream, "\\x%02x", *c);
    else fprintf(stream, "%s%c", strchr("\"\\", *c) ? "\\" : "", *c);
  if (!plain) fputc('"', stream);
}

static void print_group(FILE *stream, const char *before, const WlMshGroup *group, const char *after)
{
  fputs(before, stream);
  if (*group->name) print_text(stream, group->name);
  else fprintf(stream, "%s %d", wl_entity_word(group->dimension), group->number);
  fputs(after, stream);
}

/* Gmsh adds groups for the parts of a partitioned mesh, which overlap the user's own. */
static bool is_usable(const WlMshGroup *group)
{
  static const char partition[] = "_part{";
  return group->run_count && strncmp(group->name, partition, strlen(partition)) != 0;
}

/* Takes the free boundary group whose name starts with the earliest of the words, faces first. "" starts any name. */
static const WlMshGroup *take_group(const Starter *starter, int word_count, const char *const *words)
{
  for (int word = 0; word < word_count; word++)
    for (int dimension = starter->dimension - 1; dimension >= 0; dimension--)
      for (int i = 0; i < starter->file->group_count; i++) {
        const WlMshGroup *group = &starter->file->groups[i];
        if (starter->taken[i] || !is_usable(group) || group->dimension != dimension) continue;
        if (strncasecmp(group->name, words[word], strlen(words[word])) != 0) continue;
        starter->taken[i] = true;
        return group;
      }
  return NULL;
}

static void print_heading(const Starter *starter, const WlBox *box, const char *path)
{
  FILE *stream = starter->stream;
  fprintf(stream,
          "# A starter deck. Every value, the supports and the load are guesses: replace them with your own.\n"
          "# `weaklink check` tests the deck, and `weaklink schema --markdown` lists all keys.\n#\n"
          "# The mesh has %d nodes and spans",
          starter->file->node_count);
  for (int i = 0; i < starter->dimension; i++)
    fprintf(stream, "%s %c from %g to %g", i ? "," : "", 'x' + i, box->low[i], box->high[i]);
  fputs(starter->file->group_count ? ". Its groups:\n" : ". It has no groups.\n", stream);
  for (const WlMshGroup *group = starter->file->groups; group < starter->file->groups + starter->file->group_count;
       group++) {
    fprintf(stream, "#   %-8s", wl_entity_word(group->dimension));
    print_group(stream, "", group, group->run_count ? "\n" : " (empty)\n");
  }
  fprintf(stream, "\ntitle: Starter deck\nunits: {length: mm, force: N}  # only labels; any consistent units will "
                  "do\nmesh:\n  file: ");
  print_text(stream, path);
  fprintf(stream,
          "\n  adapt: {tolerance: 0.01}  # refine until the mesh moves the strengths by less than 1%%\nmodel:\n%s  # "
          "symmetry: []  # mirror planes\n\n",
          starter->dimension == 3 ? "  type: solid\n" : "  type: plane-stress  # or plane-strain\n  thickness: 1\n");
}

static void print_properties(FILE *stream, double length)
{
  fprintf(stream,
          "    young: 30000\n    poisson: 0.2\n    density: 2.4e-9\n"
          "    nonlocal: {length: %g, boundary: distance}  # for concrete, about three times the largest aggregate\n"
          "    statistics: {modulus: 24, scale: 4, rve_size: %g}  # Weibull strength of one representative volume\n"
          "    # damage: {law: exponential, tensile_strength: 3, fracture_energy: 0.1}  # without it: elastic\n",
          length, length);
}

static bool has_groups(const Starter *starter, int lowest_dimension, int highest_dimension)
{
  const WlMshFile *file = starter->file;
  for (const WlMshGroup *group = file->groups; group < file->groups + file->group_count; group++)
    if (group->dimension >= lowest_dimension && group->dimension <= highest_dimension && is_usable(group)) return true;
  return false;
}

static void print_materials(const Starter *starter, double length)
{
  fprintf(starter->stream, "materials:  # each cell needs exactly one\n");
  if (!has_groups(starter, starter->dimension, starter->dimension)) {
    fputs("  concrete:  # no cells are in a group, so it takes them all\n", starter->stream);
    print_properties(starter->stream, length);
  }
  for (const WlMshGroup *group = starter->file->groups; group < starter->file->groups + starter->file->group_count;
       group++) {
    if (group->dimension != starter->dimension || !is_usable(group)) continue;
    print_group(starter->stream, "  ", group, ":\n");
    print_properties(starter->stream, length);
  }
}

static void print_supports_and_load(const Starter *starter)
{
  static const char *const loaded[] = {"load", "punch", "force", "press", "tip"};
  static const char *const held[]   = {"fix", "support", "clamp", "wall", "base", "left", "right", "bottom", ""};
  static const char *const rest[]   = {"right", "top", ""};
  FILE *stream                      = starter->stream;
  const bool solid                  = starter->dimension == 3;
  const WlMshGroup *load            = take_group(starter, WL_COUNT(loaded), loaded);
  const WlMshGroup *support;

  fprintf(stream, "\nsupports:  # an axis that is left out is free\n");
  /* One face holds a body; it takes more points or curves. */
  for (int span = 0; span < starter->dimension && (support = take_group(starter, WL_COUNT(held), held));
       span += support->dimension + 1)
    print_group(stream, "  - {region: ", support, solid ? ", ux: 0, uy: 0, uz: 0}\n" : ", ux: 0, uy: 0}\n");

  fprintf(stream, "\nloads:  # also: displacement, traction, pressure, hydrostatic\n");
  if (load || (load = take_group(starter, WL_COUNT(rest), rest)))
    print_group(stream, "  - {type: force, region: ", load, solid ? ", value: [0, 0, -10]}\n" : ", value: [0, -10]}\n");
  fprintf(stream, "  %s- {type: gravity, acceleration: [0, %s-9810]%s}\n", load ? "# " : "", solid ? "0, " : "",
          load ? ", constant: true" : "");
}

/* A region of the nodes at the low or the high end of an axis. */
static void print_end(const Starter *starter, const char *name, WlBox box, int axis, bool high)
{
  const double end   = high ? box.high[axis] : box.low[axis];
  const double depth = END_SHARE * (box.high[axis] - box.low[axis]);
  int nodes_there    = 0;
  for (int node = 0; node < starter->file->node_count; node++)
    nodes_there += starter->file->coordinates[node][axis] == end;
  const bool flat = nodes_there >= starter->dimension;
  box.low[axis]   = high && !flat ? end - depth : end;
  box.high[axis]  = !high && !flat ? end + depth : end;
  fprintf(starter->stream, "  %s: {box: [[", name);
  for (int i = 0; i < starter->dimension; i++) fprintf(starter->stream, "%s%.9g", i ? ", " : "", box.low[i]);
  fputs("], [", starter->stream);
  for (int i = 0; i < starter->dimension; i++) fprintf(starter->stream, "%s%.9g", i ? ", " : "", box.high[i]);
  fputs("]]}\n", starter->stream);
}

/* With no groups on its boundary, the body is held at one end of its longest axis and pushed across it at the other. */
static void print_cantilever(const Starter *starter, const WlBox *box)
{
  FILE *stream = starter->stream;
  int longest  = 0;
  for (int i = 1; i < starter->dimension; i++)
    if (box->high[i] - box->low[i] > box->high[longest] - box->low[longest]) longest = i;
  fputs("\nregions:  # by coordinates, as the boundary has no groups; also {point: [...]}\n", stream);
  print_end(starter, "held_end", *box, longest, false);
  print_end(starter, "loaded_end", *box, longest, true);

  fprintf(stream, "\nsupports:  # an axis that is left out is free\n  - {region: held_end, ux: 0, uy: 0%s}\n",
          starter->dimension == 3 ? ", uz: 0" : "");
  fputs("\nloads:  # also: displacement, traction, pressure, hydrostatic, gravity\n", stream);
  fputs("  - {type: force, region: loaded_end, value: [", stream);
  const int across = longest == starter->dimension - 1 ? 0 : starter->dimension - 1;
  for (int i = 0; i < starter->dimension; i++) fprintf(stream, "%s%d", i ? ", " : "", i == across ? -10 : 0);
  fputs("]}\n", stream);
}

WlStatus wl_print_starter_deck(FILE *stream, const WlMshFile *file, const char *path, WlError *error)
{
  Starter starter = {stream, file, wl_msh_dimension(file), NULL};
  if (starter.dimension < 2)
    return wl_fail(error, WL_BAD_INPUT,
                   "%s: there are no cells; if the model has physical groups, Gmsh saves only what is in them, so make "
                   "a physical surface or volume for each material",
                   path);

  const WlBox box = wl_box_around(file->node_count, file->coordinates);
  starter.taken   = WL_NEW(bool, file->group_count);
  print_heading(&starter, &box, path);
  print_materials(&starter, pow(10, floor(log10(wl_box_diagonal(&box) / 10))));
  if (has_groups(&starter, 0, starter.dimension - 1)) print_supports_and_load(&starter);
  else print_cantilever(&starter, &box);
  fprintf(
      stream,
      "\n# With damage, follow the curve past its peak:\n# steps: {control: arc-length, stop_at_force_ratio: 0.5}\n\n"
      "failure:\n  weibull: {model: nonlocal}  # or classical, chain\n");
  free(starter.taken);
  return WL_OK;
}
