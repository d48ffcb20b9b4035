#include "mesh/distribute.h"

#include <string.h>

#include "base/memory.h"
#include "mesh/split.h"

typedef struct {
  MPI_Comm comm;
  int peer; /* the other rank, or the root of a broadcast */
  bool sending, broadcast;
} Channel;

/* Sends an array, or receives it into new memory. `array` is the address of its pointer. */
static PetscErrorCode transfer(Channel channel, void *array, size_t count, size_t size)
{
  PetscFunctionBeginUser;
  char *bytes;
  if (channel.sending) memcpy(&bytes, array, sizeof bytes);
  else {
    bytes = wl_allocate(count, size);
    memcpy(array, &bytes, sizeof bytes);
  }

  const size_t total = count * size;
  const size_t piece = 1 << 30;
  for (size_t done = 0; done < total; done += piece) {
    const int length = (int)PetscMin(piece, total - done);
    if (channel.broadcast) PetscCallMPI(MPI_Bcast(bytes + done, length, MPI_BYTE, channel.peer, channel.comm));
    else if (channel.sending) PetscCallMPI(MPI_Send(bytes + done, length, MPI_BYTE, channel.peer, 0, channel.comm));
    else PetscCallMPI(MPI_Recv(bytes + done, length, MPI_BYTE, channel.peer, 0, channel.comm, MPI_STATUS_IGNORE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define TRANSFER(array, count) PetscCall(transfer(channel, &(array), (size_t)(count), sizeof *(array)))

static PetscErrorCode transfer_group(Channel channel, WlGroup *group)
{
  PetscFunctionBeginUser;
  size_t own_size   = channel.sending ? strlen(group->name) + 1 : 0;
  size_t *name_size = &own_size;
  TRANSFER(name_size, 1);
  TRANSFER(group->name, *name_size);
  TRANSFER(group->members, group->count);
  if (group->copies) TRANSFER(group->copies, group->count);
  if (!channel.sending) free(name_size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The receiver has the mesh's counts already. */
static PetscErrorCode transfer_arrays(Channel channel, WlMesh *mesh)
{
  PetscFunctionBeginUser;
  TRANSFER(mesh->coordinates, mesh->node_count);
  TRANSFER(mesh->node_tags, mesh->node_count);
  TRANSFER(mesh->cell_tags, mesh->cell_count);
  TRANSFER(mesh->kinds, mesh->cell_count);
  TRANSFER(mesh->materials, mesh->cell_count);
  TRANSFER(mesh->across, mesh->cell_count);
  TRANSFER(mesh->cell_start, mesh->cell_count + 1);
  TRANSFER(mesh->cell_nodes, mesh->cell_start[mesh->cell_count]);
  TRANSFER(mesh->joint_faces, mesh->joint_face_count);
  TRANSFER(mesh->groups, mesh->group_count);
  for (int g = 0; g < mesh->group_count; g++) PetscCall(transfer_group(channel, &mesh->groups[g]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_mesh_broadcast(MPI_Comm comm, int root, WlMesh *whole)
{
  PetscFunctionBeginUser;
  const Channel channel = {.comm = comm, .peer = root, .sending = wl_rank(comm) == root, .broadcast = true};
  PetscCallMPI(MPI_Bcast(whole, sizeof *whole, MPI_BYTE, root, comm));
  PetscCall(transfer_arrays(channel, whole));
  TRANSFER(whole->neighbours, whole->cell_count);
  TRANSFER(whole->curved, whole->curved_count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode transfer_part(Channel channel, WlPart *part)
{
  PetscFunctionBeginUser;
  WlPart *header = part;
  TRANSFER(header, 1);
  if (!channel.sending) {
    *part = *header;
    free(header);
  }

  PetscCall(transfer_arrays(channel, &part->mesh));
  TRANSFER(part->node_order, part->mesh.node_count);
  TRANSFER(part->node_numbers, part->mesh.node_count);
  TRANSFER(part->cell_order, part->mesh.cell_count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode send_parts(MPI_Comm comm, WlMesh *whole, WlPartition *partition, WlPart *own)
{
  PetscFunctionBeginUser;
  WlSplitter *splitter = wl_splitter_create(whole, partition, wl_rank_count(comm));
  *own                 = wl_splitter_cut(splitter, 0);
  for (int rank = 1; rank < wl_rank_count(comm); rank++) {
    WlPart part = wl_splitter_cut(splitter, rank);
    PetscCall(transfer_part((Channel){.comm = comm, .peer = rank, .sending = true}, &part));
    PetscCall(wl_part_destroy(&part));
  }
  wl_splitter_destroy(splitter);
  wl_partition_free(partition);
  wl_mesh_free(whole);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_part_create_node_sf(WlPart *part)
{
  PetscFunctionBeginUser;
  PetscLayout layout;
  PetscCall(PetscLayoutCreateFromSizes(part->comm, part->owned_nodes, PETSC_DECIDE, 1, &layout));
  PetscCall(PetscSFCreate(part->comm, &part->node_sf));
  PetscCall(PetscSFSetGraphLayout(part->node_sf, layout, part->mesh.node_count - part->owned_nodes, NULL,
                                  PETSC_COPY_VALUES, part->node_numbers + part->owned_nodes));
  PetscCall(PetscLayoutDestroy(&layout));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_part_create(MPI_Comm comm, WlMesh *whole, const float *cell_weights, WlPart *part)
{
  PetscFunctionBeginUser;
  WlError error         = {0};
  WlPartition partition = {0};
  if (wl_rank(comm) == 0) wl_partition_create(whole, cell_weights, wl_rank_count(comm), &partition, &error);
  PetscCall(wl_raise_together(comm, &error));
  if (wl_rank(comm) == 0) PetscCall(send_parts(comm, whole, &partition, part));
  else PetscCall(transfer_part((Channel){.comm = comm, .peer = 0}, part));
  part->comm = comm;
  PetscCall(wl_part_create_node_sf(part));
  PetscFunctionReturn(PETSC_SUCCESS);
}
