#include "mechanics/sections/cracks.h"

#include "base/memory.h"
#include "mechanics/body_private.h"
#include "mechanics/joints.h"
#include "mechanics/wet_body.h"

/* A joint that has closed again still counts as cracked if less than this share of its strength is left. */
static const double BROKEN_BOND = 0.5;

void wl_add_crack_pressures(const WlBody *body, WlTensor *stresses)
{
  const WlModel *model = body->model;
  for (int cell = 0; body->water && cell < model->part.mesh.cell_count; cell++) {
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
      const double pressure = wl_body_crack_pressure(body, cell, point);
      for (int i = 0; i < model->dimension; i++) stresses[point].c[i] -= pressure;
    }
  }
}

static bool is_past_peak(const WlBody *body, int cell, int point)
{
  const WlMaterial *material = &body->materials[body->model->part.mesh.materials[cell]];
  if (!wl_material_softens(material) || body->state.kappa[point] == 0) return false;
  const WlCurve curve = wl_material_curve(material, body->state.band_width[point]);
  const double kappa  = fmax(body->state.kappa[point] / body->strength_factors[point], wl_damage_threshold(&curve));
  return curve.law->point(&curve, kappa).slope <= 0;
}

/* A cell's Gauss points share its part of the section as they share its volume. */
static void add_cell(const WlCut *cut, const WlBody *body, int cell, WlSectionCracks *cracks)
{
  const WlModel *model = cut->model;
  const double volume  = wl_cell_measure(model, cell) * model->deck->thickness;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
    if (!is_past_peak(body, cell, point)) continue;
    const double area = cut->areas[cell] * model->point_volumes[point] / volume;
    cracks->area += area;
    wl_wrench_add(cut, cut->centroids[cell], area * wl_body_crack_pressure(body, cell, point), cut->up, &cracks->water);
  }
}

static bool is_cracked(const WlJointLaw *law, const WlJointResponse *response)
{
  const bool was_bonded = law->tensile_strength > 0 || law->cohesion > 0;
  return response->jump[0] > law->elastic_limit || (was_bonded && response->bond < BROKEN_BOND);
}

static void add_joint_face(const WlCut *cut, const WlBody *body, int face, WlSectionCracks *cracks)
{
  const WlJointPoints *points = &cut->model->joint_points;
  const double *pressures     = wl_body_joint_pressures(body);
  for (int i = points->face_start[face]; i < points->face_start[face + 1]; i++) {
    const WlJointPoint *point = &points->items[i];
    if (is_cracked(&point->law, &wl_joint_responses(body)[i])) cracks->area += point->area;
    if (pressures) wl_wrench_add(cut, point->position, point->area * pressures[i], cut->up, &cracks->water);
  }
}

WlSectionCracks wl_section_cracks(const WlCut *cut, const WlBody *body)
{
  const WlMesh *mesh     = &cut->model->part.mesh;
  WlSectionCracks cracks = {0};
  bool *on_joint         = WL_NEW(bool, mesh->cell_count);
  for (int f = 0; f < mesh->joint_face_count; f++) {
    for (int side = 0; side < 2; side++) {
      const WlMember face = {mesh->joint_faces[f].cells[side], mesh->joint_faces[f].faces[side]};
      if (!cut->cells[face.cell] || !wl_face_in_plane(cut, face)) continue;
      on_joint[face.cell] = true;
      add_joint_face(cut, body, f, &cracks);
    }
  }
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (cut->areas[cell] > 0 && !on_joint[cell]) add_cell(cut, body, cell, &cracks);
  free(on_joint);
  return cracks;
}
