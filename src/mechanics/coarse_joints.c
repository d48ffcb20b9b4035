#include "mechanics/coarse_joints.h"

/* Cells larger than the cohesive zone's length E G_F/f_t^2 blunt the stress at a crack's tip. A dam's level at collapse
   is 3% too high with cells of 1.5 such lengths. Cells this many times smaller resolve the zone. */
static const double CELLS_PER_LENGTH = 3;

PetscErrorCode wl_warn_of_coarse_joints(const WlModel *model, const WlState *state, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  for (int j = 0; j < model->deck->joint_count; j++) {
    const WlJointSpec *joint = &model->deck->joints[j];
    if (joint->tensile_strength == 0 || joint->fracture_energy == 0) continue;
    enum { COARSENESS, INTACT, MEASURES };
    double largest[MEASURES] = {0};
    FOR_EACH_JOINT_POINT (point, &model->joint_points) {
      if (point->joint != j || point->jump.count == 0) continue;
      const int order = wl_cell_info(model->part.mesh.kinds[model->part.mesh.joint_faces[point->face].cells[0]])->order;
      const double coarseness =
          point->cell_compliance / order * pow(joint->tensile_strength, 2) / joint->fracture_energy;
      const double opening = state->joints[point - model->joint_points.items].kappa - point->law.elastic_limit;
      if (opening <= 0) largest[INTACT] = 1;
      if (opening > point->law.decay) largest[COARSENESS] = fmax(largest[COARSENESS], coarseness);
    }
    PetscCall(wl_max(model->comm, MEASURES, largest));
    if (largest[INTACT] > 0 && largest[COARSENESS] > 1)
      wl_warn(warnings,
              "%s: a crack runs along this joint through cells too large for its cohesive zone, so the capacity may be "
              "overstated; make the cells there %.2g times smaller, or take the joint as cracked with "
              "`tensile_strength: 0`",
              joint->place, CELLS_PER_LENGTH * largest[COARSENESS]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
