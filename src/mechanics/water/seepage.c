#include "mechanics/water/seepage.h"

#include "base/memory.h"
#include "mechanics/water/wetting.h"

/* Drains lose their effect while the crack covers this last share of the way to them, so that the uplift has no jump.
 */
static const double DRAIN_FADING = 0.1;

/* A side of a joint's face that lies on the heel or the toe; a point in a plane model. */
typedef struct {
  double ends[2][3];
} Segment;

typedef struct {
  int count;
  Segment *items;
} Edge;

/* Whether a node of side 0 of a joint's face, or its twin, is marked. */
static bool is_marked(const WlJointFace *face, int node, const bool *marked)
{
  int k = 0;
  while (face->nodes[0][k] != node) k++;
  return marked[node] || marked[face->nodes[1][k]];
}

/* Where a joint meets a region, on all ranks. */
static PetscErrorCode find_edge(const WlModel *model, const WlRegion *region, int joint, Edge *edge)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  Edge own           = {.items = WL_NEW(Segment, 4 * mesh->joint_face_count)};
  bool *marked;
  PetscCall(wl_shared_region_nodes(model, region, &marked));
  for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++) {
    const int *nodes  = wl_cell_nodes(mesh, face->cells[0]);
    const WlSide side = wl_side(mesh->kinds[face->cells[0]], mesh->dimension - 1, face->faces[0]);
    for (int c = 0; face->joint == joint && c < side.corner_count; c++) {
      const int from = nodes[side.corners[c]];
      const int to   = mesh->dimension == 2 ? from : nodes[side.corners[(c + 1) % side.corner_count]];
      if (!is_marked(face, from, marked) || !is_marked(face, to, marked)) continue;
      memcpy(own.items[own.count].ends[0], mesh->coordinates[from], sizeof(double[3]));
      memcpy(own.items[own.count++].ends[1], mesh->coordinates[to], sizeof(double[3]));
    }
  }
  free(marked);
  void *all = NULL;
  PetscCall(wl_gather_rows(model->comm, sizeof(Segment), own.items, &own.count, &all));
  *edge = (Edge){own.count, all};
  free(own.items);
  if (edge->count > 0) PetscFunctionReturn(PETSC_SUCCESS);
  free(edge->items);
  WL_RAISE(model->comm, WL_BAD_INPUT, "%s: the joint \"%s\" does not reach these faces, so no water can seep along it",
           region->place, model->deck->joints[joint].name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The distance to an edge, and the height of the nearest place on it. */
static double distance_to(const Edge *edge, const double position[3], const double up[3], double *height)
{
  double least = INFINITY;
  for (const Segment *segment = edge->items; segment < edge->items + edge->count; segment++) {
    double along[3], offset[3];
    for (int i = 0; i < 3; i++) {
      along[i]  = segment->ends[1][i] - segment->ends[0][i];
      offset[i] = position[i] - segment->ends[0][i];
    }
    const double square = wl_dot(along, along);
    const double share  = square > 0 ? fmin(fmax(wl_dot(offset, along) / square, 0), 1) : 0;
    for (int i = 0; i < 3; i++) offset[i] -= share * along[i];
    if (wl_dot(offset, offset) >= least) continue;
    least   = wl_dot(offset, offset);
    *height = wl_dot(up, position) - wl_dot(up, offset);
  }
  return sqrt(least);
}

/* With no faces given for the tailwater, the toe is as far from the heel as the joint reaches. */
static PetscErrorCode find_reach(const WlModel *model, const Edge *heel, int joint, double *reach)
{
  const WlMesh *mesh = &model->part.mesh;
  double height;
  *reach = 0;
  for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++)
    for (int k = 0; face->joint == joint && k < face->node_count; k++)
      *reach = fmax(*reach, distance_to(heel, mesh->coordinates[face->nodes[0][k]], (double[3]){0}, &height));
  return wl_max(model->comm, 1, reach);
}

static PetscErrorCode check_drains(const WlModel *model, const WlLoadSpec *load, int joint, double reach)
{
  PetscFunctionBeginUser;
  if (load->uplift.drains.given && load->uplift.drains.distance >= reach)
    WL_RAISE(model->comm, WL_BAD_INPUT, "%s.drains.distance: the joint \"%s\" reaches only %g from the upstream face",
             load->uplift.place, model->deck->joints[joint].name, reach);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_seepage_paths(const WlModel *model, const WlLoadSpec *load, int joint, WlSeepagePath *paths)
{
  PetscFunctionBeginUser;
  Edge heel;
  Edge toe = {0};
  double reach;
  if (load->tailwater.given) PetscCall(find_edge(model, &load->tailwater.region, joint, &toe));
  PetscCall(find_edge(model, &load->region, joint, &heel));
  PetscCall(find_reach(model, &heel, joint, &reach));
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    if (point->joint != joint) continue;
    WlSeepagePath *path = &paths[point - model->joint_points.items];
    const double before = distance_to(&heel, point->position, load->up, &path->heel_height);
    path->length = toe.count > 0 ? before + distance_to(&toe, point->position, load->up, &path->toe_height) : reach;
    path->share  = before > 0 ? before / path->length : 0;
    if (toe.count > 0) continue;
    const double climb = wl_dot(load->up, point->position) - path->heel_height;
    path->toe_height   = path->heel_height + (before > 0 ? climb / path->share : 0);
  }
  free(heel.items);
  free(toe.items);
  PetscCall(check_drains(model, load, joint, reach));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linear from the crack's tip to the toe. */
static WlSeepageHead undrained_head(WlRated upstream, double downstream, double share, double cracked)
{
  if (share <= cracked) return (WlSeepageHead){.head = upstream};
  const double left = (1 - share) / (1 - cracked);
  const double drop = upstream.value - downstream;
  return (WlSeepageHead){{downstream + left * drop, left * upstream.rate}, left * drop / (1 - cracked)};
}

WlSeepageHead wl_seepage_head(const WlReservoir *reservoir, const WlSeepagePath *path, double cracked)
{
  const WlLoadSpec *load     = reservoir->load;
  const WlDrainsSpec *drains = &load->uplift.drains;
  const WlRated upstream =
      reservoir->level.value > path->heel_height ? reservoir->level : (WlRated){path->heel_height, 0};
  const double downstream = load->tailwater.given ? fmax(load->tailwater.level, path->toe_height) : path->toe_height;
  const double share      = path->share;
  WlSeepageHead result    = undrained_head(upstream, downstream, share, cracked);
  const double line       = drains->given ? drains->distance / path->length : 0;
  if (line <= cracked || line >= 1 || share <= cracked) return result;

  /* The drains take efficiency (undrained head - outlet) off at their line, and linearly less towards either end. */
  const WlSeepageHead at_line = undrained_head(upstream, downstream, line, cracked);
  const double excess         = at_line.head.value - fmax(downstream, drains->level);
  if (excess <= 0) return result;
  const double fade        = fmin(1, (line - cracked) / (DRAIN_FADING * line));
  const double fade_slope  = fade < 1 ? -1 / (DRAIN_FADING * line) : 0;
  const double shape       = share < line ? (share - cracked) / (line - cracked) : (1 - share) / (1 - line);
  const double shape_slope = share < line ? (shape - 1) / (line - cracked) : 0;
  const double relief      = drains->efficiency * fade * shape;
  result.head.value -= relief * excess;
  result.head.rate -= relief * at_line.head.rate;
  result.by_crack -=
      relief * at_line.by_crack + drains->efficiency * (fade_slope * shape + fade * shape_slope) * excess;
  return result;
}
