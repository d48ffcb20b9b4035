#include "mechanics/water/reservoir.h"

#include "base/memory.h"
#include "mesh/queries.h"

/* To integrate over the faces costs more than the body's forces do. So it is done at so many levels, of which the last
   few are kept, with cubic interpolation between. That is exact for the resultant and moment on a plane face. */
enum { INTERVALS = 512, KEPT_KNOTS = 8 };

typedef struct {
  int index; /* -1 while empty */
  double *forces, *slopes;
} Knot;

struct WlFreeboard {
  const WlModel *model;
  const WlLoadSpec *load;
  double bottom, top; /* of the faces */
  Knot knots[KEPT_KNOTS];
  double *at_start; /* the forces at the load's own level */
};

WlReservoir wl_reservoir_at(const WlLoadSpec *load, int stage, double load_factor)
{
  const int own_stage   = wl_weight_stage(load);
  WlReservoir reservoir = {.load = load, .level = {load->level, 0}};
  if (stage == own_stage) reservoir.unit_weight = (WlRated){load_factor * load->unit_weight, load->unit_weight};
  if (stage > own_stage) reservoir.unit_weight.value = load->unit_weight;
  if (stage == WL_GROWING_STAGE) reservoir.level = (WlRated){load->level + load_factor * load->rise, load->rise};
  return reservoir;
}

WlRated wl_head_pressure(const WlReservoir *reservoir, WlRated head, const double position[3])
{
  const WlRated weight = reservoir->unit_weight;
  const double depth   = head.value - wl_dot(reservoir->load->up, position);
  return depth > 0 ? (WlRated){weight.value * depth, weight.rate * depth + weight.value * head.rate} : (WlRated){0};
}

static double spacing(const WlFreeboard *self)
{
  return (self->top - self->bottom) / INTERVALS;
}

/* The forces of the pressure unit weight (height - level) above a level, and their derivative by the level. */
static const Knot *knot_at(WlFreeboard *self, int index)
{
  Knot *knot = &self->knots[index % KEPT_KNOTS];
  if (knot->index == index) return knot;
  const size_t count = (size_t)wl_local_unknowns(self->model);
  free(knot->forces);
  free(knot->slopes);
  *knot = (Knot){index, WL_NEW(double, count), WL_NEW(double, count)};

  const WlLoadSpec *water = self->load;
  const double level      = self->bottom + index * spacing(self);
  const double down[3]    = {-water->up[0], -water->up[1], -water->up[2]};
  double gradient[3];
  for (int i = 0; i < 3; i++) gradient[i] = water->unit_weight * water->up[i];
  if (index == INTERVALS) return knot;
  /* The lowest knot also stands for all levels below it, so it takes in a floor at its own height. */
  const double bound = index == 0 ? INFINITY : -level;
  wl_add_face_pressure(self->model, water, down, bound, -water->unit_weight * level, gradient, knot->forces);
  wl_add_face_pressure(self->model, water, down, bound, -water->unit_weight, (double[3]){0}, knot->slopes);
  return knot;
}

static void add_knot(const WlFreeboard *self, const Knot *knot, double on_forces, double on_slopes, double *sum)
{
  for (int i = 0; i < wl_local_unknowns(self->model); i++)
    sum[i] += on_forces * knot->forces[i] + on_slopes * knot->slopes[i];
}

static void interpolate(WlFreeboard *self, WlRated level, double *forces, double *rates)
{
  if (level.value >= self->top) return;
  if (level.value <= self->bottom) {
    add_knot(self, knot_at(self, 0), 1, level.value - self->bottom, forces);
    add_knot(self, knot_at(self, 0), 0, level.rate, rates);
    return;
  }
  const double h     = spacing(self);
  const double place = (level.value - self->bottom) / h;
  const int index    = PetscMin((int)place, INTERVALS - 1);
  for (int end = 0; end < 2; end++) {
    /* Hermite's functions of the distance t from this end. */
    const double t    = end ? index + 1 - place : place - index;
    const double sign = end ? -1 : 1;
    const Knot *knot  = knot_at(self, index + end);
    add_knot(self, knot, 1 - t * t * (3 - 2 * t), sign * h * t * (1 - t) * (1 - t), forces);
    add_knot(self, knot, level.rate * sign * 6 * t * (t - 1) / h, level.rate * (1 - t) * (1 - 3 * t), rates);
  }
}

PetscErrorCode wl_freeboard_create(const WlModel *model, const WlLoadSpec *load, WlFreeboard **created)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  bool *on_faces     = wl_region_nodes(mesh, &load->region);
  double extremes[2] = {-INFINITY, -INFINITY}; /* the largest depth and height */
  for (int node = 0; node < mesh->node_count; node++) {
    if (!on_faces[node]) continue;
    extremes[0] = fmax(extremes[0], -wl_dot(load->up, mesh->coordinates[node]));
    extremes[1] = fmax(extremes[1], wl_dot(load->up, mesh->coordinates[node]));
  }
  free(on_faces);
  PetscCall(wl_max(model->comm, 2, extremes));

  WlFreeboard *self = *created = WL_NEW(WlFreeboard, 1);
  *self = (WlFreeboard){.model = model, .load = load, .bottom = -extremes[0], .top = extremes[1]};
  for (int k = 0; k < KEPT_KNOTS; k++) self->knots[k].index = -1;
  self->at_start = WL_NEW(double, wl_local_unknowns(model));
  interpolate(self, (WlRated){load->level, 0}, self->at_start, self->at_start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_freeboard_free(WlFreeboard *self)
{
  if (!self) return;
  for (int k = 0; k < KEPT_KNOTS; k++) {
    free(self->knots[k].forces);
    free(self->knots[k].slopes);
  }
  free(self->at_start);
  free(self);
}

void wl_freeboard_add_forces(WlFreeboard *self, WlRated level, double *forces, double *rates)
{
  if (level.rate == 0 || !isfinite(level.value)) return;
  interpolate(self, level, forces, rates);
  for (int i = 0; i < wl_local_unknowns(self->model); i++) forces[i] -= self->at_start[i];
}
