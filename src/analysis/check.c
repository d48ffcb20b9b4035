#include "analysis/check.h"

#include "adaptation/mesh_error.h"
#include "analysis/analysis.h"
#include "analysis/collapse.h"
#include "base/memory.h"
#include "mesh/by_coordinates.h"
#include "mesh/gmsh/msh.h"
#include "solver/forecast.h"

static PetscErrorCode describe_cells(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  const WlModel *model        = analysis->model;
  const WlMesh *mesh          = &model->part.mesh;
  const WlDeck *deck          = model->deck;
  double kinds[WL_CELL_KINDS] = {0};
  double *cells               = WL_NEW(double, 2 * deck->material_count);
  double *volumes             = cells + deck->material_count;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    kinds[mesh->kinds[cell]]++;
    cells[mesh->materials[cell]]++;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      volumes[mesh->materials[cell]] += model->point_volumes[point];
  }
  PetscCall(wl_sum(model->comm, WL_CELL_KINDS, kinds));
  PetscCall(wl_sum(model->comm, 2 * deck->material_count, cells));

  wl_terminal_say(&analysis->terminal, "\nCells:");
  for (WlCellKind kind = 0; kind < WL_CELL_KINDS; kind++)
    if (kinds[kind] > 0) wl_terminal_say(&analysis->terminal, "  %-24s %.0f", wl_cell_info(kind)->name, kinds[kind]);
  wl_terminal_say(&analysis->terminal, "Materials:");
  for (int i = 0; i < deck->material_count; i++)
    wl_terminal_say(&analysis->terminal, "  %-24s %.0f cells, volume %.6g, %s", deck->materials[i].name, cells[i],
                    volumes[i], deck->materials[i].damage.given ? "softening" : "elastic");
  free(cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode describe_joints(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  const WlModel *model = analysis->model;
  const WlDeck *deck   = model->deck;
  if (deck->joint_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  double *areas = WL_NEW(double, deck->joint_count);
  FOR_EACH_JOINT_POINT (point, &model->joint_points) areas[point->joint] += point->area;
  PetscCall(wl_sum(model->comm, deck->joint_count, areas));
  wl_terminal_say(&analysis->terminal, "Joints:");
  for (int i = 0; i < deck->joint_count; i++)
    wl_terminal_say(&analysis->terminal, "  %-24s area %.6g", deck->joints[i].name, areas[i]);
  free(areas);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An inner face is listed from both sides. */
static double member_count(const WlMesh *mesh, const WlGroup *group)
{
  double count = group->count;
  for (int i = 0; i < group->count && group->dimension == mesh->dimension - 1; i++)
    if (mesh->across[group->members[i].cell][group->members[i].index] >= 0) count -= 0.5;
  for (int i = 0; i < group->count && group->copies; i++) count -= 1 - 1.0 / group->copies[i];
  return count;
}

static PetscErrorCode describe_groups(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  static const char *const members[] = {"node", "edge", "face"};
  const WlMesh *mesh                 = &analysis->model->part.mesh;
  double *counts                     = WL_NEW(double, mesh->group_count);
  for (int i = 0; i < mesh->group_count; i++) counts[i] = member_count(mesh, &mesh->groups[i]);
  PetscCall(wl_sum(analysis->comm, mesh->group_count, counts));
  wl_terminal_say(&analysis->terminal, "Groups:");
  for (int i = 0; i < mesh->group_count; i++) {
    const WlGroup *group = &mesh->groups[i];
    char origin[32]      = "by coordinates";
    if (group->number != WL_BY_COORDINATES)
      snprintf(origin, sizeof origin, "%s %d", wl_entity_word(group->dimension), group->number);
    wl_terminal_say(&analysis->terminal, "  %-24s %s, %.0f %s%s", *group->name ? group->name : "(no name)", origin,
                    counts[i], group->dimension == mesh->dimension ? "cell" : members[group->dimension],
                    counts[i] == 1 ? "" : "s");
  }
  free(counts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode describe(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlTerminal *terminal = &analysis->terminal;
  double bytes;
  double failure_bytes = 0;
  double field_bytes   = 0;
  PetscCall(wl_failure_check_laws(analysis->comm, analysis->results->deck));
  PetscCall(wl_analysis_create_model(analysis));
  PetscCall(wl_forecast_memory(&analysis->system, &bytes));
  if (analysis->results->deck->failure_count > 0)
    PetscCall(wl_failure_memory_forecast(analysis->model, &failure_bytes));
  if (analysis->results->deck->output_every > 0) PetscCall(wl_fields_memory_forecast(analysis->model, &field_bytes));
  wl_terminal_begin(terminal, analysis->results);
  PetscCall(describe_cells(analysis));
  PetscCall(describe_joints(analysis));
  PetscCall(describe_groups(analysis));
  const WlBox *bounds = &analysis->model->part.bounds;
  wl_terminal_say(terminal, "Extent:");
  for (int i = 0; i < analysis->model->dimension; i++)
    wl_terminal_say(terminal, "  %-24c %.10g to %.10g", 'x' + i, bounds->low[i], bounds->high[i]);
  wl_terminal_say(terminal, "Memory: about %.0f MB in all", (bytes + failure_bytes + field_bytes) / 1e6);
  const double finer_bytes = wl_mesh_error_memory_forecast(analysis->model);
  if (finer_bytes > 0)
    wl_terminal_say(terminal, "  and up to %.0f MB more while finer meshes give the mesh's error", finer_bytes / 1e6);
  PetscCall(wl_collapse_forecast(&analysis->system, terminal, bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_check(MPI_Comm comm, const WlDeck *deck)
{
  WlResults results;
  WlAnalysis analysis;
  wl_analysis_init(comm, deck, false, &results, &analysis);
  const PetscErrorCode code = wl_analysis_end(&analysis, describe(&analysis));
  wl_results_free(&results);
  return code;
}
