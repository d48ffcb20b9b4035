#include "mesh/parallel/connectedness.h"

#include "base/memory.h"
#include "base/tensor.h"

/* Nodes of the surface may coincide if they lie in one box of a grid with this share of the shortest edge there. The
   grid is shifted by an odd share of a box, so that round coordinates do not lie on its lines. */
static const double GRID_SPACING = 1e-3;
static const double GRID_SHIFT   = 0.3819660113;

typedef struct {
  int64_t cell; /* the key: its place in the whole mesh */
  int64_t label;
} Label;

/* Labels each local part with the first cell that it is connected to, passing labels on through the cells that ranks
   share until none changes. */
static PetscErrorCode check_parts(MPI_Comm comm, const WlSurroundings *surroundings, const WlMeshBuilder *builder,
                                  bool *faulty)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = builder->mesh;
  int64_t *least     = wl_duplicate(surroundings->cell_order, (size_t)mesh->cell_count, sizeof *least);
  Label *labels      = WL_NEW(Label, mesh->cell_count);
  for (bool changed = true; changed;) {
    changed = false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
      labels[cell] = (Label){surroundings->cell_order[cell], least[builder->parts[cell]]};
    PetscCall(wl_take_least(comm, mesh->cell_count, sizeof labels->cell, sizeof *labels, labels));
    for (int cell = 0; cell < mesh->cell_count; cell++) {
      int64_t *own = &least[builder->parts[cell]];
      changed |= labels[cell].label < *own;
      *own = PetscMin(*own, labels[cell].label);
    }
    PetscCall(wl_any(comm, &changed));
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) *faulty |= labels[cell].label != 0;
  free(least);
  free(labels);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face with no inner node may seem free only because its neighbour is not here. Relabels those faces. */
static void relabel_outer_faces(const bool *inner_nodes, int16_t from, int16_t to, WlMesh *mesh)
{
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (WlMember face = {cell, 0}; face.index < wl_side_count(mesh->kinds[cell], mesh->dimension - 1); face.index++) {
      if (mesh->across[cell][face.index] != from) continue;
      const WlCorners corners = wl_side_corners(mesh, mesh->dimension - 1, face);
      bool inner              = false;
      for (int a = 0; a < corners.count; a++) inner |= inner_nodes[corners.nodes[a]];
      if (!inner) mesh->across[cell][face.index] = to;
    }
  }
}

/* Marks the corners of the free faces, and returns their shortest edge. */
static double mark_surface(const WlMesh *mesh, bool *on_surface)
{
  double shortest = INFINITY;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (WlMember face = {cell, 0}; face.index < wl_side_count(mesh->kinds[cell], mesh->dimension - 1); face.index++) {
      if (mesh->across[cell][face.index] != WL_FREE_SURFACE) continue;
      const WlCorners corners = wl_side_corners(mesh, mesh->dimension - 1, face);
      for (int a = 0; a < corners.count; a++) {
        const int next               = corners.nodes[(a + 1) % corners.count];
        on_surface[corners.nodes[a]] = true;
        shortest = fmin(shortest, wl_distance(mesh->coordinates[corners.nodes[a]], mesh->coordinates[next]));
      }
    }
  }
  return shortest;
}

typedef struct {
  double box[3]; /* the key */
  int64_t tag;
} BoxedNode;

static PetscErrorCode check_coincidence(MPI_Comm comm, const WlMesh *mesh, bool *faulty)
{
  PetscFunctionBeginUser;
  bool *on_surface = WL_NEW(bool, mesh->node_count);
  double shortest  = mark_surface(mesh, on_surface);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &shortest, 1, MPI_DOUBLE, MPI_MIN, comm));
  BoxedNode *nodes = WL_NEW(BoxedNode, mesh->node_count);
  int count        = 0;
  for (int node = 0; node < mesh->node_count; node++) {
    if (!on_surface[node]) continue;
    for (int i = 0; i < 3; i++)
      nodes[count].box[i] = floor(mesh->coordinates[node][i] / (GRID_SPACING * shortest) + GRID_SHIFT);
    nodes[count++].tag = mesh->node_tags[node];
  }
  PetscCall(wl_take_least(comm, count, sizeof nodes->box, sizeof *nodes, nodes));
  for (int node = 0, next = 0; node < mesh->node_count; node++)
    if (on_surface[node]) *faulty |= nodes[next++].tag != mesh->node_tags[node];
  free(nodes);
  free(on_surface);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_check_connectedness(MPI_Comm comm, const WlSurroundings *surroundings, WlMeshBuilder *builder,
                                      bool *faulty)
{
  PetscFunctionBeginUser;
  PetscCall(check_parts(comm, surroundings, builder, faulty));
  relabel_outer_faces(surroundings->inner_nodes, WL_FREE_SURFACE, WL_CUT, builder->mesh);
  PetscCall(check_coincidence(comm, builder->mesh, faulty));
  memset(builder->parts, 0, (size_t)builder->mesh->cell_count * sizeof *builder->parts); /* they are judged above */
  *faulty |= wl_check_connection(builder) != WL_OK;
  relabel_outer_faces(surroundings->inner_nodes, WL_CUT, WL_FREE_SURFACE, builder->mesh);
  PetscFunctionReturn(PETSC_SUCCESS);
}
