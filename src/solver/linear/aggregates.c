#include "solver/linear/aggregates.h"

#include "base/memory.h"

/* A cell does not bind a node that has another cell this many times stiffer. */
static const double STIFFNESS_CONTRAST = 10;

enum { FREE = -1, LEFT_OUT = -2 };

typedef struct {
  const WlModel *model;
  const WlNumbering *numbering;
  size_t *cell_start; /* of each node */
  int *cells;
  double *stiffest;   /* the largest Young's modulus at each node */
  double *membership; /* the aggregate of each node: first its index among the owned ones, and then its global number */
  int *seen;          /* for each node, the last visit that listed it */
  int visit;
  int neighbour_count;
  size_t capacity;
  int *neighbours;
} Graph;

static double young_of(const WlModel *model, int cell)
{
  return model->materials[model->part.mesh.materials[cell]].elasticity.young;
}

static Graph create_graph(const WlNumbering *numbering)
{
  const WlModel *model = numbering->model;
  const WlMesh *mesh   = &model->part.mesh;
  Graph graph          = {.model      = model,
                          .numbering  = numbering,
                          .cell_start = WL_NEW(size_t, mesh->node_count + 2),
                          .cells      = WL_NEW(int, mesh->cell_start[mesh->cell_count]),
                          .stiffest   = WL_NEW(double, mesh->node_count),
                          .membership = WL_NEW(double, mesh->node_count),
                          .seen       = WL_NEW(int, mesh->node_count)};
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int a = 0; a < wl_numbered_nodes(numbering, cell); a++) graph.cell_start[wl_cell_nodes(mesh, cell)[a] + 2]++;
  for (int node = 0; node < mesh->node_count; node++) graph.cell_start[node + 2] += graph.cell_start[node + 1];
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (int a = 0; a < wl_numbered_nodes(numbering, cell); a++) {
      const int node                            = wl_cell_nodes(mesh, cell)[a];
      graph.cells[graph.cell_start[node + 1]++] = cell;
      graph.stiffest[node]                      = fmax(graph.stiffest[node], young_of(model, cell));
    }
  }
  return graph;
}

static void free_graph(Graph *graph)
{
  free(graph->cell_start);
  free(graph->cells);
  free(graph->stiffest);
  free(graph->membership);
  free(graph->seen);
  free(graph->neighbours);
}

/* Lists the nodes that a node is bound to, itself included: the owned ones alone, or all. */
static void find_neighbours(Graph *graph, int node, bool owned_only)
{
  const WlPart *part     = &graph->model->part;
  graph->neighbour_count = 0;
  graph->visit++;
  for (size_t k = graph->cell_start[node]; k < graph->cell_start[node + 1]; k++) {
    const int cell     = graph->cells[k];
    const double limit = STIFFNESS_CONTRAST * young_of(graph->model, cell);
    for (int a = 0; a < wl_numbered_nodes(graph->numbering, cell) && graph->stiffest[node] <= limit; a++) {
      const int other = wl_cell_nodes(&part->mesh, cell)[a];
      if (graph->seen[other] == graph->visit) continue;
      if (owned_only && (other >= part->owned_nodes || graph->stiffest[other] > limit)) continue;
      graph->seen[other] = graph->visit;
      WL_RESERVE(graph->neighbours, graph->capacity, graph->neighbour_count + 1);
      graph->neighbours[graph->neighbour_count++] = other;
    }
  }
}

typedef struct {
  double number, weight;
} Vote;

/* The aggregates of the neighbours, the most frequent first, with weights that add up to 1. Returns their number. */
static int count_votes(const Graph *graph, Vote votes[WL_MAX_SHARES])
{
  int count    = 0;
  double total = 0;
  for (int i = 0; i < graph->neighbour_count; i++) {
    const double number = graph->membership[graph->neighbours[i]];
    int k               = 0;
    while (k < count && votes[k].number != number) k++;
    if (number < 0 || k == WL_MAX_SHARES) continue;
    if (k == count) votes[count++] = (Vote){number, 0};
    const Vote vote = {number, votes[k].weight + 1};
    for (; k > 0 && votes[k - 1].weight < vote.weight; k--) votes[k] = votes[k - 1];
    votes[k] = vote;
    total++;
  }
  for (int k = 0; k < count; k++) votes[k].weight /= total;
  return count;
}

/* Vanek's method: a node whose neighbours are all free starts an aggregate with them, and each of the rest joins the
   aggregate that most of its neighbours are in. Returns their number. */
static int aggregate_nodes(Graph *graph)
{
  const int owned    = graph->model->part.owned_nodes;
  double *membership = graph->membership;
  int count          = 0;
  for (int node = 0; node < owned; node++) membership[node] = graph->numbering->numbers[node] < 0 ? LEFT_OUT : FREE;
  for (int node = 0; node < owned; node++) {
    if (membership[node] != FREE) continue;
    find_neighbours(graph, node, true);
    bool all_free = true;
    for (int i = 0; i < graph->neighbour_count; i++) all_free &= membership[graph->neighbours[i]] == FREE;
    for (int i = 0; i < graph->neighbour_count && all_free; i++) membership[graph->neighbours[i]] = count;
    count += all_free;
  }
  double *joined = wl_duplicate(membership, (size_t)owned, sizeof *joined);
  for (int node = 0; node < owned; node++) {
    Vote votes[WL_MAX_SHARES];
    if (membership[node] != FREE) continue;
    find_neighbours(graph, node, true);
    joined[node] = count_votes(graph, votes) > 0 ? votes[0].number : count++;
  }
  memcpy(membership, joined, (size_t)owned * sizeof *joined);
  free(joined);
  return count;
}

/* The radius is that of a cell at least, so that an aggregate of one node has one. */
static WlAggregate *measure_aggregates(const Graph *graph, int count)
{
  const WlPart *part = &graph->model->part;
  WlBox *boxes       = WL_NEW(WlBox, count);
  WlAggregate *items = WL_NEW(WlAggregate, count);
  for (int i = 0; i < count; i++) boxes[i] = wl_empty_box();
  for (int node = 0; node < part->owned_nodes; node++) {
    const int i = (int)graph->membership[node];
    if (i == LEFT_OUT) continue;
    boxes[i] = wl_box_union(boxes[i], wl_point_box(part->mesh.coordinates[node]));
    if (items[i].radius == 0)
      items[i].radius = cbrt(wl_cell_measure(graph->model, graph->cells[graph->cell_start[node]]));
  }
  for (int i = 0; i < count; i++) {
    for (int axis = 0; axis < 3; axis++) items[i].centre[axis] = (boxes[i].low[axis] + boxes[i].high[axis]) / 2;
    items[i].radius = fmax(items[i].radius, wl_box_diagonal(&boxes[i]) / 2);
  }
  free(boxes);
  return items;
}

/* Each node's owner finds its weights. `votes` has WL_MAX_SHARES for each node, the spare ones with no weight. */
static PetscErrorCode find_votes(Graph *graph, Vote *votes)
{
  PetscFunctionBeginUser;
  const WlPart *part = &graph->model->part;
  PetscCall(wl_part_spread(part, 1, graph->membership));
  for (int node = 0; node < part->owned_nodes; node++) {
    find_neighbours(graph, node, false);
    count_votes(graph, votes + (size_t)node * WL_MAX_SHARES);
  }
  PetscCall(wl_part_spread(part, 2 * WL_MAX_SHARES, &votes->number));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode take_shares(const WlPart *part, const Vote *votes, PetscInt first, WlAggregates *self)
{
  PetscFunctionBeginUser;
  const size_t vote_count = (size_t)part->mesh.node_count * WL_MAX_SHARES;
  PetscInt *ghosts        = WL_NEW(PetscInt, vote_count);
  PetscInt ghost_count    = 0;
  size_t share_count      = 0;
  for (size_t i = 0; i < vote_count; i++) {
    const PetscInt number = (PetscInt)votes[i].number;
    share_count += votes[i].weight > 0;
    if (votes[i].weight > 0 && (number < first || number >= first + self->owned_count)) ghosts[ghost_count++] = number;
  }
  PetscCall(PetscSortRemoveDupsInt(&ghost_count, ghosts));
  self->count   = self->owned_count + (int)ghost_count;
  self->numbers = WL_NEW(PetscInt, self->count);
  for (int i = 0; i < self->count; i++)
    self->numbers[i] = i < self->owned_count ? first + i : ghosts[i - self->owned_count];

  self->share_start = WL_NEW(size_t, part->mesh.node_count + 1);
  self->shares      = WL_NEW(WlShare, share_count);
  for (size_t i = 0, next = 0; i < vote_count; i++) {
    self->share_start[i / WL_MAX_SHARES + 1] = next + (votes[i].weight > 0);
    if (votes[i].weight == 0) continue;
    PetscInt ghost;
    PetscCall(PetscFindInt((PetscInt)votes[i].number, ghost_count, ghosts, &ghost));
    const PetscInt index = ghost >= 0 ? self->owned_count + ghost : (PetscInt)votes[i].number - first;
    self->shares[next++] = (WlShare){(int)index, (float)votes[i].weight};
  }
  free(ghosts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode fetch_ghosts(MPI_Comm comm, WlAggregates *self)
{
  PetscFunctionBeginUser;
  const PetscInt width = sizeof(WlAggregate) / sizeof(double);
  Vec items;
  self->items = wl_reallocate(self->items, (size_t)self->count, sizeof *self->items);
  PetscCall(VecCreateGhostBlockWithArray(comm, width, width * self->owned_count, PETSC_DECIDE,
                                         self->count - self->owned_count, self->numbers + self->owned_count,
                                         (double *)self->items, &items));
  PetscCall(VecGhostUpdateBegin(items, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGhostUpdateEnd(items, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecDestroy(&items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_aggregates_create(const WlNumbering *numbering, WlAggregates *self)
{
  PetscFunctionBeginUser;
  const WlModel *model = numbering->model;
  Graph graph          = create_graph(numbering);
  *self                = (WlAggregates){.owned_count = aggregate_nodes(&graph)};
  self->items          = measure_aggregates(&graph, self->owned_count);
  PetscInt first       = self->owned_count;
  PetscCallMPI(MPI_Scan(MPI_IN_PLACE, &first, 1, MPIU_INT, MPI_SUM, model->comm));
  first -= self->owned_count;
  for (int node = 0; node < model->part.owned_nodes; node++)
    if (graph.membership[node] != LEFT_OUT) graph.membership[node] += (double)first;

  Vote *votes = WL_NEW(Vote, (size_t)model->part.mesh.node_count * WL_MAX_SHARES);
  PetscCall(find_votes(&graph, votes));
  free_graph(&graph);
  PetscCall(take_shares(&model->part, votes, first, self));
  free(votes);
  PetscCall(fetch_ghosts(model->comm, self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_aggregates_free(WlAggregates *aggregates)
{
  free(aggregates->items);
  free(aggregates->numbers);
  free(aggregates->share_start);
  free(aggregates->shares);
}
