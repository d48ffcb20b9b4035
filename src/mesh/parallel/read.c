#include "mesh/parallel/read.h"

#include "base/memory.h"
#include "mesh/by_coordinates.h"
#include "mesh/load/locking.h"
#include "mesh/parallel/connectedness.h"
#include "mesh/parallel/piece.h"

typedef struct {
  MPI_Comm comm;
  WlSurroundings surroundings;
  WlMeshBuilder builder;
  WlMeshFragment fragment;
  bool faulty; /* the same on every rank between stages */
} Reading;

static void take_largest(void *context, int count, double *values)
{
  const Reading *reading = context;
  PetscCallAbort(reading->comm, wl_max(reading->comm, count, values));
}

static PetscErrorCode find_bounds(Reading *self)
{
  PetscFunctionBeginUser;
  const WlMshFile *file      = &self->surroundings.file;
  const WlMshElements *cells = &file->elements[wl_msh_dimension(file)];
  WlBox box                  = wl_empty_box();
  for (size_t i = 0; i < cells->start[cells->count]; i++)
    box = wl_box_union(box, wl_point_box(file->coordinates[cells->nodes[i]]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, box.low, 3, MPI_DOUBLE, MPI_MIN, self->comm));
  PetscCall(wl_max(self->comm, 3, box.high));
  for (int i = 0; i < 3; i++) {
    self->fragment.bounds.low[i]  = self->builder.scale * box.low[i];
    self->fragment.bounds.high[i] = self->builder.scale * box.high[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode build_cells(Reading *self)
{
  PetscFunctionBeginUser;
  WlMeshBuilder *builder = &self->builder;
  const int count        = builder->file->elements[builder->mesh->dimension].count;
  PetscCall(find_bounds(self));
  self->faulty = wl_take_cells(builder) != WL_OK || builder->mesh->cell_count != count ||
                 wl_orient_cells(builder) != WL_OK || wl_match_faces(builder) != WL_OK;
  if (builder->mesh->dimension == 2) self->fragment.bounds.low[2] = self->fragment.bounds.high[2] = 0;
  PetscCall(wl_any(self->comm, &self->faulty));
  if (self->faulty) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_check_connectedness(self->comm, &self->surroundings, builder, &self->faulty));
  wl_take_groups(builder);
  for (int g = 0; g < builder->mesh->group_count; g++) self->faulty |= builder->unattached_nodes[g] >= 0;
  self->faulty |= builder->warnings->count > 0;
  PetscCall(wl_any(self->comm, &self->faulty));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank has found the symmetry planes that it touches. */
static PetscErrorCode share_mirrors(Reading *self)
{
  PetscFunctionBeginUser;
  WlMesh *mesh        = self->builder.mesh;
  const WlBox *bounds = &self->fragment.bounds;
  double found[3][2]  = {{0}};
  for (const WlMirror *mirror = mesh->mirrors; mirror < mesh->mirrors + mesh->mirror_count; mirror++)
    found[mirror->axis][mirror->position != bounds->low[mirror->axis]] = 1;
  PetscCall(wl_max(self->comm, 6, found[0]));
  mesh->mirror_count = 0;
  for (int k = 0; k < 6; k++) {
    if (found[k / 2][k % 2] == 0) continue;
    if (mesh->mirror_count == WL_COUNT(mesh->mirrors)) self->faulty = true;
    else mesh->mirrors[mesh->mirror_count++] = (WlMirror){k / 2, (k % 2 ? bounds->high : bounds->low)[k / 2]};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_deck(Reading *self)
{
  PetscFunctionBeginUser;
  WlMeshBuilder *builder = &self->builder;
  self->faulty           = wl_take_coordinate_regions(builder) != WL_OK || builder->warnings->count > 0;
  PetscCall(wl_any(self->comm, &self->faulty));
  if (self->faulty) PetscFunctionReturn(PETSC_SUCCESS);
  double *counts = WL_NEW(double, builder->mesh->group_count);
  for (int g = 0; g < builder->mesh->group_count; g++) counts[g] = builder->mesh->groups[g].count;
  PetscCall(wl_max(self->comm, builder->mesh->group_count, counts));
  PetscCall(wl_max(self->comm, 1, &builder->mesh->region_slack));
  self->fragment.group_counts = counts;
  self->faulty                = wl_check_regions(builder) != WL_OK || wl_assign_materials(builder) != WL_OK ||
                 wl_mark_boundaries(builder) != WL_OK;
  free(counts);
  PetscCall(share_mirrors(self));
  PetscCall(wl_any(self->comm, &self->faulty));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A region by coordinates may have held nothing but the outer faces of some rank's surroundings. */
static PetscErrorCode check_regions_remain(const WlPart *piece, bool *faulty)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &piece->mesh;
  double *counts     = WL_NEW(double, mesh->group_count);
  for (int g = 0; g < mesh->group_count; g++) counts[g] = mesh->groups[g].count;
  PetscCall(wl_max(piece->comm, mesh->group_count, counts));
  for (int g = 0; g < mesh->group_count; g++) *faulty |= mesh->groups[g].number == WL_BY_COORDINATES && counts[g] == 0;
  free(counts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode read_once(MPI_Comm comm, const WlDeck *deck, const WlMshOutline *outline, WlReadHooks hooks,
                                const float *weights, WlPart *piece, WlWarnings *warnings, bool *faulty)
{
  PetscFunctionBeginUser;
  Reading self  = {.comm = comm};
  WlError error = {0};
  *piece        = (WlPart){.comm = comm, .mesh = {.dimension = wl_deck_dimension(deck)}};
  PetscCall(wl_surroundings_read(comm, deck->mesh.file, outline, weights, &self.surroundings, &self.faulty));
  self.fragment =
      (WlMeshFragment){.inner_nodes = self.surroundings.inner_nodes, .take_largest = take_largest, .context = &self};
  self.builder = (WlMeshBuilder){.deck     = deck,
                                 .name     = deck->mesh.file,
                                 .scale    = deck->mesh.scale,
                                 .file     = &self.surroundings.file,
                                 .fragment = &self.fragment,
                                 .mesh     = &piece->mesh,
                                 .warnings = warnings,
                                 .error    = &error};
  if (!self.faulty) PetscCall(build_cells(&self));
  if (!self.faulty) PetscCall(apply_deck(&self));
  wl_builder_free(&self.builder);
  piece->bounds = self.fragment.bounds;
  if (!self.faulty) PetscCall(hooks.check(deck, piece, &self.faulty));
  PetscCall(wl_any(comm, &self.faulty));
  if (!self.faulty) {
    piece->node_order  = wl_duplicate(self.surroundings.node_order, (size_t)piece->mesh.node_count, sizeof(int64_t));
    piece->cell_order  = wl_duplicate(self.surroundings.cell_order, (size_t)piece->mesh.cell_count, sizeof(int64_t));
    piece->total_nodes = self.surroundings.total_nodes;
    piece->total_cells = outline->file.elements[piece->mesh.dimension].count;
    wl_piece_select_cells(piece, self.surroundings.owned_count, self.surroundings.owned_cells);
    PetscCall(check_regions_remain(piece, &self.faulty));
  }
  if (self.faulty) {
    PetscCall(wl_part_destroy(piece));
    *piece = (WlPart){0};
  }
  wl_surroundings_free(&self.surroundings);
  *faulty = self.faulty;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  int place; /* within the slab */
  float weight;
} Weight;

/* Turns the weights of a piece's cells into those of this rank's slab. */
static PetscErrorCode return_to_slabs(const WlPart *piece, float **weights)
{
  PetscFunctionBeginUser;
  const int64_t size = wl_block_size(piece->comm, piece->total_cells);
  WlMail mail        = {.size = sizeof(Weight)};
  for (int cell = 0; cell < piece->mesh.cell_count; cell++)
    *(Weight *)wl_mail_add(&mail, (int)(piece->cell_order[cell] / size)) =
        (Weight){(int)(piece->cell_order[cell] % size), (*weights)[cell]};
  PetscCall(wl_mail_deliver(piece->comm, &mail));
  *weights = wl_reallocate(*weights, (size_t)mail.count + 1, sizeof **weights);
  for (int i = 0; i < mail.count; i++) {
    const Weight *weight      = wl_mail_record(&mail, i);
    (*weights)[weight->place] = weight->weight;
  }
  wl_mail_free(&mail);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Locking goes by which kinds of cell each material has, so one cell of each stands for all. */
static PetscErrorCode warn_of_locking(const WlDeck *deck, const WlPart *piece, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const int pairs = deck->material_count * WL_CELL_KINDS;
  double *present = WL_NEW(double, pairs);
  WlMesh samples  = {.kinds = WL_NEW(uint8_t, pairs), .materials = WL_NEW(int16_t, pairs)};
  for (int cell = 0; cell < piece->mesh.cell_count; cell++)
    present[piece->mesh.materials[cell] * WL_CELL_KINDS + piece->mesh.kinds[cell]] = 1;
  PetscCall(wl_max(piece->comm, pairs, present));
  for (int pair = 0; pair < pairs; pair++) {
    if (present[pair] == 0) continue;
    samples.kinds[samples.cell_count]       = (uint8_t)(pair % WL_CELL_KINDS);
    samples.materials[samples.cell_count++] = (int16_t)(pair / WL_CELL_KINDS);
  }
  wl_warn_of_locking(deck, &samples, warnings);
  wl_mesh_free(&samples);
  free(present);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_piece_read(MPI_Comm comm, const WlDeck *deck, const WlMshOutline *outline, WlReadHooks hooks,
                             WlPart *piece, WlWarnings *warnings, bool *faulty)
{
  PetscFunctionBeginUser;
  WlWarnings own = {0};
  PetscCall(read_once(comm, deck, outline, hooks, NULL, piece, &own, faulty));
  /* A cell's work depends on its material and size, which only a first reading tells. */
  if (!*faulty && hooks.workloads) {
    float *weights = hooks.workloads(deck, &piece->mesh);
    PetscCall(return_to_slabs(piece, &weights));
    PetscCall(wl_part_destroy(piece));
    wl_warnings_free(&own);
    PetscCall(read_once(comm, deck, outline, hooks, weights, piece, &own, faulty));
    free(weights);
  }
  if (!*faulty) {
    wl_warn_all(warnings, &own);
    PetscCall(warn_of_locking(deck, piece, warnings));
  }
  wl_warnings_free(&own);
  PetscFunctionReturn(PETSC_SUCCESS);
}
