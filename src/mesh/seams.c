/* Free faces that lie against each other, as where a fine mesh meets a coarse one at hanging nodes. Such a seam ends at
   a node of both sides, so only faces that share a node are compared. */
#include "base/memory.h"
#include "base/tensor.h"
#include "mesh/assembly.h"

/* The cosine of half a degree: no notch that is meant is that sharp. */
static const double back_to_back = 0.99996;
enum { MAX_CANDIDATES = 64 };

typedef struct {
  double normal[3], centre[3];
} Face;

/* A face at a node. */
typedef struct {
  int face, previous; /* the entry before it at the same node, or 0 */
} Entry;

static Face face_of(const WlMesh *mesh, const int *nodes, WlSide side)
{
  const int count = side.corner_count;
  Face face       = {0};
  double first[3], second[3] = {0, 0, 1}; /* the diagonals of a quadrangle, or edges */
  for (int i = 0; i < 3; i++) {
    double x[4] = {0};
    for (int a = 0; a < count; a++) x[a] = mesh->coordinates[nodes[side.corners[a]]][i], face.centre[i] += x[a] / count;
    first[i] = x[count / 2] - x[0];
    if (count > 2) second[i] = x[count - 1] - x[1];
  }
  wl_cross(first, second, face.normal);
  const double length = sqrt(wl_dot(face.normal, face.normal));
  for (int i = 0; i < 3; i++) face.normal[i] /= length;
  return face;
}

static bool lie_together(const Face *a, const Face *b, const double node[3])
{
  double overlap = 0;
  for (int i = 0; i < 3; i++) overlap += (a->centre[i] - node[i]) * (b->centre[i] - node[i]);
  return overlap > 0 && wl_dot(a->normal, b->normal) < -back_to_back;
}

int wl_find_open_seam(const WlMesh *mesh)
{
  Face *faces          = NULL;
  Entry *entries       = NULL;
  size_t face_capacity = 0, entry_capacity = 0;
  int face_count = 0, entry_count = 0, found = -1, *latest = WL_NEW(int, mesh->node_count);
  for (int cell = 0; cell < mesh->cell_count && found < 0; cell++) {
    for (int index = 0; index < wl_side_count(mesh->kinds[cell], mesh->dimension - 1); index++) {
      if (mesh->across[cell][index] != WL_FREE_SURFACE) continue;
      const WlSide side = wl_side(mesh->kinds[cell], mesh->dimension - 1, index);
      WL_RESERVE(faces, face_capacity, face_count + 1);
      WL_RESERVE(entries, entry_capacity, entry_count + side.corner_count + 1);
      faces[face_count] = face_of(mesh, wl_cell_nodes(mesh, cell), side);
      for (int a = 0; a < side.corner_count; a++) {
        const int node = wl_cell_nodes(mesh, cell)[side.corners[a]];
        for (int k = latest[node], tried = 0; k > 0 && tried < MAX_CANDIDATES; k = entries[k].previous, tried++)
          if (lie_together(&faces[face_count], &faces[entries[k].face], mesh->coordinates[node])) found = node;
        entries[++entry_count] = (Entry){face_count, latest[node]};
        latest[node]           = entry_count;
      }
      face_count++;
    }
  }
  free(faces), free(entries), free(latest);
  return found;
}
