#include "output/store/ordering.h"

#include "base/memory.h"

static PetscErrorCode create(MPI_Comm comm, int64_t total, int count, const int64_t *places, WlOrdering *ordering)
{
  PetscFunctionBeginUser;
  const int64_t slab_rows = total / wl_rank_count(comm) + 1;
  const int64_t first     = PetscMin(slab_rows * wl_rank(comm), total);
  ordering->slab          = (WlSlab){total, first, PetscMin(slab_rows, total - first)};
  ordering->count         = count;

  PetscSFNode *roots;
  PetscCall(PetscMalloc1(count, &roots));
  for (int i = 0; i < count; i++)
    roots[i] = (PetscSFNode){.rank = (PetscInt)(places[i] / slab_rows), .index = (PetscInt)(places[i] % slab_rows)};
  PetscCall(PetscSFCreate(comm, &ordering->sf));
  PetscCall(PetscSFSetGraph(ordering->sf, (PetscInt)ordering->slab.count, count, NULL, PETSC_OWN_POINTER, roots,
                            PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces each local cell's number of rows by the place of its first row in the whole. */
static PetscErrorCode counts_to_places(MPI_Comm comm, const WlOrdering *cells, int64_t *values, int64_t *total)
{
  PetscFunctionBeginUser;
  int64_t *slab = WL_NEW(int64_t, cells->slab.count);
  int64_t place;
  PetscCall(wl_ordering_to_slab(cells, 1, values, slab));
  *total = 0;
  for (int64_t i = 0; i < cells->slab.count; i++) *total += slab[i];
  PetscCallMPI(MPI_Scan(total, &place, 1, MPI_INT64_T, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, total, 1, MPI_INT64_T, MPI_SUM, comm));
  for (int64_t i = cells->slab.count - 1; i >= 0; i--) slab[i] = place -= slab[i];
  PetscCall(wl_ordering_from_slab(cells, 1, slab, values));
  free(slab);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_ordering_within_cells(MPI_Comm comm, const WlOrdering *cells, const int *start, WlOrdering *ordering)
{
  PetscFunctionBeginUser;
  const int cell_count = cells->count;
  int64_t *firsts      = WL_NEW(int64_t, cell_count);
  int64_t *places      = WL_NEW(int64_t, start[cell_count]);
  int64_t total;
  for (int cell = 0; cell < cell_count; cell++) firsts[cell] = start[cell + 1] - start[cell];
  PetscCall(counts_to_places(comm, cells, firsts, &total));
  for (int cell = 0; cell < cell_count; cell++)
    for (int row = start[cell]; row < start[cell + 1]; row++) places[row] = firsts[cell] + row - start[cell];
  PetscCall(create(comm, total, start[cell_count], places, ordering));
  free(places);
  free(firsts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_ordering_destroy(WlOrdering *ordering)
{
  return PetscSFDestroy(&ordering->sf);
}

static PetscErrorCode transfer_rows(PetscSF sf, int width, bool to_slab, const void *from, void *to)
{
  PetscFunctionBeginUser;
  MPI_Datatype row;
  PetscCallMPI(MPI_Type_contiguous(width, MPI_DOUBLE, &row));
  PetscCallMPI(MPI_Type_commit(&row));
  PetscCall((to_slab ? PetscSFReduceBegin : PetscSFBcastBegin)(sf, row, from, to, MPI_REPLACE));
  PetscCall((to_slab ? PetscSFReduceEnd : PetscSFBcastEnd)(sf, row, from, to, MPI_REPLACE));
  PetscCallMPI(MPI_Type_free(&row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_ordering_to_slab(const WlOrdering *ordering, int width, const void *rows, void *slab)
{
  return transfer_rows(ordering->sf, width, true, rows, slab);
}

PetscErrorCode wl_ordering_from_slab(const WlOrdering *ordering, int width, const void *slab, void *rows)
{
  return transfer_rows(ordering->sf, width, false, slab, rows);
}

static PetscErrorCode order_joints(const WlModel *model, WlLayout *layout)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  int64_t *places    = WL_NEW(int64_t, mesh->joint_face_count);
  for (int f = 0; f < mesh->joint_face_count; f++) places[f] = mesh->joint_faces[f].order;
  PetscCall(create(model->comm, model->part.total_joint_faces, mesh->joint_face_count, places, &layout->joint_faces));
  free(places);
  PetscCall(wl_ordering_within_cells(model->comm, &layout->joint_faces, model->joint_points.face_start,
                                     &layout->joint_points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_layout_create(const WlModel *model, WlLayout *layout)
{
  PetscFunctionBeginUser;
  const WlPart *part = &model->part;
  *layout            = (WlLayout){.model = model};
  PetscCall(create(part->comm, part->total_nodes, part->owned_nodes, part->node_order, &layout->nodes));
  PetscCall(create(part->comm, part->total_cells, part->mesh.cell_count, part->cell_order, &layout->cells));
  if (model->softens)
    PetscCall(wl_ordering_within_cells(part->comm, &layout->cells, model->point_start, &layout->points));
  if (model->deck->joint_count) PetscCall(order_joints(model, layout));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_layout_destroy(WlLayout *layout)
{
  PetscFunctionBeginUser;
  PetscCall(wl_ordering_destroy(&layout->nodes));
  PetscCall(wl_ordering_destroy(&layout->cells));
  PetscCall(wl_ordering_destroy(&layout->points));
  PetscCall(wl_ordering_destroy(&layout->joint_faces));
  PetscCall(wl_ordering_destroy(&layout->joint_points));
  PetscFunctionReturn(PETSC_SUCCESS);
}
