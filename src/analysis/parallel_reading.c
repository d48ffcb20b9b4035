#include "analysis/parallel_reading.h"

#include "base/memory.h"
#include "base/text.h"
#include "fem/dirichlet.h"
#include "fem/workload.h"
#include "mesh/parallel/read.h"

/* A smaller mesh is read on rank 0 and cut by METIS. -mesh_parallel_cells sets the first number. */
enum { DEFAULT_PARALLEL_CELLS = 20000, LEAST_CELLS_PER_RANK = 16 };

/* Reading this many nodes on one rank earns a hint. */
enum { LARGE_MESH_NODES = 300000 };

/* The key for whose sake rank 0 must hold the mesh, or NULL. */
static const char *key_needing_whole(const WlDeck *deck)
{
  if (deck->mesh.adapt.given) return "mesh.adapt";
  if (deck->mesh.order > 1) return "mesh.order";
  return deck->joint_count > 0 ? "joints" : NULL;
}

static bool is_worthwhile(MPI_Comm comm, const WlDeck *deck, const WlMshOutline *outline, PetscInt least_cells)
{
  const int dimension   = wl_deck_dimension(deck);
  const double growth   = ldexp(1, dimension * deck->mesh.refine);
  const double cells    = outline->file.elements[dimension].count;
  const double unknowns = growth * dimension * outline->node_count;
  const bool estimated =
      deck->mesh.estimate_error && deck->failure_count > 0 && unknowns <= deck->mesh.estimate_unknowns;
  return wl_msh_dimension(&outline->file) == dimension && !estimated && cells >= least_cells &&
         cells >= LEAST_CELLS_PER_RANK * wl_rank_count(comm) && fmax(unknowns, growth * cells) < INT_MAX;
}

static float *workloads(const WlDeck *deck, const WlMesh *mesh)
{
  WlElement *elements = WL_NEW(WlElement, WL_CELL_KINDS);
  for (WlCellKind kind = 0; kind < WL_CELL_KINDS; kind++) wl_element_init(kind, &elements[kind]);
  float *weights = wl_cell_workloads(deck, mesh, elements);
  free(elements);
  return weights;
}

static bool averages_damage(const WlDeck *deck)
{
  bool averages = false;
  for (const WlMaterialSpec *material = deck->materials; material < deck->materials + deck->material_count; material++)
    averages |= material->damage.given && material->damage.regularization == WL_NONLOCAL_DAMAGE;
  return averages;
}

PetscErrorCode wl_read_in_parallel(MPI_Comm comm, const WlDeck *deck, WlPart *piece, WlWarnings *warnings, bool *done)
{
  PetscFunctionBeginUser;
  PetscInt least_cells = DEFAULT_PARALLEL_CELLS;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-mesh_parallel_cells", &least_cells, NULL));
  const bool has_partitioner = PetscDefined(HAVE_PTSCOTCH) || PetscDefined(HAVE_PARMETIS);
  *done                      = false;
  if (!has_partitioner || wl_rank_count(comm) == 1 || key_needing_whole(deck) ||
      wl_has_extension(deck->mesh.file, ".geo"))
    PetscFunctionReturn(PETSC_SUCCESS);

  WlMshOutline outline;
  const WlReadHooks hooks = {averages_damage(deck) ? workloads : NULL, wl_check_supports_together};
  bool declined = !wl_msh_read_outline(deck->mesh.file, &outline) || !is_worthwhile(comm, deck, &outline, least_cells);
  PetscCall(wl_any(comm, &declined));
  if (!declined) PetscCall(wl_piece_read(comm, deck, &outline, hooks, piece, warnings, &declined));
  wl_msh_outline_free(&outline);
  *done = !declined;
  if (*done) piece->mesh.awaited.count = deck->mesh.refine;
  PetscCall(PetscInfo(NULL, "The mesh is read %s\n", *done ? "in parallel" : "on rank 0"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_hint_at_parallel_reading(MPI_Comm comm, const WlDeck *deck, const WlMesh *whole, WlWarnings *warnings)
{
  if (wl_rank_count(comm) == 1 || whole->node_count < LARGE_MESH_NODES || whole->subdivided || key_needing_whole(deck))
    return;
  WlMshOutline outline = {0};
  if (!wl_has_extension(deck->mesh.file, ".geo")) wl_msh_read_outline(deck->mesh.file, &outline);
  if (!outline.suits)
    wl_warn(warnings,
            "%s: one rank had to read all %d cells, which limits the size of a job; all ranks share the reading of "
            "binary MSH 4.1, as saved by `gmsh -format msh41 -bin`",
            deck->mesh.file, whole->cell_count);
  wl_msh_outline_free(&outline);
}
