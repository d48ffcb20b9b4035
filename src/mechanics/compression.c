#include "mechanics/compression.h"

#include "base/memory.h"
#include "base/text.h"
#include "material/equivalent_strain.h"

/* A cell is cracked above this mean damage. Its overlap matters from this share of the largest displacement. */
static const double CRACKED         = 0.5;
static const double NOTABLE_OVERLAP = 0.02;

/* Damage still follows a strain whose equivalent is this share of kappa. */
static const double STILL_LOADING = 0.9;

#define OVERLAP_WORDS "the faces of a crack pass through each other"
#define CRUSHING_WORDS "crushing is not modelled"

/* Laid out for wl_share_largest. */
enum { AMOUNT, MATERIAL, POSITION, FINDING_SIZE = POSITION + 3 };

static void keep_largest(double amount, int material, const double position[3], double finding[FINDING_SIZE])
{
  if (!(amount > finding[AMOUNT])) return;
  finding[AMOUNT]   = amount;
  finding[MATERIAL] = material;
  for (int i = 0; i < 3; i++) finding[POSITION + i] = position[i];
}

/* Collective, since rank 0 alone is sure to hold the warnings of a resumed run. */
static PetscErrorCode has_warned(MPI_Comm comm, const WlWarnings *warnings, const char *words, bool *warned)
{
  *warned = false;
  for (int i = 0; i < warnings->count; i++) *warned |= strstr(warnings->texts[i], words) != NULL;
  return wl_any(comm, warned);
}

/* The length by which a cracked cell has been pushed together for want of stiffness. Its loss of volume measures that,
   because a crack that opens, turns or slides loses none. */
static double cell_overlap(const WlModel *model, const WlState *state, const WlBatch *batch, int lane,
                           const WlLaneTensor strains[])
{
  WlTensor strain = {0};
  double volume   = 0;
  double damage   = 0;
  double kappa    = 0;
  for (int q = 0; q < batch->element->rule.count; q++) {
    const int point = wl_batch_point(batch, q, lane);
    strain          = wl_add_scaled(strain, model->point_volumes[point], wl_lane_tensor(&strains[q], lane));
    volume += model->point_volumes[point];
    damage += model->point_volumes[point] * state->damage[point];
    kappa += model->point_volumes[point] * state->kappa[point];
  }
  const double shrinkage =
      -(strain.c[WL_XX] + strain.c[WL_YY] + (model->dimension == 3 ? strain.c[WL_ZZ] : 0)) / volume;
  if (damage < CRACKED * volume || shrinkage <= 0) return 0;

  /* Where the damage law itself softens under this compression, there is no crack that closes. */
  const WlMaterial *material = &model->materials[batch->material];
  WlTensor normal;
  if (material->params->equivalent_strain != WL_RANKINE &&
      wl_equivalent_strain(material->params, &material->elasticity, strain, &normal) > STILL_LOADING * kappa)
    return 0;
  const double width = wl_material_is_crack_band(material)
                           ? state->band_width[wl_batch_point(batch, 0, lane)]
                           : pow(wl_cell_measure(model, batch->first_cell + lane), 1.0 / model->dimension);
  return damage / volume * shrinkage * width;
}

static bool may_overlap(const WlModel *model, const WlState *state, const WlBatch *batch)
{
  const WlMaterial *material = &model->materials[batch->material];
  if (!wl_material_softens(material) || wl_material_closes(material)) return false;
  for (int point = batch->first_point; point < wl_batch_end(batch); point++)
    if (state->damage[point] >= CRACKED) return true;
  return false;
}

PetscErrorCode wl_warn_of_overlap(const WlBatches *batches, const WlState *state, double load_factor,
                                  WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  bool warned          = false;
  if (model->softens) PetscCall(has_warned(model->comm, warnings, OVERLAP_WORDS, &warned));
  if (!model->softens || warned) PetscFunctionReturn(PETSC_SUCCESS);

  double worst[FINDING_SIZE] = {0};
  FOR_EACH_BATCH (batch, batches) {
    if (!may_overlap(model, state, batch)) continue;
    WlLaneTensor strains[WL_MAX_POINTS];
    wl_state_elastic_strains(model, batch, state, strains);
    for (int lane = 0; lane < batch->cell_count; lane++)
      keep_largest(cell_overlap(model, state, batch, lane, strains), batch->material,
                   model->point_positions[wl_batch_point(batch, 0, lane)], worst);
  }
  double motion = 0;
  for (int i = 0; i < wl_owned_unknowns(model); i++) motion = PetscMax(motion, fabs(state->displacement[i]));
  PetscCall(wl_max(model->comm, 1, &motion));
  PetscCall(wl_share_largest(model->comm, FINDING_SIZE, worst));
  if (worst[AMOUNT] > NOTABLE_OVERLAP * motion)
    wl_warn(warnings,
            OVERLAP_WORDS " near %s, by %.2g at load factor %g, because damage has taken its stiffness in compression "
                          "too, so the results from there on may be wrong; set `materials.%s.damage.closure: true`",
            wl_point_text(model->dimension, 4, worst + POSITION).text, worst[AMOUNT], load_factor,
            model->deck->materials[(int)worst[MATERIAL]].name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double strength_of(const WlModel *model, int cell)
{
  return model->deck->materials[model->part.mesh.materials[cell]].compressive_strength;
}

/* Gives each node the least, over its cells that have a strength, of the cell's largest compression over that. */
static PetscErrorCode find_node_ratios(const WlBatches *batches, const WlState *state, double *ratios)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  const WlMesh *mesh   = &model->part.mesh;
  WlTensor *stresses   = WL_NEW(WlTensor, model->point_count);
  wl_point_strains(batches, state->displacement, stresses);
  wl_state_stresses(model, state, stresses);
  for (int node = 0; node < mesh->node_count; node++) ratios[node] = INFINITY;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (strength_of(model, cell) == 0) continue;
    double ratio = 0;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
      double values[3];
      wl_principal_values(stresses[point], values);
      ratio = fmax(ratio, -values[2] / strength_of(model, cell));
    }
    const int *nodes = wl_cell_nodes(mesh, cell);
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) ratios[nodes[a]] = fmin(ratios[nodes[a]], ratio);
  }
  free(stresses);
  PetscCall(wl_part_collect(&model->part, 1, MPI_MIN, ratios));
  PetscCall(wl_part_spread(&model->part, 1, ratios));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cells around a singular point raise one corner of each, and those along a singular edge of a solid two. So a
   cell counts by the ratio that as many of its corners reach as the model has dimensions. */
static void keep_most_crushed(const WlModel *model, int cell, const double *ratios, double worst[FINDING_SIZE])
{
  const WlMesh *mesh = &model->part.mesh;
  const int *nodes   = wl_cell_nodes(mesh, cell);
  const int corners  = model->elements[mesh->kinds[cell]].corner_count;
  for (int a = 0; a < corners; a++) {
    int reaching = 0;
    for (int b = 0; b < corners; b++) reaching += ratios[nodes[b]] >= ratios[nodes[a]];
    if (reaching >= model->dimension)
      keep_largest(ratios[nodes[a]], mesh->materials[cell], mesh->coordinates[nodes[a]], worst);
  }
}

/* Of the two cells beside a joint's point, the one with the lower stated strength; -1 if neither has one. */
static int weaker_side(const WlModel *model, const WlJointPoint *point)
{
  const int *cells = model->part.mesh.joint_faces[point->face].cells;
  int weaker       = -1;
  for (int side = 0; side < 2; side++) {
    const double strength = strength_of(model, cells[side]);
    if (strength > 0 && (weaker < 0 || strength < strength_of(model, weaker))) weaker = cells[side];
  }
  return weaker;
}

/* A body that tips on a joint bears on one point or edge, which the cells' check takes for a singularity. The mean
   pressure over what is left in contact follows from statics, so it counts. */
static PetscErrorCode keep_most_crushed_joint(const WlModel *model, const WlState *state, int joint,
                                              double worst[FINDING_SIZE])
{
  PetscFunctionBeginUser;
  enum { BORNE, BEARABLE, FORCES };
  double forces[FORCES]        = {0};
  double hardest[FINDING_SIZE] = {0};
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    const int cell = point->joint == joint ? weaker_side(model, point) : -1;
    if (cell < 0) continue;
    double jump[3];
    wl_joint_jump(point, model->dimension, state->displacement, jump);
    const double pressure = -point->law.normal_stiffness * jump[0];
    if (pressure <= 0) continue;
    forces[BORNE] += point->area * pressure;
    forces[BEARABLE] += point->area * strength_of(model, cell);
    keep_largest(pressure, model->part.mesh.materials[cell], point->position, hardest);
  }
  PetscCall(wl_sum(model->comm, FORCES, forces));
  PetscCall(wl_share_largest(model->comm, FINDING_SIZE, hardest));
  if (forces[BEARABLE] > 0)
    keep_largest(forces[BORNE] / forces[BEARABLE], (int)hardest[MATERIAL], hardest + POSITION, worst);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_warn_of_crushing(const WlBatches *batches, const WlState *state, double load_factor,
                                   WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  bool stated          = false;
  bool warned          = false;
  for (int m = 0; m < model->deck->material_count; m++) stated |= model->deck->materials[m].compressive_strength > 0;
  if (stated) PetscCall(has_warned(model->comm, warnings, CRUSHING_WORDS, &warned));
  if (!stated || warned) PetscFunctionReturn(PETSC_SUCCESS);

  double worst[FINDING_SIZE] = {0};
  double *ratios             = WL_NEW(double, model->part.mesh.node_count);
  PetscCall(find_node_ratios(batches, state, ratios));
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++)
    if (strength_of(model, cell) > 0) keep_most_crushed(model, cell, ratios, worst);
  free(ratios);
  for (int joint = 0; joint < model->deck->joint_count; joint++)
    PetscCall(keep_most_crushed_joint(model, state, joint, worst));
  PetscCall(wl_share_largest(model->comm, FINDING_SIZE, worst));
  const WlMaterialSpec *material = &model->deck->materials[(int)worst[MATERIAL]];
  if (worst[AMOUNT] > 1)
    wl_warn(warnings,
            "at load factor %g the compression near %s is %.3g, above the `compressive_strength` of \"%s\", "
            "%g; " CRUSHING_WORDS
            ", so the structure may not carry this load or a higher one; check that zone by other means",
            load_factor, wl_point_text(model->dimension, 4, worst + POSITION).text,
            worst[AMOUNT] * material->compressive_strength, material->name, material->compressive_strength);
  PetscFunctionReturn(PETSC_SUCCESS);
}
