#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "mesh/gmsh/gmsh.h"
#include "output/formats/files.h"
#include "output/starter_deck.h"

/* A deck finds its mesh from its own folder. For the caller to free. */
static char *mesh_path_for(const char *deck, const char *mesh)
{
  const char *slash = deck ? strrchr(deck, '/') : NULL;
  if (slash && strncmp(deck, mesh, (size_t)(slash + 1 - deck)) == 0) return wl_format("%s", mesh + (slash + 1 - deck));
  char *absolute = slash ? realpath(mesh, NULL) : NULL;
  return absolute ? absolute : wl_format("%s", mesh);
}

static WlStatus write_starter(const WlArguments *arguments, WlError *error)
{
  const char *mesh = wl_option_text(arguments, "MESH");
  const char *deck = wl_option_text(arguments, "--output");
  if (deck && wl_file_exists(NULL, deck))
    return wl_fail(error, WL_BAD_INPUT, "%s: exists already, and is left as it is", deck);

  WlMshFile file;
  WlWarnings warnings = {0};
  WlStatus status     = wl_gmsh_load(&(WlMeshSpec){.place = arguments->invocation, .file = mesh},
                                     (WlGmshRequest){.dimension = 3}, &file, &warnings, error);
  wl_warnings_free(&warnings); /* the first run repeats them */
  WL_TRY(status);

  WlDraft draft;
  char *path = mesh_path_for(deck, mesh);
  status     = wl_print_starter_deck(wl_draft_begin(&draft), &file, path, error);
  fclose(draft.stream);
  if (status == WL_OK && deck) status = wl_file_save(NULL, deck, draft.text, draft.size, error);
  else if (status == WL_OK) fputs(draft.text, stdout);
  free(draft.text);
  free(path);
  wl_msh_free(&file);
  return status;
}

static const WlOption options[] = {
    {.name = "MESH", .type = WL_OPTION_TEXT, .help = "a .msh or .geo file", .required = true},
    {.name = "--output", .value = "DECK", .type = WL_OPTION_TEXT, .help = "a new file to write, in place of printing"},
    {0}};

const WlCommand wl_init_command = {
    .name    = "init",
    .summary = "write a starter deck for a mesh",
    .details = "Prints a commented deck with the mesh's own groups, or with regions by coordinates if it has none. Its "
               "materials, supports and load are guesses to edit.",
    .example = "weaklink init beam.msh --output beam.yaml",
    .options = options,
    .serial  = write_starter};
