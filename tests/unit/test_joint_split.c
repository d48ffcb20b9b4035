/* Splitting a square or a box about the origin, four cells wide, along the planes x = 0 and y = 0. */
#include "unit.h"

#include "base/memory.h"
#include "input/deck/read.h"
#include "mesh/joints.h"
#include "mesh/load/load.h"
#include "mesh/split.h"

/* `quads` of the four quarters are recombined. A solid has one layer of cells, or else tetrahedra. */
static const char geometry[] =
    "DefineConstant[order = 1, solid = 0, quads = 0, layered = 0];\n"
    "For i In {0:8}\n  Point(1 + i) = {i % 3 - 1, Floor(i / 3) - 1, 0};\nEndFor\n"
    "For i In {0:5}\n  Line(1 + i) = {1 + i + Floor(i / 2), 2 + i + Floor(i / 2)}; Line(7 + i) = {1 + i, 4 + "
    "i};\nEndFor\n"
    "For i In {0:3}\n  left = 7 + i + Floor(i / 2);\n"
    "  Curve Loop(1 + i) = {1 + i, left + 1, -3 - i, -left}; Plane Surface(1 + i) = {1 + i};\n"
    "EndFor\n"
    "Transfinite Curve {:} = 3; Transfinite Surface {:};\n"
    "If (quads) Recombine Surface {1:quads}; EndIf\n"
    "If (layered) Extrude {0, 0, 1} { Surface {1:4}; Layers {1}; Recombine; }\n"
    "ElseIf (solid) Extrude {0, 0, 1} { Surface {1:4}; }\n"
    "EndIf\n"
    "Physical Point(\"centre\") = {5};\n"
    "If (solid) Physical Volume(\"body\") = Volume {:};\n"
    "Else Physical Surface(\"body\") = {1:4};\n"
    "EndIf\n"
    "Mesh.ElementOrder = order;\n";

static const char *const meshes[] = {"quads: 2", "quads: 2, order: 2", "solid: 1, layered: 1, quads: 2, order: 2",
                                     "solid: 1"};

typedef struct {
  WlDeck deck;
  WlMesh mesh;
  WlWarnings warnings;
  WlError error;
} Body;

static void open_body(Body *body, const char *parameters, const char *joints)
{
  *body      = (Body){0};
  FILE *file = fopen("quarters.geo", "w");
  fputs(geometry, file);
  fclose(file);
  const bool solid = strstr(parameters, "solid") != NULL;
  const char *low  = solid ? ", 0" : "";
  const char *high = solid ? ", 1" : "";
  char *text =
      wl_format("mesh: {file: quarters.geo, parameters: {%s}}\nmodel: {type: %s}\n"
                "regions:\n  across: {box: [[-1, 0%s], [1, 0%s]], of: faces}\n"
                "  upright: {box: [[0, -1%s], [0, 1%s]], of: faces}\n"
                "  west: {box: [[-1, 0%s], [0, 0%s]], of: faces}\n"
                "  top: {box: [[-1, 1%s], [1, 1%s]], of: faces}\n"
                "materials: {body: {young: 1, poisson: 0.2}}\njoints: %s\n"
                "loads: [{type: pressure, region: top, value: 1}]\n",
                parameters, solid ? "solid" : "plane-stress", low, high, low, high, low, high, low, high, joints);
  if (wl_deck_parse("quarters.yaml", text, 0, NULL, &body->deck, &body->error) != WL_OK ||
      wl_mesh_load(&body->deck, &body->mesh, &body->warnings, &body->error) != WL_OK)
    fail_msg("%s", body->error.message);
  free(text);
}

static void close_body(Body *body)
{
  wl_mesh_free(&body->mesh);
  wl_deck_free(&body->deck);
  wl_warnings_free(&body->warnings);
}

typedef int CopyCount(bool on_upright, bool on_across, bool in_west);

static int copies_at_crossing(bool on_upright, bool on_across, bool in_west)
{
  (void)in_west;
  return (1 + on_upright) * (1 + on_across);
}

static int copies_at_tee(bool on_upright, bool on_across, bool in_west)
{
  return 1 + on_upright + (on_across && (in_west || on_upright));
}

static int copies_at_tip(bool on_upright, bool on_across, bool in_west)
{
  (void)on_upright;
  return 1 + (on_across && in_west);
}

static bool cell_has(const WlMesh *mesh, int cell, int node)
{
  bool has = false;
  for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) has |= wl_cell_nodes(mesh, cell)[a] == node;
  return has;
}

static void check_faces(const WlMesh *mesh)
{
  for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++) {
    for (int k = 0; k < face->node_count; k++) {
      assert_true(cell_has(mesh, face->cells[0], face->nodes[0][k]));
      assert_true(cell_has(mesh, face->cells[1], face->nodes[1][k]));
      assert_memory_equal(mesh->coordinates[face->nodes[0][k]], mesh->coordinates[face->nodes[1][k]],
                          sizeof *mesh->coordinates);
    }
  }
}

static void check_parts(const WlMesh *whole, int rank_count)
{
  WlPartition partition;
  assert_int_equal(wl_partition_create(whole, NULL, rank_count, &partition, &(WlError){0}), WL_OK);
  WlSplitter *splitter = wl_splitter_create(whole, &partition, rank_count);
  int face_count       = 0;
  for (int rank = 0; rank < rank_count; rank++) {
    WlPart part = wl_splitter_cut(splitter, rank);
    check_faces(&part.mesh);
    face_count += part.mesh.joint_face_count;
    wl_part_destroy(&part);
  }
  assert_int_equal(face_count, whole->joint_face_count);
  wl_splitter_destroy(splitter);
  wl_partition_free(&partition);
}

static void check_split(const char *parameters, const char *joints, CopyCount *copies)
{
  Body body;
  open_body(&body, parameters, joints);
  WlMesh *mesh = &body.mesh;
  int expected = 0;
  for (int node = 0; node < mesh->node_count; node++) {
    const double *x = mesh->coordinates[node];
    expected += copies(fabs(x[0]) < 1e-9, fabs(x[1]) < 1e-9, x[0] < -1e-9);
  }
  assert_int_equal(wl_mesh_split_at_joints(&body.deck, mesh, &body.error), WL_OK);
  assert_int_equal(mesh->node_count, expected);
  const WlGroup *centre = mesh->groups;
  while (strcmp(centre->name, "centre") != 0) centre++;
  assert_int_equal(centre->count, copies(true, true, false));
  check_faces(mesh);
  check_parts(mesh, 3);
  close_body(&body);
}

WL_TEST(joints_cross_meet_and_end_inside)
{
  for (int i = 0; i < WL_COUNT(meshes); i++) {
    check_split(meshes[i], "{a: {region: across}, b: {region: upright}}", copies_at_crossing);
    check_split(meshes[i], "{a: {region: [west, upright]}}", copies_at_tee);
    check_split(meshes[i], "{a: {region: west}}", copies_at_tip);
  }
}

static void check_refusal(const char *joints, const char *words)
{
  Body body;
  open_body(&body, meshes[0], joints);
  assert_int_equal(wl_mesh_split_at_joints(&body.deck, &body.mesh, &body.error), WL_BAD_INPUT);
  assert_non_null(strstr(body.error.message, words));
  close_body(&body);
}

WL_TEST(joints_on_the_surface_or_on_each_other_are_refused)
{
  check_refusal("{a: {region: top}}", "outer surface");
  check_refusal("{a: {region: across}, b: {region: west}}", "belongs to the joint \"a\" too");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(joints_cross_meet_and_end_inside),
                                     cmocka_unit_test(joints_on_the_surface_or_on_each_other_are_refused)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
