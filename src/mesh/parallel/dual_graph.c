#include "mesh/parallel/dual_graph.h"

#include <petscmat.h>

#include "base/hash.h"
#include "base/key_table.h"
#include "base/memory.h"

/* The partitioners sum their weights in 32 bits. */
static const double MEAN_WEIGHT       = 100;
static const double MOST_TOTAL_WEIGHT = 1e9;

/* Two faces with one hash by chance would only add an edge to the graph. */
typedef struct {
  uint64_t hash; /* of its corners, in any order */
  int cell, neighbour;
} Face;

static WlMail list_faces(const WlMail *cells, int rank_count)
{
  WlMail faces = {.size = sizeof(Face)};
  for (int i = 0; i < cells->count; i++) {
    const WlElementRecord *cell = wl_element_record(cells, i);
    const WlCellKind kind       = wl_msh_cell_kind(cell->type);
    for (int index = 0; index < wl_side_count(kind, cell->dimension - 1); index++) {
      const WlSide side = wl_side(kind, cell->dimension - 1, index);
      uint64_t hash     = 0;
      for (int a = 0; a < side.corner_count; a++) {
        const int64_t twice[2] = {cell->nodes[side.corners[a]], cell->nodes[side.corners[a]]};
        hash += wl_hash_bytes(1, twice, sizeof twice);
      }
      *(Face *)wl_mail_add(&faces, (int)(hash % (uint64_t)rank_count)) = (Face){hash, cell->place, -1};
    }
  }
  return faces;
}

static void pair_faces(const WlMail *mail)
{
  Face *faces      = (Face *)mail->bytes;
  WlKeyTable table = wl_key_table_create((size_t)mail->count, sizeof faces->hash, sizeof *faces, faces);
  for (int i = 0; i < mail->count; i++) {
    Face *first = &faces[wl_key_table_add(&table, i)];
    if (first->cell == faces[i].cell || first->neighbour >= 0) continue;
    first->neighbour   = faces[i].cell;
    faces[i].neighbour = first->cell;
  }
  wl_key_table_free(&table);
}

static PetscErrorCode create_graph(MPI_Comm comm, int64_t total, const WlMail *cells, Mat *graph)
{
  PetscFunctionBeginUser;
  WlMail faces = list_faces(cells, wl_rank_count(comm));
  PetscCall(wl_mail_deliver(comm, &faces));
  pair_faces(&faces);
  PetscCall(wl_mail_deliver(comm, &faces));

  PetscInt *starts;
  PetscInt *links;
  PetscInt *counts = WL_NEW(PetscInt, cells->count);
  PetscCall(PetscCalloc1(cells->count + 1, &starts));
  PetscCall(PetscMalloc1((size_t)cells->count * WL_MAX_FACES + 1, &links));
  for (int i = 0; i < faces.count; i++) {
    const Face *face  = wl_mail_record(&faces, i);
    const int64_t row = face->cell % wl_block_size(comm, total);
    if (face->neighbour >= 0) links[row * WL_MAX_FACES + counts[row]++] = face->neighbour;
  }
  wl_mail_free(&faces);
  for (int row = 0; row < cells->count; row++) {
    PetscInt *own = links + (size_t)row * WL_MAX_FACES;
    PetscCall(PetscSortRemoveDupsInt(&counts[row], own)); /* curved cells may share two faces */
    PetscCall(PetscArraymove(links + starts[row], own, counts[row]));
    starts[row + 1] = starts[row] + counts[row];
  }
  free(counts);
  PetscCall(MatCreateMPIAdj(comm, cells->count, (PetscInt)total, starts, links, NULL, graph));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode set_weights(MPI_Comm comm, int64_t total, const WlMail *cells, const float *weights,
                                  MatPartitioning partitioner)
{
  PetscFunctionBeginUser;
  PetscInt *integers;
  double sum = 0;
  PetscCall(PetscMalloc1(cells->count + 1, &integers));
  for (int i = 0; i < cells->count; i++) sum += weights ? weights[i] : wl_element_record(cells, i)->node_count;
  PetscCall(wl_sum(comm, 1, &sum));
  const double scale = fmin(MEAN_WEIGHT * (double)total, MOST_TOTAL_WEIGHT) / sum;
  for (int i = 0; i < cells->count; i++)
    integers[i] = 1 + (PetscInt)(scale * (weights ? weights[i] : wl_element_record(cells, i)->node_count));
  PetscCall(MatPartitioningSetVertexWeights(partitioner, integers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_partition_slabs(MPI_Comm comm, int64_t total, const float *weights, WlMail *cells)
{
  PetscFunctionBeginUser;
  Mat graph;
  MatPartitioning partitioner;
  IS assignment;
  const PetscInt *owners;
  /* Scotch 7 would call MPI from several threads at once, which MPI was not started for, and crash or hang. */
  setenv("SCOTCH_PTHREAD_NUMBER", "1", true);
  PetscCall(create_graph(comm, total, cells, &graph));
  PetscCall(MatPartitioningCreate(comm, &partitioner));
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)partitioner, "mesh_"));
  PetscCall(MatPartitioningSetAdjacency(partitioner, graph));
  PetscCall(set_weights(comm, total, cells, weights, partitioner));
  PetscCall(MatPartitioningSetType(partitioner,
                                   PetscDefined(HAVE_PARMETIS) ? MATPARTITIONINGPARMETIS : MATPARTITIONINGPTSCOTCH));
  PetscCall(MatPartitioningSetFromOptions(partitioner));
  PetscCall(MatPartitioningApply(partitioner, &assignment));
  PetscCall(ISGetIndices(assignment, &owners));
  for (int i = 0; i < cells->count; i++) cells->ranks[i] = wl_element_record(cells, i)->owner = (int)owners[i];
  PetscCall(ISRestoreIndices(assignment, &owners));
  PetscCall(ISDestroy(&assignment));
  PetscCall(MatPartitioningDestroy(&partitioner));
  PetscCall(MatDestroy(&graph));
  PetscFunctionReturn(PETSC_SUCCESS);
}
