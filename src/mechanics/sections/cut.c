#include "mechanics/sections/cut.h"

#include "base/memory.h"
#include "base/text.h"
#include "mesh/queries.h"

/* Over the body's size. */
static const double PLANE_TOLERANCE = 1e-6;

/* See WlHalfSpace. */
static const double FLATNESS = 1e-4;

/* A joint is meant, but missed, if the plane is within this angle of it in radians, and this share of the body's size.
 */
static const double NEAR_ANGLE    = 0.01;
static const double NEAR_DISTANCE = 1e-3;

WlHalfSpace wl_upper_half_space(const WlCut *cut)
{
  return (WlHalfSpace){.up       = {-cut->up[0], -cut->up[1], -cut->up[2]},
                       .level    = -wl_dot(cut->up, cut->spec->through) - cut->tolerance,
                       .flatness = FLATNESS};
}

bool wl_face_in_plane(const WlCut *cut, WlMember face)
{
  const WlMesh *mesh = &cut->model->part.mesh;
  int nodes[WL_MAX_NODES];
  const int count = wl_side_nodes(mesh->kinds[face.cell], mesh->dimension - 1, face.index, nodes);
  for (int a = 0; a < count; a++)
    if (fabs(wl_cut_height(cut, mesh->coordinates[wl_cell_nodes(mesh, face.cell)[nodes[a]]])) > cut->tolerance)
      return false;
  return true;
}

void wl_wrench_add(const WlCut *cut, const double x[3], double factor, const double force[3], WlWrench *wrench)
{
  double arm[3];
  double moment[3];
  for (int i = 0; i < 3; i++) arm[i] = x[i] - cut->centroid[i];
  wl_cross(arm, force, moment);
  for (int i = 0; i < 3; i++) {
    wrench->force[i] += factor * force[i];
    wrench->moment[i] += factor * moment[i];
  }
}

/* By the divergence theorem, integrals over the upper part of a cell, and over its cut, are ones over the upper parts
   of its faces, with the weight up.normal. Moments are about `origin`, which lies in the plane. */
typedef struct {
  const WlCut *cut;
  double origin[3];
  double area, area_moment[3];
  double volume, volume_moment[3];
} CellIntegrals;

static void add_to_integrals(const WlModel *model, const WlRegionSample *sample, void *context)
{
  (void)model;
  CellIntegrals *sums = context;
  const double *up    = sums->cut->up;
  const double weight = sample->measure * wl_dot(up, sample->normal);
  const double height = wl_cut_height(sums->cut, sample->x);
  sums->area += weight;
  sums->volume += weight * height;
  for (int i = 0; i < 3; i++) {
    const double offset = sample->x[i] - sums->origin[i];
    sums->area_moment[i] += weight * (offset - height * up[i]);
    sums->volume_moment[i] += weight * height * (offset - height * up[i] / 2);
  }
}

static CellIntegrals integrate_cell(const WlCut *cut, int cell)
{
  const WlMesh *mesh   = &cut->model->part.mesh;
  const double *corner = mesh->coordinates[wl_cell_nodes(mesh, cell)[0]];
  CellIntegrals sums   = {.cut = cut};
  for (int i = 0; i < 3; i++) sums.origin[i] = corner[i] - wl_cut_height(cut, corner) * cut->up[i];
  wl_visit_cell_faces(cut->model, cell, wl_upper_half_space(cut), add_to_integrals, &sums);
  return sums;
}

double wl_upper_volume(const WlCut *cut, int cell, double centroid[3])
{
  const CellIntegrals sums = integrate_cell(cut, cell);
  for (int i = 0; i < 3; i++)
    centroid[i] = sums.origin[i] + (sums.volume > 0 ? sums.volume_moment[i] / sums.volume : 0);
  return sums.volume;
}

static void mark_region(const WlMesh *mesh, const WlRegion *region, double *marks)
{
  bool *inside = wl_region_nodes(mesh, region);
  for (int node = 0; node < mesh->node_count; node++) marks[node] += inside[node];
  free(inside);
}

/* Positive at each local node whose displacement is prescribed. */
static PetscErrorCode find_held_nodes(const WlModel *model, double *held)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  for (int i = 0; i < deck->support_count; i++) mark_region(&model->part.mesh, &deck->supports[i].region, held);
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].type == WL_DISPLACEMENT) mark_region(&model->part.mesh, &deck->loads[i].region, held);
  PetscCall(wl_part_collect(&model->part, 1, MPI_MAX, held));
  PetscCall(wl_part_spread(&model->part, 1, held));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Such as the underside of an overhang, which is no part of the section. */
static bool has_free_face_in_plane(const WlCut *cut, int cell, const double *held)
{
  const WlMesh *mesh = &cut->model->part.mesh;
  for (int face = 0; face < wl_side_count(mesh->kinds[cell], mesh->dimension - 1); face++) {
    if (mesh->across[cell][face] != WL_FREE_SURFACE || !wl_face_in_plane(cut, (WlMember){cell, face})) continue;
    int nodes[WL_MAX_NODES];
    const int count = wl_side_nodes(mesh->kinds[cell], mesh->dimension - 1, face, nodes);
    for (int a = 0; a < count; a++)
      if (held[wl_cell_nodes(mesh, cell)[nodes[a]]] == 0) return true;
  }
  return false;
}

static void choose_cells(WlCut *cut)
{
  const WlMesh *mesh     = &cut->model->part.mesh;
  const WlRegion *region = &cut->spec->region;
  for (int cell = 0; cell < mesh->cell_count; cell++) cut->cells[cell] = region->count == 0;
  for (int g = 0; g < mesh->group_count; g++) {
    if (!wl_region_has(mesh, region, g)) continue;
    for (int i = 0; i < mesh->groups[g].count; i++) cut->cells[mesh->groups[g].members[i].cell] = true;
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    int upper = 0;
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++)
      upper += wl_is_upper(cut, mesh->coordinates[wl_cell_nodes(mesh, cell)[a]]);
    cut->cells[cell] &= upper > 0 && upper < wl_cell_node_count(mesh, cell);
  }
}

static PetscErrorCode measure(WlCut *cut, const double *held)
{
  PetscFunctionBeginUser;
  double sums[4] = {0}; /* the moment about `through`, and the area */
  choose_cells(cut);
  for (int cell = 0; cell < cut->model->part.mesh.cell_count; cell++) {
    cut->areas[cell] = 0;
    if (!cut->cells[cell] || has_free_face_in_plane(cut, cell, held)) continue;
    const CellIntegrals own = integrate_cell(cut, cell);
    if (!(own.area > 0)) continue;
    cut->areas[cell] = own.area;
    sums[3] += own.area;
    for (int i = 0; i < 3; i++) {
      cut->centroids[cell][i] = own.origin[i] + own.area_moment[i] / own.area;
      sums[i] += own.area * (cut->centroids[cell][i] - cut->spec->through[i]);
    }
  }
  PetscCall(wl_sum(cut->model->comm, 4, sums));
  cut->area = sums[3];
  for (int i = 0; i < 3 && cut->area > 0; i++) cut->centroid[i] = cut->spec->through[i] + sums[i] / cut->area;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the plane runs close beside a joint's face, but not in it. */
static bool misses_narrowly(const WlCut *cut, const WlJointFace *face)
{
  const WlMesh *mesh = &cut->model->part.mesh;
  if (!cut->cells[face->cells[0]] && !cut->cells[face->cells[1]]) return false;
  const double reach  = NEAR_DISTANCE * wl_box_diagonal(&cut->model->part.bounds);
  const double *first = mesh->coordinates[face->nodes[0][0]];
  for (int k = 1; k < face->node_count; k++) {
    const double *x = mesh->coordinates[face->nodes[0][k]];
    if (fabs(wl_cut_height(cut, x) - wl_cut_height(cut, first)) > NEAR_ANGLE * wl_distance(x, first)) return false;
  }
  return fabs(wl_cut_height(cut, first)) < reach && !wl_face_in_plane(cut, (WlMember){face->cells[0], face->faces[0]});
}

static PetscErrorCode warn_of_missed_joint(const WlCut *cut, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &cut->model->part.mesh;
  double joint       = -1;
  for (int f = 0; f < mesh->joint_face_count; f++)
    if (misses_narrowly(cut, &mesh->joint_faces[f])) joint = fmax(joint, mesh->joint_faces[f].joint);
  PetscCall(wl_max(cut->model->comm, 1, &joint));
  if (joint >= 0)
    wl_warn(warnings,
            "%s: the plane runs close to the joint \"%s\" but not in it, so the joint's opening and uplift are left "
            "out there; to lay it in the joint, give `through` and `normal` to within %.1g",
            cut->spec->place, cut->model->deck->joints[(int)joint].name, cut->tolerance);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_mirrors(WlCut *cut)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &cut->model->part.mesh;
  for (int m = 0; m < mesh->mirror_count; m++) {
    const WlMirror *mirror = &mesh->mirrors[m];
    for (int cell = 0; cell < mesh->cell_count; cell++)
      for (int a = 0; cut->areas[cell] > 0 && a < wl_cell_node_count(mesh, cell); a++)
        cut->meets_mirror[m] |=
            fabs(mesh->coordinates[wl_cell_nodes(mesh, cell)[a]][mirror->axis] - mirror->position) <= cut->tolerance;
    PetscCall(wl_any(cut->model->comm, &cut->meets_mirror[m]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode measure_either_side(WlCut *cut, double *held)
{
  PetscFunctionBeginUser;
  PetscCall(find_held_nodes(cut->model, held));
  PetscCall(measure(cut, held));
  if (cut->area > 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < 3; i++) cut->up[i] = -cut->up[i];
  PetscCall(measure(cut, held));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_cut_create(const WlModel *model, const WlSectionSpec *spec, WlWarnings *warnings, WlCut *cut)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  const WlBox *box   = &model->part.bounds;
  *cut               = (WlCut){.model     = model,
                               .spec      = spec,
                               .up        = {spec->normal[0], spec->normal[1], spec->normal[2]},
                               .tolerance = PLANE_TOLERANCE * wl_box_diagonal(box),
                               .cells     = WL_NEW(bool, mesh->cell_count),
                               .areas     = WL_NEW(double, mesh->cell_count),
                               .centroids = wl_allocate((size_t)mesh->cell_count, sizeof *cut->centroids)};

  double *held              = WL_NEW(double, mesh->node_count);
  const PetscErrorCode code = measure_either_side(cut, held);
  free(held);
  PetscCall(code);
  /* A plane that only touches a corner has an area of the order of the tolerance. */
  if (!(cut->area > 10 * cut->tolerance * (model->dimension == 2 ? model->deck->thickness : wl_box_diagonal(box))))
    WL_RAISE(model->comm, WL_BAD_INPUT,
             "%s: the plane cuts no cell%s, and lies on no supported face; the body reaches from %s to %s", spec->place,
             spec->region.count ? " of the region" : "", wl_point_text(model->dimension, 6, box->low).text,
             wl_point_text(model->dimension, 6, box->high).text);
  PetscCall(find_mirrors(cut));
  PetscCall(warn_of_missed_joint(cut, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_cut_free(WlCut *cut)
{
  free(cut->cells);
  free(cut->areas);
  free(cut->centroids);
}
