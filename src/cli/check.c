#include "analysis/check.h"
#include "cli/commands.h"
#include "cli/deck_options.h"

static PetscErrorCode check(MPI_Comm comm, const WlArguments *arguments)
{
  PetscFunctionBeginUser;
  WlDeck deck;
  PetscCall(wl_read_deck_option(comm, arguments, wl_option_text(arguments, "DECK"), &deck));
  const PetscErrorCode code = wl_check(comm, &deck);
  wl_deck_free(&deck);
  PetscFunctionReturn(code);
}

static const WlOption options[] = {WL_DECK_OPERAND, WL_SET_OPTION, {0}};

const WlCommand wl_check_command = {
    .name    = "check",
    .summary = "read a deck and its mesh, and solve nothing",
    .details = "Reads and checks the deck, the mesh, the supports and the loads, and prints the sizes, the groups, any "
               "warnings and a forecast of the memory. Solves nothing and writes nothing.",
    .example = "weaklink check beam.yaml",
    .options = options,
    .parallel = check};
