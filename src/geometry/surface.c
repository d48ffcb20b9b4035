#include "geometry/surface.h"

#include "base/memory.h"
#include "geometry/halo.h"
#include "geometry/mirror.h"

/* A point that is less than this share of a face's size above it counts as in its plane. */
static const double IN_PLANE = 1e-9;

static void append(WlSurface *surface, size_t *capacity, WlFacet facet)
{
  WL_RESERVE(surface->facets, *capacity, surface->count + 1);
  surface->facets[surface->count++] = facet;
}

static WlBox *facet_boxes(const WlSurface *surface)
{
  WlBox *boxes = WL_NEW(WlBox, surface->count + surface->joint_count);
  for (int f = 0; f < surface->count + surface->joint_count; f++) boxes[f] = surface->facets[f].box;
  return boxes;
}

static PetscErrorCode add_halo(const WlModel *model, double reach, WlSurface *surface)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  WlBox *boxes       = facet_boxes(surface);
  WlBox *wanted      = WL_NEW(WlBox, mesh->cell_count);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    WlBox box = wl_empty_box();
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++)
      box = wl_box_union(box, wl_point_box(mesh->coordinates[wl_cell_nodes(mesh, cell)[a]]));
    const double bulge = wl_box_diagonal(&box) / 4;
    wanted[cell]       = wl_box_grown(box, reach + bulge);
  }
  WlHalo halo;
  PetscCall(wl_halo_create(model->comm, surface->count, boxes, mesh->cell_count, wanted, &halo));
  free(boxes);
  free(wanted);
  surface->count  = halo.count;
  surface->facets = wl_reallocate(surface->facets, (size_t)halo.count, sizeof(WlFacet));
  PetscCall(wl_halo_exchange(&halo, sizeof(WlFacet), surface->facets));
  PetscCall(wl_halo_destroy(&halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static WlFacet reflected(const WlImage *image, WlFacet facet)
{
  double low[3], high[3];
  wl_image_point(image, facet.box.low, low);
  wl_image_point(image, facet.box.high, high);
  facet.box = wl_box_union(wl_point_box(low), wl_point_box(high));
  for (int i = 0; i < 3; i++) {
    for (int code = 0; code < 9; code++) facet.terms[code / 3][code % 3][i] *= image->sign[i];
    facet.terms[0][0][i] += image->offset[i];
    facet.centre[i] = image->offset[i] + image->sign[i] * facet.centre[i];
    facet.normal[i] *= image->sign[i];
    facet.turn *= (int)image->sign[i];
  }
  return facet;
}

static void add_images(const WlModel *model, double reach, WlSurface *surface)
{
  int image_count;
  WlImage *images     = wl_images(&model->part.mesh, reach, &image_count);
  const WlBox near    = wl_box_grown(model->part.bounds, reach);
  const int originals = surface->count;
  size_t capacity     = (size_t)originals;
  for (int i = 1; i < image_count; i++)
    for (int f = 0; f < originals; f++) {
      const WlFacet image = reflected(&images[i], surface->facets[f]);
      if (wl_boxes_meet(&image.box, &near)) append(surface, &capacity, image);
    }
  free(images);
}

/* Completes a surface that holds this rank's own facets. */
static PetscErrorCode complete(const WlModel *model, double reach, WlSurface *surface)
{
  PetscFunctionBeginUser;
  PetscCall(add_halo(model, reach, surface));
  add_images(model, reach, surface);
  WlBox *boxes  = facet_boxes(surface);
  surface->tree = wl_box_tree_create(surface->count, boxes);
  free(boxes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether an average would otherwise reach across a joint's face. */
static bool cuts_average(const WlModel *model, const WlJointFace *face)
{
  const int16_t *materials = model->part.mesh.materials;
  bool cuts                = false;
  for (int side = 0; side < 2; side++) {
    const WlNonlocalParams *nonlocal = &model->deck->materials[materials[face->cells[side]]].nonlocal;
    const bool same                  = materials[face->cells[0]] == materials[face->cells[1]];
    cuts |= nonlocal->length > 0 && (same || nonlocal->across.count > 0);
  }
  return cuts;
}

static PetscErrorCode add_joints(const WlModel *model, double reach, WlSurface *surface)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  WlSurface joints   = {0};
  size_t capacity    = 0;
  for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++)
    for (int side = 0; side < 2 && cuts_average(model, face); side++)
      append(&joints, &capacity, wl_facet(model, face->cells[side], model->dimension - 1, face->faces[side]));
  PetscCall(complete(model, reach, &joints));
  if (joints.count > 0) {
    const int total      = surface->count + joints.count;
    surface->joint_count = joints.count;
    surface->facets      = wl_reallocate(surface->facets, (size_t)total, sizeof(WlFacet));
    PetscCall(PetscArraycpy(surface->facets + surface->count, joints.facets, joints.count));
    WlBox *boxes        = facet_boxes(surface);
    surface->whole_tree = wl_box_tree_create(total, boxes);
    free(boxes);
  }
  wl_surface_free(&joints);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_surface_create(const WlModel *model, double reach, WlSurface *surface)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  size_t capacity    = 0;
  *surface           = (WlSurface){0};
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face < wl_cell_info(mesh->kinds[cell])->topology->face_count; face++)
      if (mesh->across[cell][face] == WL_FREE_SURFACE)
        append(surface, &capacity, wl_facet(model, cell, model->dimension - 1, face));
  PetscCall(complete(model, reach, surface));
  if (model->deck->joint_count) PetscCall(add_joints(model, reach, surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_surface_of_region(const WlModel *model, const WlRegion *region, double reach, WlSurface *surface)
{
  const WlMesh *mesh = &model->part.mesh;
  size_t capacity    = 0;
  *surface           = (WlSurface){0};
  for (int g = 0; g < mesh->group_count; g++) {
    const WlGroup *group = &mesh->groups[g];
    if (group->dimension == model->dimension || !wl_region_has(mesh, region, g)) continue;
    for (int m = 0; m < group->count; m++)
      append(surface, &capacity, wl_facet(model, group->members[m].cell, group->dimension, group->members[m].index));
  }
  return complete(model, reach, surface);
}

void wl_surface_free(WlSurface *surface)
{
  free(surface->facets);
  wl_box_tree_free(&surface->tree);
  wl_box_tree_free(&surface->whole_tree);
  *surface = (WlSurface){0};
}

/* Improves the contact with the facets below a node. */
static void approach(const WlSurface *surface, int n, const WlBox *x, WlContact *contact)
{
  const WlTreeNode *nodes = surface->tree.nodes;
  if (nodes[n].count <= WL_LEAF_SIZE) {
    for (int i = nodes[n].first; i < nodes[n].first + nodes[n].count; i++) {
      if (wl_box_gap_square(&surface->tree.boxes[i], x) >= contact->distance * contact->distance) continue;
      WlContact other = {.facet = &surface->facets[surface->tree.order[i]]};
      if (fabs(wl_facet_height(other.facet, x->low)) - other.facet->warp >= (1 - 1e-12) * contact->distance) continue;
      other.distance = wl_facet_nearest(other.facet, x->low, &other.point);
      if (other.distance < contact->distance) *contact = other;
    }
    return;
  }
  const int sides[2]   = {n + 1, nodes[n + 1].next};
  const double gaps[2] = {wl_box_gap_square(&nodes[sides[0]].box, x), wl_box_gap_square(&nodes[sides[1]].box, x)};
  for (int turn = 0, side = gaps[1] < gaps[0]; turn < 2; turn++, side = !side)
    if (gaps[side] < contact->distance * contact->distance) approach(surface, sides[side], x, contact);
}

WlContact wl_surface_nearest(const WlSurface *surface, const double x[3], double limit)
{
  WlContact contact = {.distance = limit};
  const WlBox box   = wl_point_box(x);
  if (surface->tree.node_count > 0) approach(surface, 0, &box, &contact);
  return contact;
}

/* The crossing of a face by x + distance direction: outward for `sense` 1, inward for -1. */
static WlContact crossing(const WlFacet *facet, const double x[3], const double direction[3], double sense)
{
  WlContact contact = {.facet = facet};
  contact.distance  = wl_facet_crossing(facet, x, direction, &contact.point);
  double normal[3];
  wl_cross(contact.point.tangents[0], contact.point.tangents[1], normal);
  if (sense * facet->turn * wl_dot(normal, direction) <= 0) contact.distance = NAN;
  return contact;
}

WlContact wl_surface_exit(const WlSurface *surface, const double x[3], const double direction[3], double limit,
                          WlFound *scratch)
{
  const double end[3] = {x[0] + limit * direction[0], x[1] + limit * direction[1], x[2] + limit * direction[2]};
  const WlBox ray     = wl_box_union(wl_point_box(x), wl_point_box(end));
  WlContact first     = {.distance = limit};
  wl_box_tree_near(&surface->tree, &ray, 1e-7 * limit, scratch);
  for (int i = 0; i < scratch->count; i++) {
    const WlContact contact = crossing(&surface->facets[scratch->items[i]], x, direction, 1);
    if (contact.distance > 0 && contact.distance < first.distance) first = contact;
  }
  return first;
}

static bool faces_at(const WlFacet *facet, const WlFacetPoint *point, const double x[3])
{
  double normal[3];
  double toward[3];
  wl_cross(point->tangents[0], point->tangents[1], normal);
  for (int i = 0; i < 3; i++) toward[i] = x[i] - point->position[i];
  const double lead = facet->turn * wl_dot(normal, toward);
  return lead > 0 && lead > IN_PLANE * wl_box_diagonal(&facet->box) * sqrt(wl_dot(normal, normal));
}

static bool faces(const WlFacet *facet, const double x[3])
{
  const double height = wl_facet_height(facet, x);
  if (!facet->curved) return height > 0 && height > IN_PLANE * wl_box_diagonal(&facet->box);
  for (int corner = 0; corner < facet->corner_count; corner++) {
    const WlFacetPoint point = wl_facet_corner(facet, corner);
    if (faces_at(facet, &point, x)) return true;
  }
  /* From just above a bulging face, all its corners lie below the horizon. */
  const WlBox box = wl_point_box(x);
  if (wl_box_gap_square(&facet->box, &box) > facet->warp * facet->warp) return false;
  WlFacetPoint nearest;
  wl_facet_nearest(facet, x, &nearest);
  return faces_at(facet, &nearest, x);
}

void wl_surface_blockers(const WlSurface *surface, const double x[3], double reach, bool line_of_sight,
                         WlFound *blockers)
{
  blockers->count = 0;
  if (!line_of_sight && surface->joint_count == 0) return;
  const WlBox box = wl_point_box(x);
  wl_box_tree_near(wl_blocker_tree(surface), &box, reach, blockers);
  int kept = 0;
  for (int i = 0; i < blockers->count; i++) {
    const int facet = blockers->items[i];
    if ((line_of_sight || facet >= surface->count) && faces(&surface->facets[facet], x))
      blockers->items[kept++] = facet;
  }
  blockers->count = kept;
}

/* In the plane, the face's offset to one side of the line is a quadratic in s. The line enters at the root where that
   has the slope of the face's turn. Returns how far along the direction that is, or NAN. */
static double plane_entry(const WlFacet *facet, const double x[3], const double direction[3])
{
  double offset[3];
  double along[3];
  for (int power = 0; power < 3; power++) {
    const double *term = facet->terms[power][0];
    const double at[2] = {term[0] - (power == 0 ? x[0] : 0), term[1] - (power == 0 ? x[1] : 0)};
    offset[power]      = facet->turn * (at[0] * direction[1] - at[1] * direction[0]);
    along[power]       = at[0] * direction[0] + at[1] * direction[1];
  }
  const double discriminant = offset[1] * offset[1] - 4 * offset[0] * offset[2];
  if (!(discriminant > 0) || (offset[1] <= 0 && offset[2] == 0)) return NAN;
  const double slope = sqrt(discriminant);
  const double s     = offset[1] > 0 ? -2 * offset[0] / (offset[1] + slope) : (slope - offset[1]) / (2 * offset[2]);
  if (s < -IN_PLANE || s > 1 + IN_PLANE) return NAN;
  return (along[0] + s * (along[1] + s * along[2])) / wl_dot(direction, direction);
}

bool wl_facet_blocks(const WlFacet *facet, const double x[3], const double y[3])
{
  const double direction[3] = {y[0] - x[0], y[1] - x[1], y[2] - x[2]};
  const WlBox segment       = wl_box_union(wl_point_box(x), wl_point_box(y));
  if (!wl_boxes_meet(&facet->box, &segment)) return false;
  const double along =
      facet->dimension == 1 ? plane_entry(facet, x, direction) : crossing(facet, x, direction, -1).distance;
  return along > 0 && along < 1;
}
