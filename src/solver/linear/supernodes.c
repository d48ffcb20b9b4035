#include "solver/linear/supernodes.h"

#include <cholmod.h>
#include <metis.h>

#include "base/collective.h"
#include "base/lanes.h"
#include "base/memory.h"

/* The blocks of the matrix, without those on its diagonal. */
typedef struct {
  int count, block;
  idx_t *starts, *links;
} Graph;

static PetscErrorCode read_graph(Mat matrix, Graph *graph)
{
  PetscFunctionBeginUser;
  PetscInt size, block;
  const PetscInt *starts, *columns;
  PetscBool done;
  PetscCall(MatGetBlockSize(matrix, &block));
  PetscCall(MatGetRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &size, &starts, &columns, &done));
  *graph = (Graph){(int)(size / block), (int)block, WL_NEW(idx_t, size / block + 1),
                   WL_NEW(idx_t, starts[size] / block / block)};
  for (int node = 0; node < graph->count; node++) {
    idx_t end = graph->starts[node];
    for (PetscInt k = starts[node * block]; k < starts[node * block + 1]; k += block)
      if (columns[k] / block != node) graph->links[end++] = (idx_t)(columns[k] / block);
    graph->starts[node + 1] = end;
  }
  PetscCall(MatRestoreRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &size, &starts, &columns, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the nodes: the inner ones as METIS dissects them, then the shared ones. */
static PetscErrorCode dissect(const Graph *graph, const bool *shared, int *order, int *inner_nodes)
{
  PetscFunctionBeginUser;
  idx_t inner_count = 0;
  idx_t *inner      = WL_NEW(idx_t, graph->count);
  idx_t *nodes      = WL_NEW(idx_t, graph->count);
  for (int node = 0; node < graph->count; node++)
    if (!shared[node]) {
      nodes[inner_count] = node;
      inner[node]        = inner_count++;
    }
  *inner_nodes = (int)inner_count;
  for (int node = 0, next = *inner_nodes; node < graph->count; node++)
    if (shared[node]) order[next++] = node;

  idx_t *starts = WL_NEW(idx_t, inner_count + 1);
  idx_t *links  = WL_NEW(idx_t, graph->starts[graph->count]);
  for (idx_t i = 0; i < inner_count; i++) {
    starts[i + 1] = starts[i];
    for (idx_t k = graph->starts[nodes[i]]; k < graph->starts[nodes[i] + 1]; k++)
      if (!shared[graph->links[k]]) links[starts[i + 1]++] = inner[graph->links[k]];
  }
  idx_t *sequence = WL_NEW(idx_t, inner_count);
  const bool done =
      inner_count == 0 || METIS_NodeND(&inner_count, starts, links, NULL, NULL, sequence, inner) == METIS_OK;
  for (idx_t i = 0; i < inner_count; i++) order[i] = (int)nodes[sequence[i]];
  free(inner);
  free(nodes);
  free(starts);
  free(links);
  free(sequence);
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_MEM, "METIS failed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CHOLMOD is to keep quiet, and to keep the order that it is given. Supernodes are padded to whole vectors anyway, so
   it may readily join those that are only a few vectors wide; it counts their widths in nodes. */
static void start(int block, cholmod_common *common)
{
  cholmod_l_start(common);
  common->print              = 0;
  common->nmethods           = 1;
  common->method[0].ordering = CHOLMOD_NATURAL;
  common->nrelax[0]          = (size_t)(2 * WL_LANES / block);
  common->nrelax[1]          = (size_t)(4 * WL_LANES / block);
  common->nrelax[2]          = (size_t)(8 * WL_LANES / block);
}

/* With `postorder` the result holds a postorder of the elimination tree, and without it the supernodes. */
static PetscErrorCode analyse(const Graph *graph, const int *order, bool postorder, cholmod_common *common,
                              cholmod_factor **factor)
{
  PetscFunctionBeginUser;
  const size_t count       = (size_t)graph->count;
  common->postorder        = postorder;
  common->supernodal       = postorder ? CHOLMOD_SIMPLICIAL : CHOLMOD_SUPERNODAL;
  cholmod_sparse *triangle = cholmod_l_allocate_sparse(count, count, (size_t)graph->starts[count] / 2, false, true, -1,
                                                       CHOLMOD_PATTERN, common);
  PetscCheck(triangle, PETSC_COMM_SELF, PETSC_ERR_MEM, "CHOLMOD's analysis failed");
  int *places     = WL_NEW(int, count);
  int64_t *starts = triangle->p;
  int64_t *rows   = triangle->i;
  for (int j = 0; j < graph->count; j++) places[order[j]] = j;
  for (int j = 0; j < graph->count; j++) {
    starts[j + 1] = starts[j];
    for (idx_t k = graph->starts[order[j]]; k < graph->starts[order[j] + 1]; k++)
      if (places[graph->links[k]] > j) rows[starts[j + 1]++] = places[graph->links[k]];
  }
  free(places);
  *factor = cholmod_l_analyze(triangle, common);
  cholmod_l_free_sparse(&triangle, common);
  PetscCheck(*factor, PETSC_COMM_SELF, PETSC_ERR_MEM, "CHOLMOD's analysis failed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shared nodes stay last. */
static void adopt_postorder(const cholmod_factor *factor, int inner_nodes, int *order)
{
  const int64_t *postorder = factor->Perm;
  int *before              = wl_duplicate(order, factor->n, sizeof(int));
  for (size_t j = 0, next = 0; j < factor->n; j++)
    if (postorder[j] < inner_nodes) order[next++] = before[postorder[j]];
  free(before);
}

/* Takes over CHOLMOD's supernodes, in unknowns instead of nodes, and cuts them off before the shared ones. */
static void list_supernodes(const cholmod_factor *factor, int block, WlSupernodes *self)
{
  const int64_t *starts     = factor->super;
  const int64_t *row_starts = factor->pi;
  const int64_t *nodes      = factor->s;
  const int shared_size     = self->size - self->inner_size;
  self->items               = WL_NEW(WlSupernode, factor->nsuper + 1);
  self->rows                = WL_NEW(int, factor->ssize *block + shared_size);
  int *rows                 = self->rows;
  for (size_t s = 0; s < factor->nsuper && block * starts[s] < self->inner_size; s++) {
    const int first            = block * (int)starts[s];
    const int width            = PetscMin(block * (int)starts[s + 1], self->inner_size) - first;
    const int height           = block * (int)(row_starts[s + 1] - row_starts[s]);
    self->items[self->count++] = (WlSupernode){first, width, height - width, rows, 0};
    for (int i = width; i < height; i++) *rows++ = block * (int)nodes[row_starts[s] + i / block] + i % block;
  }
  self->items[self->count++] = (WlSupernode){self->inner_size, 0, shared_size, rows, 0};
  for (int i = 0; i < shared_size; i++) rows[i] = self->inner_size + i;
}

static void count_children(WlSupernodes *self)
{
  const int root = self->count - 1;
  int *owners    = WL_NEW(int, self->inner_size);
  for (int s = 0; s < root; s++)
    for (int j = 0; j < self->items[s].width; j++) owners[self->items[s].first + j] = s;
  for (const WlSupernode *child = self->items; child < self->items + root; child++) {
    const bool inner = child->row_count > 0 && child->rows[0] < self->inner_size;
    self->items[inner ? owners[child->rows[0]] : root].child_count++;
  }
  free(owners);
}

PetscErrorCode wl_supernodes_create(Mat matrix, const bool *shared, WlSupernodes *self)
{
  PetscFunctionBeginUser;
  Graph graph;
  int inner_nodes;
  PetscCall(read_graph(matrix, &graph));
  const int block = graph.block;
  const int size  = block * graph.count;
  *self           = (WlSupernodes){.size = size, .order = WL_NEW(int, size), .places = WL_NEW(int, size)};
  PetscCall(dissect(&graph, shared, self->order, &inner_nodes));
  self->inner_size = block * inner_nodes;

  cholmod_common common;
  cholmod_factor *factor;
  start(block, &common);
  PetscCall(analyse(&graph, self->order, true, &common, &factor));
  adopt_postorder(factor, inner_nodes, self->order);
  cholmod_l_free_factor(&factor, &common);
  PetscCall(analyse(&graph, self->order, false, &common, &factor));
  list_supernodes(factor, block, self);
  cholmod_l_free_factor(&factor, &common);
  cholmod_l_finish(&common);
  free(graph.starts);
  free(graph.links);

  count_children(self);
  for (int j = size - 1; j >= 0; j--) {
    self->order[j]               = block * self->order[j / block] + j % block;
    self->places[self->order[j]] = j;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_supernodes_free(WlSupernodes *self)
{
  free(self->order);
  free(self->places);
  free(self->items);
  free(self->rows);
}
