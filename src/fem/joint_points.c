#include "fem/joint_points.h"

#include <string.h>

#include "base/memory.h"
#include "base/tensor.h"

/* A joint's face, with its nodes in the order of the plane cell, or line, that has its shape. */
typedef struct {
  int dimension; /* of the model */
  int corner_count, node_count;
  int nodes[2][WL_MAX_FACE_NODES];
  double positions[WL_MAX_FACE_NODES][3];
  double corner_shares[WL_MAX_FACE_NODES][4]; /* each node is the mean of some corners */
  const WlShape *shape;                       /* NULL for a line */
} Face;

/* A point of a face: its shape functions, and its normal times its area. */
typedef struct {
  double shapes[WL_MAX_NODES];
  double area[3];
} Sample;

static void append_node(const WlMesh *mesh, const WlJointFace *joint, const WlSide *side, unsigned corners, Face *face)
{
  unsigned cell_corners = 0;
  for (int c = 0; c < side->corner_count; c++) cell_corners |= (corners >> c & 1) << side->corners[c];
  const int a = wl_node_between(mesh->kinds[joint->cells[0]], cell_corners);
  if (a < 0) return;
  int k = 0;
  while (joint->nodes[0][k] != wl_cell_nodes(mesh, joint->cells[0])[a]) k++;
  const int n = face->node_count++;
  for (int s = 0; s < 2; s++) face->nodes[s][n] = joint->nodes[s][k];
  memcpy(face->positions[n], mesh->coordinates[joint->nodes[0][k]], sizeof face->positions[n]);
  for (int c = 0; c < side->corner_count; c++)
    face->corner_shares[n][c] = (double)(corners >> c & 1) / __builtin_popcount(corners);
}

static Face describe_face(const WlMesh *mesh, const WlElement *elements, const WlJointFace *joint)
{
  const WlSide side = wl_side(mesh->kinds[joint->cells[0]], mesh->dimension - 1, joint->faces[0]);
  const int corners = side.corner_count;
  Face face         = {.dimension = mesh->dimension, .corner_count = corners};
  for (int c = 0; c < corners; c++) append_node(mesh, joint, &side, 1U << c, &face);
  for (int c = 0; c < (corners == 2 ? 1 : corners); c++)
    append_node(mesh, joint, &side, 1U << c | 1U << (c + 1) % corners, &face);
  if (corners == 4) append_node(mesh, joint, &side, 0xf, &face);
  for (WlCellKind kind = WL_TRI3; corners > 2 && kind <= WL_QUAD9; kind++)
    if (wl_cell_info(kind)->node_count == face.node_count) face.shape = &elements[kind].shape;
  return face;
}

/* Three Gauss points along each axis, or Dunavant's six in a triangle. */
static WlRule face_rule(int corner_count)
{
  if (corner_count == 4) return wl_cell_rule(WL_QUAD9);
  if (corner_count == 2) return (WlRule){3, {{-sqrt(0.6)}, {0}, {sqrt(0.6)}}, {5.0 / 9, 8.0 / 9, 5.0 / 9}};
  static const double places[]  = {0.445948490915965, 0.091576213509771};
  static const double weights[] = {0.223381589678011, 0.109951743655322};
  WlRule rule                   = {.count = 6};
  for (int q = 0; q < rule.count; q++) {
    for (int i = 0; i < 2; i++) rule.points[q][i] = q % 3 == i ? 1 - 2 * places[q / 3] : places[q / 3];
    rule.weights[q] = weights[q / 3] / 2;
  }
  return rule;
}

static void line_shapes(int node_count, double x, double values[], double derivatives[][3])
{
  const double bubble       = node_count == 3 ? 1 - x * x : 0;
  const double bubble_slope = node_count == 3 ? -2 * x : 0;
  for (int a = 0; a < 2; a++) {
    const double sign = 2 * a - 1;
    values[a]         = (1 + sign * x - bubble) / 2;
    derivatives[a][0] = (sign - bubble_slope) / 2;
  }
  values[2]         = bubble;
  derivatives[2][0] = bubble_slope;
}

static Sample sample_face(const Face *face, const double reference[3], double weight)
{
  Sample sample                       = {0};
  double derivatives[WL_MAX_NODES][3] = {{0}};
  double tangents[2][3]               = {{0}, {0, 0, face->dimension == 2}};
  if (face->shape) wl_shape_evaluate(face->shape, reference, sample.shapes, derivatives);
  else line_shapes(face->node_count, reference[0], sample.shapes, derivatives);
  for (int t = 0; t < face->dimension - 1; t++)
    for (int a = 0; a < face->node_count; a++)
      for (int i = 0; i < 3; i++) tangents[t][i] += derivatives[a][t] * (face->positions[a][i] - face->positions[0][i]);
  wl_cross(tangents[0], tangents[1], sample.area);
  for (int i = 0; i < 3; i++) sample.area[i] *= weight;
  return sample;
}

/* Points at the nodes keep the tractions of a stiff joint from oscillating, and let a block tip about its very edge.
   Faces with 6 or 8 nodes keep their Gauss points, since their corners would get no area, or a negative one. */
static int sample_points(const Face *face, Sample samples[WL_MAX_FACE_NODES])
{
  const WlRule rule = face_rule(face->corner_count);
  const bool nodal  = face->node_count != 6 && face->node_count != 8;
  memset(samples, 0, WL_MAX_FACE_NODES * sizeof *samples);
  for (int q = 0; q < rule.count; q++) {
    const Sample gauss = sample_face(face, rule.points[q], rule.weights[q]);
    if (!nodal) samples[q] = gauss;
    for (int a = 0; nodal && a < face->node_count; a++) {
      samples[a].shapes[a] = 1;
      for (int i = 0; i < 3; i++) samples[a].area[i] += gauss.shapes[a] * gauss.area[i];
    }
  }
  return nodal ? face->node_count : rule.count;
}

static WlJump jump_by(const Face *face, int count, const double *shapes)
{
  WlJump jump = {0};
  for (int a = 0; a < count; a++) {
    if (shapes[a] == 0 || face->nodes[0][a] == face->nodes[1][a]) continue;
    for (int s = 0; s < 2; s++) jump.nodes[s][jump.count] = face->nodes[s][a];
    jump.shapes[jump.count++] = shapes[a];
  }
  return jump;
}

static void place_point(const Face *face, const Sample *sample, WlJointPoint *point)
{
  double corner_shapes[4] = {0};
  double edge[3];
  for (int a = 0; a < face->node_count; a++) {
    for (int i = 0; i < 3; i++) point->position[i] += sample->shapes[a] * face->positions[a][i];
    for (int c = 0; c < face->corner_count; c++) corner_shapes[c] += sample->shapes[a] * face->corner_shares[a][c];
  }
  point->jump        = jump_by(face, face->node_count, sample->shapes);
  point->corner_jump = jump_by(face, face->corner_count, corner_shapes);

  for (int i = 0; i < 3; i++) edge[i] = face->positions[1][i] - face->positions[0][i];
  memcpy(point->frame[0], sample->area, sizeof sample->area);
  point->area = wl_normalise(point->frame[0]);
  wl_cross(point->frame[0], edge, point->frame[2]);
  wl_normalise(point->frame[2]);
  wl_cross(point->frame[2], point->frame[0], point->frame[1]);
}

/* The mean over the two cells of their height above the face, over Young's modulus. */
static double cell_compliance(const WlDeck *deck, const WlMesh *mesh, const WlJointFace *joint,
                              const WlJointPoint *point)
{
  double sum = 0;
  for (int s = 0; s < 2; s++) {
    const int cell = joint->cells[s];
    double low     = INFINITY;
    double high    = -INFINITY;
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      const double along = wl_dot(point->frame[0], mesh->coordinates[wl_cell_nodes(mesh, cell)[a]]);
      low                = fmin(low, along);
      high               = fmax(high, along);
    }
    sum += (high - low) / deck->materials[mesh->materials[cell]].young;
  }
  return sum / 2;
}

static WlJointStrength strength_of(const WlJointSpec *spec)
{
  return (WlJointStrength){spec->tensile_strength, spec->fracture_energy, spec->cohesion, spec->friction_angle,
                           spec->shear_fracture_energy};
}

WlJointPoints wl_joint_points_create(const WlDeck *deck, const WlMesh *mesh, const WlElement *elements)
{
  WlJointPoints points = {.face_start = WL_NEW(int, mesh->joint_face_count + 1)};
  size_t capacity      = 0;
  for (int f = 0; f < mesh->joint_face_count; f++) {
    const WlJointFace *joint       = &mesh->joint_faces[f];
    const WlJointStrength strength = strength_of(&deck->joints[joint->joint]);
    const Face face                = describe_face(mesh, elements, joint);
    Sample samples[WL_MAX_FACE_NODES];
    const int count = sample_points(&face, samples);
    WL_RESERVE(points.items, capacity, points.count + count);
    for (int q = 0; q < count; q++) {
      WlJointPoint *point = &points.items[points.count++];
      *point              = (WlJointPoint){.joint = joint->joint, .face = f};
      place_point(&face, &samples[q], point);
      point->area *= deck->thickness;
      point->cell_compliance = cell_compliance(deck, mesh, joint, point);
      point->law             = wl_joint_law(&strength, point->cell_compliance);
    }
    points.face_start[f + 1] = points.count;
  }
  return points;
}

void wl_joint_points_free(WlJointPoints *points)
{
  free(points->items);
  free(points->face_start);
  *points = (WlJointPoints){0};
}

void wl_joint_jump(const WlJointPoint *point, int dimension, const double *displacement, double jump[3])
{
  const WlJump *by     = &point->jump;
  double difference[3] = {0};
  for (int k = 0; k < by->count; k++)
    for (int i = 0; i < dimension; i++)
      difference[i] += by->shapes[k] *
                       (displacement[dimension * by->nodes[1][k] + i] - displacement[dimension * by->nodes[0][k] + i]);
  for (int i = 0; i < 3; i++) jump[i] = wl_dot(point->frame[i], difference);
}

void wl_joint_add_forces(const WlJointPoint *point, int dimension, const double traction[3], double *forces)
{
  const WlJump *by = &point->jump;
  for (int i = 0; i < dimension; i++) {
    double force = 0;
    for (int j = 0; j < 3; j++) force += point->area * traction[j] * point->frame[j][i];
    for (int k = 0; k < by->count; k++) {
      forces[dimension * by->nodes[1][k] + i] += by->shapes[k] * force;
      forces[dimension * by->nodes[0][k] + i] -= by->shapes[k] * force;
    }
  }
}

void wl_joint_add_secant_forces(const WlJointPoints *points, int dimension, const WlJointShares *losses,
                                const double *displacement, double *forces)
{
  FOR_EACH_JOINT_POINT (point, points) {
    const WlJointShares lost = losses ? losses[point - points->items] : (WlJointShares){0};
    double traction[3];
    wl_joint_jump(point, dimension, displacement, traction);
    traction[0] *= (1 - lost.normal) * point->law.normal_stiffness;
    for (int i = 1; i < 3; i++) traction[i] *= (1 - lost.shear) * point->law.shear_stiffness;
    wl_joint_add_forces(point, dimension, traction, forces);
  }
}

void wl_joint_spring(const WlJointPoint *point, WlJointShares shares, double spring[3][3])
{
  const double normal = point->area * shares.normal * point->law.normal_stiffness;
  const double shear  = point->area * shares.shear * point->law.shear_stiffness;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      spring[i][j] = shear * (i == j) + (normal - shear) * point->frame[0][i] * point->frame[0][j];
}
