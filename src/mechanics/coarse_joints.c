#include "mechanics/coarse_joints.h"

/* Cells larger than the cohesive zone's length E G_F/f_t^2 blunt the stress at a crack's tip. A dam's level at collapse
   is 3% too high with cells of 1.5 such lengths. Cells this many times smaller resolve the zone. */
static const double CELLS_PER_LENGTH = 3;

/* Water fills a joint node by node. With fewer than so many cells across it, a block that the water tips seems to hold
   2% or more too much. That matters once this share of the joint has opened. */
static const double WET_CELLS = 7;
static const double WET_SHARE = 0.5;

enum { COARSENESS, INTACT, CELL_SIZE, HIGH_CORNER, LOW_CORNER = HIGH_CORNER + 3, LARGEST_VALUES = LOW_CORNER + 3 };
enum { AREA, OPENED_AREA, SUMS };

typedef struct {
  double largest[LARGEST_VALUES], sums[SUMS];
} Survey;

static int order_at(const WlModel *model, const WlJointPoint *point)
{
  const WlMesh *mesh = &model->part.mesh;
  return wl_cell_info(mesh->kinds[mesh->joint_faces[point->face].cells[0]])->order;
}

/* The shortest side of a point's face, halved if it is quadratic. */
static double cell_size(const WlModel *model, const WlJointPoint *point)
{
  const WlMesh *mesh = &model->part.mesh;
  const int cell     = mesh->joint_faces[point->face].cells[0];
  const WlSide side  = wl_side(mesh->kinds[cell], mesh->dimension - 1, mesh->joint_faces[point->face].faces[0]);
  double shortest    = INFINITY;
  for (int c = 0; c < side.corner_count; c++) {
    const double *from = mesh->coordinates[wl_cell_nodes(mesh, cell)[side.corners[c]]];
    const double *to   = mesh->coordinates[wl_cell_nodes(mesh, cell)[side.corners[(c + 1) % side.corner_count]]];
    shortest           = fmin(shortest, hypot(hypot(to[0] - from[0], to[1] - from[1]), to[2] - from[2]));
  }
  return shortest / order_at(model, point);
}

static PetscErrorCode survey_joint(const WlModel *model, const WlState *state, int j, Survey *survey)
{
  PetscFunctionBeginUser;
  const WlJointSpec *joint = &model->deck->joints[j];
  double *largest          = survey->largest;
  *survey                  = (Survey){0};
  for (int i = HIGH_CORNER; i < LARGEST_VALUES; i++) largest[i] = -INFINITY;
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    if (point->joint != j || point->jump.count == 0) continue;
    const double opening = state->joints[point - model->joint_points.items].kappa - point->law.elastic_limit;
    survey->sums[AREA] += point->area;
    for (int i = 0; i < 3; i++) {
      largest[HIGH_CORNER + i] = fmax(largest[HIGH_CORNER + i], point->position[i]);
      largest[LOW_CORNER + i]  = fmax(largest[LOW_CORNER + i], -point->position[i]);
    }
    if (opening <= 0) {
      largest[INTACT]    = 1;
      largest[CELL_SIZE] = fmax(largest[CELL_SIZE], cell_size(model, point));
    } else survey->sums[OPENED_AREA] += point->area;
    if (opening <= point->law.decay || joint->fracture_energy == 0) continue;
    const double compliance = point->cell_compliance / order_at(model, point);
    largest[COARSENESS] =
        fmax(largest[COARSENESS], compliance * pow(joint->tensile_strength, 2) / joint->fracture_energy);
  }
  PetscCall(wl_max(model->comm, LARGEST_VALUES, largest));
  PetscCall(wl_sum(model->comm, SUMS, survey->sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_warn_of_coarse_joints(const WlModel *model, const WlState *state, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  const bool wet     = wl_water_enters_cracks(deck);
  for (int j = 0; j < deck->joint_count; j++) {
    Survey survey;
    PetscCall(survey_joint(model, state, j, &survey));
    if (survey.largest[INTACT] == 0) continue;
    double cells = 0; /* along the joint's longest extent */
    for (int i = 0; i < 3; i++)
      cells =
          fmax(cells, (survey.largest[HIGH_CORNER + i] + survey.largest[LOW_CORNER + i]) / survey.largest[CELL_SIZE]);
    if (survey.largest[COARSENESS] > 1)
      wl_warn(warnings,
              "%s: a crack runs along this joint through cells too large for its cohesive zone, so the capacity may be "
              "overstated; make the cells there %.2g times smaller, or take the joint as cracked with "
              "`tensile_strength: 0`",
              deck->joints[j].place, CELLS_PER_LENGTH * survey.largest[COARSENESS]);
    else if (wet && cells < WET_CELLS && survey.sums[OPENED_AREA] > WET_SHARE * survey.sums[AREA])
      wl_warn(
          warnings,
          "%s: this joint has too few cells to follow the water into it, so the capacity may be overstated by a few "
          "percent; give it at least 12 from heel to toe",
          deck->joints[j].place);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
