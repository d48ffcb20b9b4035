#include "mesh/parallel/fingerprint.h"

#include "base/exchange.h"
#include "base/hash.h"
#include "base/memory.h"

/* The hash so far, and the bytes that do not fill a word yet. */
typedef struct {
  uint64_t hash;
  size_t pending_size;
  char pending[sizeof(uint64_t)];
} Chain;

/* Hashes the ranks' bytes as one array. Each rank must wait for the one before it. */
static PetscErrorCode hash_in_turn(MPI_Comm comm, const void *bytes, size_t size, uint64_t *hash)
{
  PetscFunctionBeginUser;
  const int rank = wl_rank(comm);
  const int last = wl_rank_count(comm) - 1;
  Chain chain    = {.hash = *hash};
  if (rank > 0) PetscCallMPI(MPI_Recv(&chain, sizeof chain, MPI_BYTE, rank - 1, 0, comm, MPI_STATUS_IGNORE));
  for (size_t i = 0; i < size; i++) {
    chain.pending[chain.pending_size++] = ((const char *)bytes)[i];
    if (chain.pending_size < sizeof chain.pending) continue;
    chain.hash         = wl_hash_bytes(chain.hash, chain.pending, chain.pending_size);
    chain.pending_size = 0;
  }
  if (rank < last) PetscCallMPI(MPI_Send(&chain, sizeof chain, MPI_BYTE, rank + 1, 0, comm));
  *hash = wl_hash_bytes(chain.hash, chain.pending, chain.pending_size);
  PetscCallMPI(MPI_Bcast(hash, 1, MPI_UINT64_T, last, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  int64_t order;
  double position[3];
} NodeRecord;

static PetscErrorCode hash_nodes(const WlPart *part, uint64_t *hash)
{
  PetscFunctionBeginUser;
  const int64_t block = wl_block_size(part->comm, part->total_nodes);
  WlMail mail         = {.size = sizeof(NodeRecord)};
  for (int node = 0; node < part->owned_nodes; node++) {
    NodeRecord *record = wl_mail_add(&mail, (int)(part->node_order[node] / block));
    record->order      = part->node_order[node];
    memcpy(record->position, part->mesh.coordinates[node], sizeof record->position);
  }
  PetscCall(wl_mail_deliver(part->comm, &mail));
  double(*positions)[3] = wl_allocate((size_t)mail.count, sizeof *positions);
  for (int i = 0; i < mail.count; i++) {
    const NodeRecord *record = wl_mail_record(&mail, i);
    memcpy(positions[record->order % block], record->position, sizeof record->position);
  }
  PetscCall(hash_in_turn(part->comm, positions, (size_t)mail.count * sizeof *positions, hash));
  free(positions);
  wl_mail_free(&mail);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  int place; /* within the block */
  int kind;
  int nodes[];
} CellRecord;

static PetscErrorCode gather_cells(const WlPart *part, WlMail *mail)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh  = &part->mesh;
  const int64_t block = wl_block_size(part->comm, part->total_cells);
  double most_nodes   = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) most_nodes = PetscMax(most_nodes, wl_cell_node_count(mesh, cell));
  PetscCall(wl_max(part->comm, 1, &most_nodes));
  *mail = (WlMail){.size = sizeof(CellRecord) + (size_t)most_nodes * sizeof(int)};
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    CellRecord *record = wl_mail_add(mail, (int)(part->cell_order[cell] / block));
    record->place      = (int)(part->cell_order[cell] % block);
    record->kind       = mesh->kinds[cell];
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++)
      record->nodes[a] = (int)part->node_order[wl_cell_nodes(mesh, cell)[a]];
  }
  PetscCall(wl_mail_deliver(part->comm, mail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode hash_cells(const WlPart *part, uint64_t *hash)
{
  PetscFunctionBeginUser;
  WlMail mail;
  PetscCall(gather_cells(part, &mail));
  int *indices   = WL_NEW(int, mail.count);
  uint8_t *kinds = WL_NEW(uint8_t, mail.count);
  int *nodes     = wl_allocate((size_t)mail.count, mail.size);
  size_t count   = 0;
  for (int i = 0; i < mail.count; i++) indices[((const CellRecord *)wl_mail_record(&mail, i))->place] = i;
  for (int place = 0; place < mail.count; place++) {
    const CellRecord *record = wl_mail_record(&mail, indices[place]);
    kinds[place]             = (uint8_t)record->kind;
    for (int a = 0; a < wl_cell_info(record->kind)->node_count; a++) nodes[count++] = record->nodes[a];
  }
  PetscCall(hash_in_turn(part->comm, kinds, (size_t)mail.count, hash));
  PetscCall(hash_in_turn(part->comm, nodes, count * sizeof *nodes, hash));
  free(indices);
  free(kinds);
  free(nodes);
  wl_mail_free(&mail);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_part_fingerprint(const WlPart *part, uint64_t *fingerprint)
{
  PetscFunctionBeginUser;
  uint64_t groups = wl_groups_fingerprint(&part->mesh, part->cell_order);
  *fingerprint    = 1;
  PetscCall(hash_nodes(part, fingerprint));
  PetscCall(hash_cells(part, fingerprint));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &groups, 1, MPI_UINT64_T, MPI_SUM, part->comm));
  *fingerprint += groups;
  PetscFunctionReturn(PETSC_SUCCESS);
}
