#include "mesh/load/load.h"

#include <string.h>

#include "base/memory.h"
#include "mesh/gmsh/gmsh.h"
#include "mesh/load/builder.h"
#include "mesh/load/locking.h"

static WlStatus run_stages(WlMeshBuilder *builder)
{
  WL_TRY(wl_take_cells(builder));
  WL_TRY(wl_orient_cells(builder));
  WL_TRY(wl_match_faces(builder));
  WL_TRY(wl_check_connection(builder));
  wl_take_groups(builder);
  wl_take_curvature(builder);
  wl_apply_order(builder);
  WL_TRY(wl_take_coordinate_regions(builder));
  WL_TRY(wl_check_regions(builder));
  WL_TRY(wl_assign_materials(builder));
  WL_TRY(wl_mark_boundaries(builder));
  wl_warn_of_locking(builder->deck, builder->mesh, builder->warnings);
  wl_mesh_drop_unused_nodes(builder->mesh);
  return WL_OK;
}

WlStatus wl_run_builder(WlMeshBuilder builder)
{
  builder.mesh->dimension = wl_deck_dimension(builder.deck);
  const WlStatus status   = run_stages(&builder);
  wl_builder_free(&builder);
  if (status != WL_OK) wl_mesh_free(builder.mesh);
  return status;
}

static WlStatus build(const WlDeck *deck, WlMshFile *file, const WlMshFile *curved, WlMesh *mesh, WlWarnings *warnings,
                      WlError *error)
{
  *mesh = (WlMesh){0};
  return wl_run_builder((WlMeshBuilder){.deck     = deck,
                                        .name     = deck->mesh.file,
                                        .scale    = deck->mesh.scale,
                                        .file     = file,
                                        .curved   = curved,
                                        .mesh     = mesh,
                                        .warnings = warnings,
                                        .error    = error});
}

WlStatus wl_mesh_build(const WlDeck *deck, WlMshFile *file, WlMesh *mesh, WlWarnings *warnings, WlError *error)
{
  return build(deck, file, NULL, mesh, warnings, error);
}

static WlStatus load(const WlDeck *deck, const char *commands, bool wants_curved, WlMesh *mesh, WlWarnings *warnings,
                     WlError *error)
{
  *mesh = (WlMesh){0};
  WlMshFile file;
  WlMshFile curved            = {0};
  const WlGmshRequest request = {wl_deck_dimension(deck), commands, wants_curved ? &curved : NULL};
  WL_TRY(wl_gmsh_load(&deck->mesh, request, &file, warnings, error));
  const WlStatus status = build(deck, &file, request.curved, mesh, warnings, error);
  wl_msh_free(&curved);
  return status;
}

WlStatus wl_mesh_load(const WlDeck *deck, WlMesh *mesh, WlWarnings *warnings, WlError *error)
{
  return load(deck, NULL, deck->mesh.order > 1 || deck->mesh.refine > 0, mesh, warnings, error);
}

WlStatus wl_mesh_load_curved(const WlDeck *deck, WlMesh *mesh, WlWarnings *warnings, WlError *error)
{
  return load(deck, NULL, true, mesh, warnings, error);
}

WlStatus wl_mesh_load_after(const WlDeck *deck, const char *commands, WlMesh *mesh, WlWarnings *warnings,
                            WlError *error)
{
  return load(deck, commands, true, mesh, warnings, error);
}
