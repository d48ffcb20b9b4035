/* Free faces that lie against each other, as where a fine mesh meets a coarse one at hanging nodes. Such a seam ends at
   a node of both sides, so only faces that share a node are compared. */
#include "base/memory.h"
#include "base/tensor.h"
#include "mesh/assembly.h"

/* Cosines of the angle between two faces. No notch that is meant is as sharp as half a degree. One of 30 degrees is
   common, but it opens, while a curved seam closes again at every corner of its coarser face. */
static const double flat = 0.99996, narrow = 0.866;
enum { MAX_CANDIDATES = 64 };

typedef struct {
  double normal[3], centre[3];
  unsigned open_corners; /* a bit for each that has no face at a narrow angle so far */
} Face;

/* A face at a node. */
typedef struct {
  int face, corner, previous; /* the entry before it at the same node, or 0 */
} Entry;

static Face face_of(const WlMesh *mesh, const int *nodes, WlSide side)
{
  const int count = side.corner_count;
  Face face       = {.open_corners = (1U << count) - 1};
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

/* Notes a narrow angle between two faces at a node, and says whether that shows a seam. */
static bool close_up(Face *faces, Entry first, Entry second, const double node[3])
{
  Face *a = &faces[first.face], *b = &faces[second.face];
  const double cosine = -wl_dot(a->normal, b->normal);
  double overlap      = 0;
  for (int i = 0; i < 3; i++) overlap += (a->centre[i] - node[i]) * (b->centre[i] - node[i]);
  if (!(overlap > 0 && cosine > narrow)) return false;
  a->open_corners &= ~(1U << first.corner), b->open_corners &= ~(1U << second.corner);
  return cosine > flat || !a->open_corners || !b->open_corners;
}

static bool has_any(const int *nodes, WlSide side, const bool *marked)
{
  bool found = false;
  for (int a = 0; a < side.corner_count; a++) found |= marked[nodes[side.corners[a]]];
  return found;
}

int wl_find_open_seam(const WlMesh *mesh, const bool *doubled)
{
  Face *faces          = NULL;
  Entry *entries       = NULL;
  size_t face_capacity = 0, entry_capacity = 0;
  int face_count = 0, entry_count = 0, found = -1, *latest = WL_NEW(int, mesh->node_count);
  for (int cell = 0; cell < mesh->cell_count && found < 0; cell++) {
    const int *nodes = wl_cell_nodes(mesh, cell);
    for (int index = 0; index < wl_side_count(mesh->kinds[cell], mesh->dimension - 1); index++) {
      if (mesh->across[cell][index] != WL_FREE_SURFACE) continue;
      const WlSide side = wl_side(mesh->kinds[cell], mesh->dimension - 1, index);
      if (has_any(nodes, side, doubled)) continue;
      WL_RESERVE(faces, face_capacity, face_count + 1);
      WL_RESERVE(entries, entry_capacity, entry_count + side.corner_count + 1);
      faces[face_count] = face_of(mesh, nodes, side);
      for (int a = 0; a < side.corner_count; a++) {
        const int node    = nodes[side.corners[a]];
        const Entry entry = {face_count, a, latest[node]};
        for (int k = entry.previous, tried = 0; k > 0 && tried < MAX_CANDIDATES; k = entries[k].previous, tried++)
          if (close_up(faces, entry, entries[k], mesh->coordinates[node])) found = node;
        latest[node]         = ++entry_count;
        entries[entry_count] = entry;
      }
      face_count++;
    }
  }
  free(faces), free(entries), free(latest);
  return found;
}
