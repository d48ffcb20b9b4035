#include "analysis/meshing.h"

#include <string.h>

#include "adaptation/mesh_error.h"
#include "adaptation/softening_rounds.h"
#include "adaptation/strength_rounds.h"
#include "analysis/parallel_reading.h"
#include "analysis/stop.h"
#include "base/memory.h"
#include "fem/discretise.h"
#include "mesh/load/locking.h"

static bool adapts(const WlDeck *deck)
{
  return deck->mesh.adapt.given && (wl_wants_mesh_errors(deck) || wl_deck_softens(deck));
}

static PetscErrorCode load_own_mesh(MPI_Comm comm, const WlDeck *deck, WlWarnings *warnings, WlMeshing *meshing)
{
  WlError error   = {0};
  meshing->chosen = true;
  if (wl_rank(comm) == 0)
    wl_model_load_mesh(deck, wl_wants_mesh_errors(deck) || adapts(deck), &meshing->whole, warnings, &error);
  return wl_raise_together(comm, &error);
}

static PetscErrorCode load_unadapted(MPI_Comm comm, WlResults *results, WlMeshing *meshing)
{
  if (results->deck->mesh.adapt.given && !adapts(results->deck))
    wl_warn(&results->warnings, "mesh.adapt: %s; it stays as it is",
            wl_deck_is_nonsmooth(results->deck)
                ? "with joints or such water the mesh adapts only to damage, and the deck has no damage law"
                : "the deck has no failure entry and no damage law, so there is no strength to adapt the mesh to");
  return load_own_mesh(comm, results->deck, &results->warnings, meshing);
}

PetscErrorCode wl_meshing_load(MPI_Comm comm, WlResults *results, WlMeshing *meshing)
{
  PetscFunctionBeginUser;
  meshing->chosen = true;
  PetscCall(wl_read_in_parallel(comm, results->deck, &meshing->piece, &results->warnings, &meshing->in_pieces));
  if (meshing->in_pieces) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(load_unadapted(comm, results, meshing));
  wl_hint_at_parallel_reading(comm, results->deck, &meshing->whole, &results->warnings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  MPI_Comm comm;
  const WlResults *results;
  WlTerminal *terminal;
} RoundListener;

/* No step is stored before the mesh is final, so a time limit must not stop the rounds: the next job would gain
 * nothing. */
static PetscErrorCode show_round(void *context)
{
  PetscFunctionBeginUser;
  const RoundListener *listener = context;
  WlError stop                  = {0};
  wl_terminal_round(listener->terminal, listener->results);
  PetscCall(wl_check_stop(listener->comm, 0, 0, &stop));
  PetscCall(wl_raise_together(listener->comm, &stop));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Locking is a matter of the kind of cell, which the adapted mesh has changed. */
static void renew_mesh_warnings(const WlDeck *deck, const WlMesh *adapted, const WlWarnings *outdated,
                                const WlWarnings *of_source, WlWarnings *warnings)
{
  for (int i = 0; i < of_source->count; i++) {
    bool holds = true;
    for (int k = 0; k < outdated->count; k++) holds &= strcmp(of_source->texts[i], outdated->texts[k]) != 0;
    if (holds) wl_warn(warnings, "%s", of_source->texts[i]);
  }
  wl_warn_of_locking(deck, adapted, warnings);
}

static PetscErrorCode run_rounds(MPI_Comm comm, WlResults *results, WlTerminal *terminal, WlMesh *whole)
{
  PetscFunctionBeginUser;
  RoundListener listener        = {comm, results, terminal};
  const WlAdaptation adaptation = {.comm             = comm,
                                   .deck             = results->deck,
                                   .whole            = whole,
                                   .accuracy         = &results->accuracy,
                                   .warnings         = &results->warnings,
                                   .failure_warnings = &results->failure_warnings,
                                   .monitor          = {show_round, &listener}};
  if (wl_deck_softens(results->deck)) PetscCall(wl_adapt_to_softening(&adaptation));
  if (wl_wants_mesh_errors(results->deck)) PetscCall(wl_adapt_to_strengths(&adaptation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_meshing_adapt(MPI_Comm comm, WlResults *results, WlTerminal *terminal, WlMeshing *meshing)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = results->deck;
  if (!adapts(deck)) PetscFunctionReturn(load_unadapted(comm, results, meshing));
  const bool holds_mesh = wl_rank(comm) == 0;
  WlWarnings of_source  = {0};
  WlWarnings of_locking = {0};
  PetscErrorCode code   = load_own_mesh(comm, deck, &of_source, meshing);
  if (!code && holds_mesh) {
    meshing->origin = (WlAdaptationOrigin){wl_mesh_fingerprint(&meshing->whole), deck->mesh.adapt.tolerance};
    wl_warn_of_locking(deck, &meshing->whole, &of_locking);
  }
  if (!code) code = run_rounds(comm, results, terminal, &meshing->whole);
  if (!code && holds_mesh) renew_mesh_warnings(deck, &meshing->whole, &of_locking, &of_source, &results->warnings);
  wl_warnings_free(&of_source);
  wl_warnings_free(&of_locking);
  meshing->adapted = true;
  PetscFunctionReturn(code);
}

/* Gives every rank rank 0's text, or NULL. */
static PetscErrorCode share_text(MPI_Comm comm, char **text)
{
  PetscFunctionBeginUser;
  int size = *text ? (int)strlen(*text) + 1 : 0;
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  if (size > 0 && !*text) *text = WL_NEW(char, size);
  if (size > 0) PetscCallMPI(MPI_Bcast(*text, size, MPI_CHAR, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On rank 0. The stored run has kept the warnings about its mesh. */
static WlStatus replace_with_adapted(const WlDeck *deck, const char *folder, WlMeshing *meshing, WlError *error)
{
  WlWarnings stored = {0};
  WlStatus status   = wl_model_load_mesh(deck, false, &meshing->whole, &stored, error);
  if (status == WL_OK && wl_mesh_fingerprint(&meshing->whole) != meshing->origin.source)
    status = wl_fail(error, WL_BAD_INPUT,
                     "%s: mesh: %s, with its parameters and scale, gives other nodes, cells or groups than those that "
                     "the run stored in %s adapted; the stored steps fit only their own mesh",
                     deck->path, deck->mesh.file, folder);
  wl_mesh_free(&meshing->whole);
  if (status == WL_OK) status = wl_adapted_mesh_load(deck, folder, &meshing->whole, &stored, error);
  wl_warnings_free(&stored);
  return status;
}

PetscErrorCode wl_meshing_restore(MPI_Comm comm, const char *folder, bool resumed, WlResults *results,
                                  WlMeshing *meshing)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = results->deck;
  WlError error      = {0};
  char *record       = wl_rank(comm) == 0 ? wl_adaptation_text(folder) : NULL;
  PetscCall(share_text(comm, &record));
  meshing->chosen  = true;
  meshing->adapted = record != NULL;
  if (record && wl_adaptation_parse(record, folder, resumed, &meshing->origin, &results->accuracy, &error) == WL_OK &&
      wl_rank(comm) == 0)
    replace_with_adapted(deck, folder, meshing, &error);
  free(record);
  PetscCall(wl_raise_together(comm, &error));
  if (!meshing->adapted) PetscCall(wl_meshing_load(comm, results, meshing));
  if (adapts(deck) && (!meshing->adapted || deck->mesh.adapt.tolerance < meshing->origin.tolerance))
    wl_warn(&results->warnings,
            "mesh.adapt: the steps stored in %s keep their mesh, which was not adapted to this tolerance; a new run "
            "would adapt it",
            folder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_meshing_distribute(MPI_Comm comm, const WlDeck *deck, WlMeshing *meshing, WlModel **model)
{
  if (meshing->in_pieces) return wl_model_create_on(deck, &meshing->piece, model);
  WlMesh given = meshing->whole;
  const bool needed =
      wl_rank(comm) == 0 && (meshing->adapted || (wl_wants_mesh_errors(deck) && wl_affords_mesh_errors(deck, &given)));
  meshing->whole = needed ? wl_mesh_copy(&given) : (WlMesh){0};
  return wl_model_create_from(comm, deck, &given, model);
}

PetscErrorCode wl_meshing_estimate(const WlModel *model, WlFailure *failure, WlMeshing *meshing, WlResults *results)
{
  const WlMesh *whole = &meshing->whole;
  const bool compared =
      whole->cell_count > 0 && wl_wants_mesh_errors(model->deck) && wl_affords_mesh_errors(model->deck, whole);
  WlMesh copy = compared ? wl_mesh_copy(whole) : (WlMesh){0};
  if (!meshing->adapted) wl_mesh_free(&meshing->whole);
  return wl_estimate_mesh_errors(model, failure, &copy, &results->accuracy, &results->failure_warnings);
}

PetscErrorCode wl_meshing_store(MPI_Comm comm, const WlResults *results, const char *folder, const WlMeshing *meshing)
{
  WlError error = {0};
  if (meshing->adapted && wl_rank(comm) == 0)
    wl_adaptation_save(&meshing->whole, meshing->origin, &results->accuracy, folder, &error);
  return wl_raise_together(comm, &error);
}
