#include "unit.h"

#include "base/tensor.h"
#include "mesh/shape.h"

WL_TEST(each_shape_function_belongs_to_its_node)
{
  for (WlCellKind kind = 0; kind < WL_CELL_KINDS; kind++) {
    WlShape shape;
    wl_shape_init(kind, &shape);
    assert_int_equal(shape.node_count, wl_cell_info(kind)->node_count);
    for (int node = 0; node < shape.node_count; node++) {
      double reference[3], values[WL_MAX_NODES], slopes[WL_MAX_NODES][3];
      wl_node_reference(kind, node, reference);
      wl_shape_evaluate(&shape, reference, values, slopes);
      for (int a = 0; a < shape.node_count; a++) assert_near(values[a], a == node, 1e-13);
    }
  }
}

WL_TEST(faces_of_solids_point_outwards)
{
  for (WlCellKind kind = WL_TET4; kind < WL_CELL_KINDS; kind++) {
    const WlTopology *topology = wl_cell_info(kind)->topology;
    for (int face = 0; face < topology->face_count; face++) {
      const int *corners = topology->faces[face].corners;
      double along[3], across[3], outwards[3], normal[3];
      for (int i = 0; i < 3; i++) {
        along[i]    = topology->corners[corners[1]][i] - topology->corners[corners[0]][i];
        across[i]   = topology->corners[corners[2]][i] - topology->corners[corners[0]][i];
        outwards[i] = topology->corners[corners[0]][i] - 0.2;
      }
      wl_cross(along, across, normal);
      assert_true(wl_dot(normal, outwards) > 0);
    }
  }
}

WL_TEST(principal_values_and_directions_rebuild_the_tensor)
{
  const WlTensor tensors[] = {{{3, -1, 2, 0.5, -0.7, 1.1}}, {{1, 2, 5, 0.3, 0, 0}}, {{-4, 2, 0, 1, 0, 0}}};
  for (int n = 0; n < 3; n++) {
    double values[3], direction[3];
    WlTensor rebuilt = {0};
    wl_principal_values(tensors[n], values);
    assert_true(values[0] >= values[1] && values[1] >= values[2]);
    for (int i = 0; i < 3; i++) {
      wl_principal_direction(tensors[n], values[i], direction);
      rebuilt = wl_add_scaled(rebuilt, values[i], wl_dyad(direction));
    }
    for (int i = 0; i < WL_COMPONENTS; i++) assert_near(rebuilt.c[i], tensors[n].c[i], 1e-12);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_shape_function_belongs_to_its_node),
                                     cmocka_unit_test(faces_of_solids_point_outwards),
                                     cmocka_unit_test(principal_values_and_directions_rebuild_the_tensor)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
