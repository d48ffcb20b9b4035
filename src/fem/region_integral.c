#include "fem/region_integral.h"

#include "base/memory.h"
#include "mesh/queries.h"

/* A curved side is cut at the level as 2^CUT_DEPTH flat pieces along each edge. */
enum { CUT_DEPTH = 4, GAUSS_COUNT = 4 };

static const double GAUSS_POINTS[GAUSS_COUNT]  = {0.06943184420297371, 0.33000947820757187, 0.66999052179242813,
                                                  0.93056815579702629};
static const double GAUSS_WEIGHTS[GAUSS_COUNT] = {0.17392742256872693, 0.32607257743127307, 0.32607257743127307,
                                                  0.17392742256872693};

typedef struct {
  const WlModel *model;
  const WlPortion *portion;
  double share; /* of the member's measure: the copies of a point or an edge at a joint divide it among them */
  WlRegionVisitor *visit;
  void *context;
  const WlShape *shape;
  double positions[WL_MAX_NODES][3];
  WlRegionSample sample;
} Integrator;

typedef struct {
  double at[3];
} Reference;

static Reference interpolate(Reference a, Reference b, double fraction)
{
  for (int i = 0; i < 3; i++) a.at[i] += fraction * (b.at[i] - a.at[i]);
  return a;
}

static void place_sample(Integrator *integrator, Reference reference, double jacobian[3][3])
{
  double derivatives[WL_MAX_NODES][3];
  wl_shape_evaluate(integrator->shape, reference.at, integrator->sample.shapes, derivatives);
  wl_shape_jacobian(integrator->shape, derivatives, integrator->positions, jacobian);
  for (int i = 0; i < 3; i++) {
    integrator->sample.x[i] = 0;
    for (int a = 0; a < integrator->shape->node_count; a++)
      integrator->sample.x[i] += integrator->sample.shapes[a] * integrator->positions[a][i];
  }
}

static double depth_at(Integrator *integrator, const WlHalfSpace *bound, Reference reference)
{
  double jacobian[3][3];
  place_sample(integrator, reference, jacobian);
  return bound->level - wl_dot(bound->up, integrator->sample.x);
}

/* A segment (two corners), or a triangle (three) as a collapsed square. */
static void visit_simplex(Integrator *integrator, int corner_count, const Reference *corners)
{
  WlRegionSample *sample = &integrator->sample;
  for (int k = 0; k < (corner_count == 2 ? GAUSS_COUNT : GAUSS_COUNT * GAUSS_COUNT); k++) {
    const int along     = k % GAUSS_COUNT;
    const int towards   = k / GAUSS_COUNT;
    Reference reference = interpolate(corners[0], corners[1], GAUSS_POINTS[along]);
    double weight       = GAUSS_WEIGHTS[along];
    if (corner_count == 3) {
      reference = interpolate(reference, corners[2], GAUSS_POINTS[towards]);
      weight *= GAUSS_WEIGHTS[towards] * (1 - GAUSS_POINTS[towards]);
    }
    double jacobian[3][3];
    double tangents[2][3] = {{0}, {0, 0, integrator->model->deck->thickness}};
    place_sample(integrator, reference, jacobian);
    for (int t = 0; t < corner_count - 1; t++)
      for (int i = 0; i < 3; i++)
        tangents[t][i] = wl_dot(jacobian[i], corners[t + 1].at) - wl_dot(jacobian[i], corners[0].at);
    wl_cross(tangents[0], tangents[1], sample->normal);

    const double *span = corner_count == integrator->model->dimension ? sample->normal : tangents[0];
    const double size  = sqrt(wl_dot(span, span));
    if (size == 0) continue;
    for (int i = 0; i < 3; i++) sample->normal[i] /= size;
    sample->measure = integrator->share * weight * size;
    integrator->visit(integrator->model, sample, integrator->context);
  }
}

static void visit_within(Integrator *integrator, int bound, int corner_count, const Reference *corners, int cuts_left);

/* The part of a flat simplex on which the depth, given at its corners, is positive. Later bounds then cut that. */
static void visit_wet_part(Integrator *integrator, int bound, int corner_count, const Reference *corners,
                           const double *depths)
{
  Reference wet[4];
  int count = 0;
  for (int i = 0; i < corner_count; i++) {
    const int next = (i + 1) % corner_count;
    if (depths[i] > 0) wet[count++] = corners[i];
    if ((depths[i] > 0) != (depths[next] > 0) && (corner_count == 3 || i == 0))
      wet[count++] = interpolate(corners[i], corners[next], depths[i] / (depths[i] - depths[next]));
  }
  if (count > 0) visit_within(integrator, bound + 1, corner_count, wet, CUT_DEPTH);
  if (count == 4) visit_within(integrator, bound + 1, 3, (Reference[]){wet[0], wet[2], wet[3]}, CUT_DEPTH);
}

static bool is_flat(const WlHalfSpace *bound, int corner_count, const double *depths, const double *middle_depths)
{
  double bulge = 0;
  double range = 0;
  for (int i = 0; i < corner_count; i++) {
    const double next = depths[(i + 1) % corner_count];
    bulge             = fmax(bulge, fabs(middle_depths[i] - (depths[i] + next) / 2));
    range             = fmax(range, fabs(depths[i] - next));
  }
  return bulge < bound->flatness * range;
}

/* The part of a simplex that lies within this bound and all later ones. */
static void visit_within(Integrator *integrator, int bound, int corner_count, const Reference *corners, int cuts_left)
{
  if (bound == integrator->portion->bound_count) {
    visit_simplex(integrator, corner_count, corners);
    return;
  }
  const WlHalfSpace *space = &integrator->portion->bounds[bound];
  Reference middles[3];
  double depths[3];
  double middle_depths[3];
  int wet_count = 0;
  for (int i = 0; i < corner_count; i++) {
    middles[i]       = interpolate(corners[i], corners[(i + 1) % corner_count], 0.5);
    depths[i]        = depth_at(integrator, space, corners[i]);
    middle_depths[i] = depth_at(integrator, space, middles[i]);
    wet_count += (depths[i] > 0) + (middle_depths[i] > 0);
  }
  if (wet_count == 0 || wet_count == 2 * corner_count || cuts_left == 0 ||
      is_flat(space, corner_count, depths, middle_depths)) {
    visit_wet_part(integrator, bound, corner_count, corners, depths);
  } else if (corner_count == 2) {
    visit_within(integrator, bound, 2, (Reference[]){corners[0], middles[0]}, cuts_left - 1);
    visit_within(integrator, bound, 2, (Reference[]){middles[0], corners[1]}, cuts_left - 1);
  } else {
    visit_within(integrator, bound, 3, middles, cuts_left - 1);
    for (int i = 0; i < 3; i++)
      visit_within(integrator, bound, 3, (Reference[]){corners[i], middles[i], middles[(i + 2) % 3]}, cuts_left - 1);
  }
}

static void visit_cell(Integrator *integrator, int cell)
{
  const WlModel *model     = integrator->model;
  const WlElement *element = &model->elements[model->part.mesh.kinds[cell]];
  for (int q = 0, point = model->point_start[cell]; q < element->rule.count; q++, point++) {
    integrator->sample.measure = model->point_volumes[point];
    memcpy(integrator->sample.x, model->point_positions[point], sizeof integrator->sample.x);
    memcpy(integrator->sample.shapes, element->values[q], sizeof integrator->sample.shapes);
    integrator->visit(model, &integrator->sample, integrator->context);
  }
}

static void visit_member(Integrator *integrator, int dimension, WlMember member)
{
  if (integrator->portion->cells && !integrator->portion->cells[member.cell]) return;
  const WlMesh *mesh        = &integrator->model->part.mesh;
  const WlCellKind kind     = mesh->kinds[member.cell];
  integrator->sample.cell   = member.cell;
  integrator->sample.face   = dimension == mesh->dimension - 1 ? member.index : -1;
  integrator->sample.across = dimension == mesh->dimension - 1 ? mesh->across[member.cell][member.index] : -1;
  if (dimension == mesh->dimension) {
    visit_cell(integrator, member.cell);
    return;
  }

  const WlSide side = wl_side(kind, dimension, member.index);
  Reference corners[4];
  for (int i = 0; i < side.corner_count; i++) wl_node_reference(kind, side.corners[i], corners[i].at);
  integrator->shape = &integrator->model->elements[kind].shape;
  wl_cell_positions(mesh, member.cell, integrator->positions);
  if (dimension == 0) {
    double jacobian[3][3];
    place_sample(integrator, corners[0], jacobian);
    integrator->sample.measure = integrator->share;
    integrator->visit(integrator->model, &integrator->sample, integrator->context);
    return;
  }
  visit_within(integrator, 0, dimension + 1, corners, CUT_DEPTH);
  if (side.corner_count == 4)
    visit_within(integrator, 0, 3, (Reference[]){corners[0], corners[2], corners[3]}, CUT_DEPTH);
}

/* For each cell, a bit for each of its faces that is a joint's. The caller frees them. */
static uint8_t *find_joint_faces(const WlMesh *mesh)
{
  uint8_t *faces = WL_NEW(uint8_t, mesh->cell_count);
  for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++)
    for (int side = 0; side < 2; side++) faces[face->cells[side]] |= (uint8_t)(1U << face->faces[side]);
  return faces;
}

void wl_visit_portion(const WlModel *model, const WlRegion *region, const WlPortion *portion, WlRegionVisitor *visit,
                      void *context)
{
  const WlMesh *mesh    = &model->part.mesh;
  Integrator integrator = {.model = model, .portion = portion, .visit = visit, .context = context};
  if (region->count == 0)
    for (int cell = 0; cell < mesh->cell_count; cell++) visit_member(&integrator, mesh->dimension, (WlMember){cell, 0});

  /* The groups of a region may overlap, and a member counts once. */
  uint32_t *visited    = WL_NEW(uint32_t, mesh->cell_count);
  uint8_t *joint_faces = find_joint_faces(mesh);
  const int dimension  = wl_region_dimension(mesh, region);
  for (int g = 0; g < mesh->group_count; g++) {
    const WlGroup *group = &mesh->groups[g];
    if (group->dimension != dimension || !wl_region_has(mesh, region, g)) continue;
    for (const WlMember *member = group->members; member < group->members + group->count; member++) {
      uint32_t *sides            = &visited[member->cell];
      integrator.share           = group->copies ? 1.0 / group->copies[member - group->members] : 1;
      integrator.sample.on_joint = dimension == mesh->dimension - 1 && joint_faces[member->cell] >> member->index & 1;
      if (!(*sides >> member->index & 1)) visit_member(&integrator, group->dimension, *member);
      *sides |= 1U << member->index;
    }
  }
  free(visited);
  free(joint_faces);
}

void wl_visit_cell_faces(const WlModel *model, int cell, WlHalfSpace bound, WlRegionVisitor *visit, void *context)
{
  const WlPortion portion = {.bound_count = 1, .bounds = {bound}};
  Integrator integrator   = {.model = model, .portion = &portion, .share = 1, .visit = visit, .context = context};
  for (int face = 0; face < wl_side_count(model->part.mesh.kinds[cell], model->dimension - 1); face++)
    visit_member(&integrator, model->dimension - 1, (WlMember){cell, face});
}

void wl_visit_region_below(const WlModel *model, const WlRegion *region, const double up[3], double level,
                           WlRegionVisitor *visit, void *context)
{
  const WlPortion portion = {.bound_count = 1, .bounds = {{.up = {up[0], up[1], up[2]}, .level = level}}};
  wl_visit_portion(model, region, &portion, visit, context);
}

void wl_visit_region(const WlModel *model, const WlRegion *region, WlRegionVisitor *visit, void *context)
{
  wl_visit_portion(model, region, &(WlPortion){0}, visit, context);
}

void wl_add_at_sample(const WlModel *model, const WlRegionSample *sample, int width, const double *vector,
                      double *values)
{
  const int *nodes = wl_cell_nodes(&model->part.mesh, sample->cell);
  for (int a = 0; a < wl_cell_node_count(&model->part.mesh, sample->cell); a++)
    for (int i = 0; i < width; i++) values[width * nodes[a] + i] += sample->measure * sample->shapes[a] * vector[i];
}

static void add_share(const WlModel *model, const WlRegionSample *sample, void *shares)
{
  wl_add_at_sample(model, sample, 1, &(double){sample->across >= 0 ? 0.5 : 1}, shares);
}

PetscErrorCode wl_region_shares(const WlModel *model, const WlRegion *region, double **shares, double *measure)
{
  PetscFunctionBeginUser;
  *shares = WL_NEW(double, model->part.mesh.node_count);
  wl_visit_region(model, region, add_share, *shares);
  PetscCall(wl_part_collect(&model->part, 1, MPI_SUM, *shares));
  *measure = 0;
  for (int node = 0; node < model->part.owned_nodes; node++) *measure += (*shares)[node];
  PetscCall(wl_sum(model->comm, 1, measure));
  if (*measure == 0) WL_RAISE(model->comm, WL_BAD_INPUT, "%s: the region is empty", region->place);
  for (int node = 0; node < model->part.owned_nodes; node++) (*shares)[node] /= *measure;
  PetscFunctionReturn(PETSC_SUCCESS);
}
