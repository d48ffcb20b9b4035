#include "cli/commands.h"
#include "cli/deck_options.h"

static PetscErrorCode run_deck(MPI_Comm comm, const WlArguments *arguments, const WlDeck *deck, WlRunOptions options)
{
  (void)arguments;
  WlResults results;
  PetscErrorCode code = wl_run(comm, deck, &options, &results);
  if (!code) code = wl_raise_together(comm, &results.outcome);
  wl_results_free(&results);
  return code;
}

static PetscErrorCode run(MPI_Comm comm, const WlArguments *arguments)
{
  return wl_with_deck(comm, arguments, run_deck);
}

static const WlOption options[] = {WL_DECK_OPERAND, WL_OUTPUT_OPTION,   WL_OVERWRITE_OPTION, WL_RESUME_OPTION,
                                   WL_SET_OPTION,   WL_MAX_TIME_OPTION, WL_QUIET_OPTION,     {0}};

const WlCommand wl_run_command = {
    .name    = "run",
    .summary = "solve a deck: softening, stability and failure probability",
    .details =
        "Follows the deck's loading step by step, with the stability and the failure probability at each, and writes "
        "the answers, the history and the fields for ParaView. SIGTERM, SIGINT and SIGUSR1 store the step at hand and "
        "stop with status 4.",
    .example   = "mpirun -n 4 weaklink run beam.yaml --set mesh.parameters.depth=200 --output deep.out",
    .options   = options,
    .parallel  = run,
    .stoppable = true};
