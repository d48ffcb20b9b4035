#include "mesh/partition.h"

#include <metis.h>

#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "mesh/queries.h"

/* Along each axis. */
enum { MORTON_BITS = 20 };
/* For METIS. */
enum { MIN_CELLS_PER_RANK = 8 };
/* Allowed between the ranks, in thousandths. */
enum { METIS_IMBALANCE = 10 };

typedef struct {
  uint64_t group, curve;
  int cell;
} SortKey;

static int compare_keys(const void *first, const void *second)
{
  const SortKey *a = first;
  const SortKey *b = second;
  if (a->group != b->group) return a->group < b->group ? -1 : 1;
  if (a->curve != b->curve) return a->curve < b->curve ? -1 : 1;
  return a->cell - b->cell;
}

/* The place of a cell along Morton's curve through the bounds. */
static uint64_t curve_position(const WlMesh *mesh, int cell, const WlBox *bounds)
{
  const int corner_count = wl_cell_info(mesh->kinds[cell])->topology->corner_count;
  const double scale     = ((1 << MORTON_BITS) - 1) / wl_box_diagonal(bounds);
  uint64_t position      = 0;
  for (int axis = 0; axis < 3; axis++) {
    double centre = 0;
    for (int a = 0; a < corner_count; a++)
      centre += (mesh->coordinates[wl_cell_nodes(mesh, cell)[a]][axis] - bounds->low[axis]) / corner_count;
    const uint64_t steps = (uint64_t)(centre * scale);
    for (int bit = 0; bit < MORTON_BITS; bit++) position |= (steps >> bit & 1) << (3 * bit + axis);
  }
  return position;
}

/* METIS sums its weights as idx_t, which may have 32 bits. */
static idx_t *integer_weights(int count, const float *weights)
{
  double total = 0;
  for (int i = 0; i < count; i++) total += weights[i];
  idx_t *integers = WL_NEW(idx_t, count);
  for (int i = 0; i < count; i++) integers[i] = 1 + (idx_t)(weights[i] / total * fmin(100.0 * count, 1e9));
  return integers;
}

static bool partition_with_metis(const WlMesh *mesh, const float *cell_weights, idx_t rank_count, idx_t *ranks)
{
  idx_t cell_count  = mesh->cell_count;
  idx_t *link_start = WL_NEW(idx_t, cell_count + 1);
  idx_t *links      = WL_NEW(idx_t, WL_MAX_FACES * (size_t)cell_count);
  idx_t count       = 0;
  for (int cell = 0; cell < cell_count; cell++) {
    for (int face = 0; face < WL_MAX_FACES; face++) {
      bool is_new = mesh->across[cell][face] >= 0; /* curved cells may share two faces */
      for (idx_t k = link_start[cell]; k < count; k++) is_new &= links[k] != mesh->neighbours[cell][face];
      if (is_new) links[count++] = mesh->neighbours[cell][face];
    }
    link_start[cell + 1] = count;
  }

  idx_t *weights = cell_weights ? integer_weights(mesh->cell_count, cell_weights) : NULL;
  idx_t options[METIS_NOPTIONS];
  idx_t constraint_count = 1;
  idx_t cut_size;
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_UFACTOR] = METIS_IMBALANCE;
  const int outcome = METIS_PartGraphRecursive(&cell_count, &constraint_count, link_start, links, weights, NULL, NULL,
                                               &rank_count, NULL, NULL, options, &cut_size, ranks);
  free(link_start);
  free(links);
  free(weights);
  return outcome == METIS_OK;
}

/* Moves the two cells of each joint face to one rank. */
static void keep_joints_whole(const WlMesh *mesh, idx_t *ranks)
{
  if (mesh->joint_face_count == 0) return;
  int *parents = WL_NEW(int, mesh->cell_count);
  for (int cell = 0; cell < mesh->cell_count; cell++) parents[cell] = cell;
  for (int i = 0; i < mesh->joint_face_count; i++) {
    const int root = wl_find_root(parents, mesh->joint_faces[i].cells[0]);
    parents[wl_find_root(parents, mesh->joint_faces[i].cells[1])] = root;
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) ranks[cell] = ranks[wl_find_root(parents, cell)];
  free(parents);
}

WlStatus wl_partition_create(const WlMesh *mesh, const float *cell_weights, int rank_count, WlPartition *partition,
                             WlError *error)
{
  idx_t *ranks = WL_NEW(idx_t, mesh->cell_count);
  if (mesh->cell_count < MIN_CELLS_PER_RANK * rank_count) { /* too few for METIS, which would complain on stdout */
    for (int cell = 0; cell < mesh->cell_count; cell++)
      ranks[cell] = (idx_t)((double)cell * rank_count / mesh->cell_count);
  } else if (rank_count > 1 && !partition_with_metis(mesh, cell_weights, rank_count, ranks)) {
    free(ranks);
    return wl_fail(error, WL_SYSTEM_FAILURE, "METIS could not partition the mesh; it may be out of memory");
  }
  keep_joints_whole(mesh, ranks);

  const WlBox bounds = wl_mesh_bounds(mesh);
  SortKey *keys      = WL_NEW(SortKey, mesh->cell_count);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const uint64_t group = (uint64_t)ranks[cell] << 32 | (uint64_t)mesh->materials[cell] << 8 | mesh->kinds[cell];
    keys[cell]           = (SortKey){group, curve_position(mesh, cell, &bounds), cell};
  }
  qsort(keys, (size_t)mesh->cell_count, sizeof *keys, compare_keys);

  *partition = (WlPartition){WL_NEW(int, rank_count + 1), WL_NEW(int, mesh->cell_count)};
  for (int i = 0; i < mesh->cell_count; i++) {
    partition->cells[i] = keys[i].cell;
    partition->rank_start[ranks[i] + 1]++;
  }
  for (int rank = 0; rank < rank_count; rank++) partition->rank_start[rank + 1] += partition->rank_start[rank];
  free(keys);
  free(ranks);
  return WL_OK;
}

void wl_partition_free(WlPartition *partition)
{
  free(partition->rank_start);
  free(partition->cells);
}
