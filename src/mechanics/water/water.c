#include "mechanics/water/water.h"

#include "base/memory.h"
#include "mechanics/water/seepage.h"

/* A joint is full of water once it has opened by this multiple of what the pressure would shorten a cell by. That
   spreads the front over a cell or two, so that it does not jump from node to node. */
static const double FILLING_OPENING = 2;

typedef struct {
  WlReservoir reservoir;
  WlFreeboard *freeboard; /* NULL unless it rises */
  bool *on_faces;         /* at each local node; NULL unless it enters cracks */
  double *wet;            /* likewise */
} Source;

typedef struct {
  const Source *source; /* that seeps along the joint, or NULL */
  double area;
} Seepage;

/* The pressure at a joint point is seepage + fill (full - seepage), and the seepage depends on the share of the joint
   that is cracked, which is the mean of the fill. */
typedef struct {
  WlRated full, fill;
  double fill_slope;   /* d fill/d opening */
  double crack_weight; /* d cracked share/d fill */
  double by_opening;   /* d pressure/d opening, at a fixed cracked share */
  double by_crack;     /* d pressure/d cracked share */
} JointWater;

struct WlWater {
  const WlModel *model;
  int source_count;
  Source *sources;
  Seepage *seepages; /* of each joint */
  bool couples;      /* somewhere the uplift depends on a crack's length */
  /* At each joint point: */
  WlSeepagePath *paths;
  JointWater *points;
  double *pressures;
};

static PetscErrorCode add_seepage(WlWater *water, const Source *source, int joint)
{
  PetscFunctionBeginUser;
  const WlModel *model = water->model;
  Seepage *seepage     = &water->seepages[joint];
  seepage->source      = source;
  water->couples |= source->reservoir.load->enters_cracks;
  FOR_EACH_JOINT_POINT (point, &model->joint_points) seepage->area += point->joint == joint ? point->area : 0;
  PetscCall(wl_sum(model->comm, 1, &seepage->area));
  PetscCall(wl_seepage_paths(model, source->reservoir.load, joint, water->paths));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_source(WlWater *water, const WlLoadSpec *load)
{
  PetscFunctionBeginUser;
  const WlModel *model   = water->model;
  Source *source         = &water->sources[water->source_count++];
  source->reservoir.load = load;
  if (load->rise != 0) PetscCall(wl_freeboard_create(model, load, &source->freeboard));
  if (load->enters_cracks) {
    source->wet = WL_NEW(double, model->part.mesh.node_count);
    PetscCall(wl_shared_region_nodes(model, &load->region, &source->on_faces));
  }
  for (int k = 0; k < load->uplift.joints.count; k++)
    PetscCall(add_seepage(water, source, load->uplift.joints.indices[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_water_create(const WlModel *model, WlWater **created)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  const int points   = model->joint_points.count;
  *created           = NULL;
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++) {
    if (!wl_is_live_water(load)) continue;
    if (!*created) {
      *created  = WL_NEW(WlWater, 1);
      **created = (WlWater){.model     = model,
                            .sources   = WL_NEW(Source, deck->load_count),
                            .seepages  = WL_NEW(Seepage, deck->joint_count),
                            .paths     = WL_NEW(WlSeepagePath, points),
                            .points    = WL_NEW(JointWater, points),
                            .pressures = WL_NEW(double, points)};
    }
    PetscCall(add_source(*created, load));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_water_free(WlWater *water)
{
  if (!water) return;
  for (Source *source = water->sources; source < water->sources + water->source_count; source++) {
    wl_freeboard_free(source->freeboard);
    free(source->on_faces);
    free(source->wet);
  }
  free(water->sources);
  free(water->seepages);
  free(water->paths);
  free(water->points);
  free(water->pressures);
  free(water);
}

/* Of the waters that reach a node, the one with the highest pressure at a place beside it. */
static const Source *highest_source(const WlWater *water, int node, const double position[3], WlRated *pressure)
{
  const Source *highest = NULL;
  *pressure             = (WlRated){0};
  for (const Source *source = water->sources; source < water->sources + water->source_count; source++) {
    if (!source->wet || source->wet[node] == 0) continue;
    const WlRated own = wl_head_pressure(&source->reservoir, source->reservoir.level, position);
    if (highest && own.value <= pressure->value) continue;
    highest   = source;
    *pressure = own;
  }
  return highest;
}

WlRated wl_water_in_cell(const WlWater *water, int cell, int point)
{
  WlRated pressure;
  highest_source(water, wl_cell_nodes(&water->model->part.mesh, cell)[0], water->model->point_positions[point],
                 &pressure);
  return pressure;
}

/* A joint fills as it opens, but no faster than a bond with a tensile strength fades. */
static JointWater fill_point(const WlWater *water, const WlJointPoint *point, double opening)
{
  JointWater filled = {0};
  const double gap  = opening - point->law.elastic_limit;
  if (!(gap > 0)) return filled;
  const int node       = water->model->part.mesh.joint_faces[point->face].nodes[0][0];
  const Source *source = highest_source(water, node, point->position, &filled.full);
  if (!(filled.full.value > 0)) return filled;

  const Seepage *seepage = &water->seepages[point->joint];
  const double width     = FILLING_OPENING * filled.full.value * point->cell_compliance;
  const double bond      = point->law.tensile_strength > 0 ? exp(-gap / point->law.decay) : 0;
  if (seepage->source == source) filled.crack_weight = point->area / seepage->area;
  if (gap / width < 1 - bond) {
    filled.fill       = (WlRated){gap / width, -gap / width * filled.full.rate / filled.full.value};
    filled.fill_slope = 1 / width;
  } else {
    filled.fill.value = 1 - bond;
    filled.fill_slope = bond > 0 ? bond / point->law.decay : 0;
  }
  return filled;
}

static WlRated find_pressure(const WlWater *water, int index, WlRated cracked)
{
  const WlJointPoint *point = &water->model->joint_points.items[index];
  const Source *source      = water->seepages[point->joint].source;
  JointWater *own           = &water->points[index];
  WlRated seepage           = {0};
  if (source) {
    const WlSeepageHead at = wl_seepage_head(&source->reservoir, &water->paths[index], cracked.value);
    seepage                = wl_head_pressure(&source->reservoir, at.head, point->position);
    if (seepage.value != 0) own->by_crack = (1 - own->fill.value) * source->reservoir.unit_weight.value * at.by_crack;
  }
  const double excess = own->full.value - seepage.value;
  own->by_opening     = own->fill_slope * excess;
  return (WlRated){seepage.value + own->fill.value * excess,
                   seepage.rate + own->fill.value * (own->full.rate - seepage.rate) + own->fill.rate * excess +
                       own->by_crack * cracked.rate};
}

static PetscErrorCode add_joint_forces(WlWater *water, const WlJointResponse *responses, WlWaterForces sum)
{
  PetscFunctionBeginUser;
  const WlModel *model        = water->model;
  const WlJointPoints *points = &model->joint_points;
  double(*cracked)[2]         = wl_allocate((size_t)model->deck->joint_count, sizeof *cracked); /* and its rate */
  for (int i = 0; i < points->count; i++) {
    const JointWater *own = &water->points[i];
    water->points[i]      = fill_point(water, &points->items[i], responses[i].jump[0]);
    cracked[points->items[i].joint][0] += own->crack_weight * own->fill.value;
    cracked[points->items[i].joint][1] += own->crack_weight * own->fill.rate;
  }
  if (water->couples) PetscCall(wl_sum(model->comm, 2 * model->deck->joint_count, cracked[0]));
  for (int i = 0; i < points->count; i++) {
    const WlJointPoint *point = &points->items[i];
    const WlRated pressure    = find_pressure(water, i, (WlRated){cracked[point->joint][0], cracked[point->joint][1]});
    water->pressures[i]       = pressure.value;
    wl_joint_add_forces(point, model->dimension, (double[3]){pressure.value}, sum.forces);
    wl_joint_add_forces(point, model->dimension, (double[3]){pressure.rate}, sum.rates);
  }
  free(cracked);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_water_evaluate(WlWater *water, int stage, double load_factor, WlCracks cracks,
                                 const WlJointResponse *responses, WlWaterForces sum)
{
  PetscFunctionBeginUser;
  for (Source *source = water->sources; source < water->sources + water->source_count; source++) {
    source->reservoir = wl_reservoir_at(source->reservoir.load, stage, load_factor);
    if (source->freeboard) wl_freeboard_add_forces(source->freeboard, source->reservoir.level, sum.forces, sum.rates);
    if (source->wet)
      PetscCall(wl_find_wet_nodes(water->model, &source->reservoir, source->on_faces, cracks, source->wet));
  }
  PetscCall(add_joint_forces(water, responses, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_water_joint_pressures(const WlWater *water)
{
  return water->pressures;
}

/* A diagonal, and for each joint with uplift a term of rank one: by_crack (crack_weight fill_slope)^T. */
PetscErrorCode wl_water_joint_tangent(const WlWater *water, bool transposed, double *values)
{
  PetscFunctionBeginUser;
  const WlModel *model        = water->model;
  const WlJointPoints *points = &model->joint_points;
  double *sums                = WL_NEW(double, model->deck->joint_count);
  for (int i = 0; i < points->count; i++) {
    const JointWater *own = &water->points[i];
    sums[points->items[i].joint] += (transposed ? own->by_crack : own->crack_weight * own->fill_slope) * values[i];
  }
  if (water->couples) PetscCall(wl_sum(model->comm, model->deck->joint_count, sums));
  for (int i = 0; i < points->count; i++) {
    const JointWater *own = &water->points[i];
    const double share    = transposed ? own->crack_weight * own->fill_slope : own->by_crack;
    values[i]             = own->by_opening * values[i] + share * sums[points->items[i].joint];
  }
  free(sums);
  PetscFunctionReturn(PETSC_SUCCESS);
}
