/* Shadows of walls of tiles, convex or not, against the tile that each ray hits; and of round holes. */
#include "base/memory.h"
#include "geometry/shadows.h"
#include "unit.h"

enum { SIDE = 6 };

/* The wall's axes, and its outward normal. */
static const double AXES[3][3] = {{2. / 3, 2. / 3, -1. / 3}, {-1. / 3, 2. / 3, 2. / 3}, {2. / 3, -1. / 3, 2. / 3}};

static void place(double u, double v, double w, double x[3])
{
  for (int i = 0; i < 3; i++) x[i] = u * AXES[0][i] + v * AXES[1][i] + w * AXES[2][i];
}

/* A unit square, or the half of one at the corner (u, v), whose edges run from there by `sense`. */
static WlFacet tile(double u, double v, double sense, int corner_count)
{
  WlFacet facet       = {.dimension = 2, .corner_count = corner_count, .turn = 1, .box = wl_empty_box()};
  const double middle = corner_count == 3 ? sense / 3 : sense / 2;
  place(u, v, 0, facet.terms[0][0]);
  place(sense, 0, 0, facet.terms[1][0]);
  place(0, sense, 0, facet.terms[0][1]);
  place(u + middle, v + middle, 0, facet.centre);
  place(0, 0, 1, facet.normal);
  for (int k = 0; k < corner_count; k++)
    facet.box = wl_box_union(facet.box, wl_point_box(wl_facet_corner(&facet, k).position));
  return facet;
}

typedef bool Pattern(int u, int v);

static bool rectangle(int u, int v)
{
  return u >= 0 && v >= 0 && u < SIDE && v < SIDE;
}

static bool letter_l(int u, int v)
{
  return rectangle(u, v) && (u < 3 || v < 2);
}

static bool perforated(int u, int v)
{
  return rectangle(u, v) && (3 * u + 5 * v) % 7 > 1;
}

static WlSurface wall_of(Pattern *has_tile, bool triangles)
{
  WlSurface wall = {.facets = WL_NEW(WlFacet, 2 * SIDE * SIDE)};
  for (int u = 0; u < SIDE; u++)
    for (int v = 0; v < SIDE; v++) {
      if (!has_tile(u, v)) continue;
      wall.facets[wall.count++] = tile(u, v, 1, triangles ? 3 : 4);
      if (triangles) wall.facets[wall.count++] = tile(u + 1, v + 1, -1, 3);
    }
  WlBox boxes[2 * SIDE * SIDE];
  for (int f = 0; f < wall.count; f++) boxes[f] = wall.facets[f].box;
  wall.tree = wl_box_tree_create(wall.count, boxes);
  return wall;
}

static double between(unsigned short seed[3], double low, double high)
{
  return low + (high - low) * erand48(seed);
}

static void check_wall(Pattern *has_tile, bool triangles, int most_shadows)
{
  WlSurface wall         = wall_of(has_tile, triangles);
  WlShadowCaster *caster = wl_shadow_caster_create(&wall);
  WlShadows shadows      = {0};
  unsigned short seed[3] = {1, 2, 3};
  int hidden_count       = 0;
  for (int trial = 0; trial < 300; trial++) {
    const double reach = between(seed, 0.5, 4);
    const double u     = between(seed, -2, SIDE + 2);
    const double v     = between(seed, -2, SIDE + 2);
    const double w     = trial % 3 ? between(seed, 0, 1) : 1e-5;
    double eye[3];
    place(u, v, w, eye);
    wl_shadows_cast(caster, eye, reach, true, &shadows);
    assert_true(shadows.count <= most_shadows);
    for (int ray = 0; ray < 100; ray++) {
      double step[3];
      double end[3];
      for (int i = 0; i < 3; i++) step[i] = between(seed, -reach, reach);
      if (wl_dot(step, step) > reach * reach) continue;
      place(u + step[0], v + step[1], w + step[2], end);
      const double share = -w / step[2];
      const bool hidden = w + step[2] < 0 && has_tile((int)floor(u + share * step[0]), (int)floor(v + share * step[1]));
      assert_int_equal(wl_shadows_hide(&shadows, end), hidden);
      hidden_count += hidden;
    }
  }
  assert_true(hidden_count > 500);
  free(shadows.items);
  wl_shadow_caster_free(caster);
  wl_surface_free(&wall);
}

WL_TEST(a_convex_wall_casts_one_shadow)
{
  check_wall(rectangle, false, 1);
  check_wall(rectangle, true, 1);
}

WL_TEST(corners_and_holes_let_rays_through)
{
  for (int triangles = 0; triangles < 2; triangles++) {
    check_wall(letter_l, triangles, 2 * SIDE * SIDE);
    check_wall(perforated, triangles, 2 * SIDE * SIDE);
  }
}

/* A ray to a point of a face, carried on a little, must be hidden whatever encloses the face's shadow. */
WL_TEST(a_curved_face_hides_what_lies_behind_it)
{
  unsigned short seed[3] = {1, 2, 3};
  for (int corner_count = 2; corner_count <= 4; corner_count++) {
    const int dimension = corner_count > 2 ? 2 : 1;
    /* The parabola y = s (s - 1)/5 over x = s, seen from below. */
    WlFacet facet  = {.terms        = {[0][1] = {0, 0, dimension - 1}, [1][0] = {1, -0.2}, [2][0] = {0, 0.2}},
                      .box          = {.low = {0, -0.05, 0}, .high = {1, 0, dimension - 1}},
                      .centre       = {0.5, -0.05, (dimension - 1) / 2.0},
                      .normal       = {0, -1},
                      .warp         = 0.05,
                      .dimension    = dimension,
                      .corner_count = corner_count,
                      .curved       = true,
                      .turn         = 1};
    WlSurface wall = {
        .count = 1, .facets = wl_duplicate(&facet, 1, sizeof facet), .tree = wl_box_tree_create(1, &facet.box)};
    WlShadowCaster *caster = wl_shadow_caster_create(&wall);
    WlShadows shadows      = {0};
    for (int trial = 0; trial < 500; trial++) {
      double eye[3] = {0};
      for (int i = 0; i <= dimension; i++) eye[i] = i == 1 ? between(seed, -3, -1) : between(seed, -1, 2);
      const double s         = between(seed, 0.01, 0.99);
      const WlFacetPoint hit = wl_facet_point(&facet, s, between(seed, 0.01, 0.99) * (corner_count == 3 ? 1 - s : 1));
      double before[3];
      double behind[3];
      for (int i = 0; i < 3; i++) {
        before[i] = eye[i] + 0.9 * (hit.position[i] - eye[i]);
        behind[i] = eye[i] + 1.1 * (hit.position[i] - eye[i]);
      }
      wl_shadows_cast(caster, eye, 10, true, &shadows);
      assert_false(wl_shadows_hide(&shadows, before));
      assert_true(wl_shadows_hide(&shadows, behind));
    }
    free(shadows.items);
    wl_shadow_caster_free(caster);
    wl_surface_free(&wall);
  }
}

enum { ARCS = 24 };

/* Adds a circle of parabolas about the origin. The body lies outside it for a `turn` of -1, and inside for 1. */
static void add_circle(WlSurface *surface, double radius, int turn)
{
  for (int arc = 0; arc < ARCS; arc++) {
    WlFacet facet   = {.dimension = 1, .corner_count = 2, .curved = true, .turn = turn, .box = wl_empty_box()};
    double at[3][3] = {{0}};
    for (int k = 0; k < 3; k++) {
      at[k][0]  = radius * cos(M_PI * (2 * arc + k) / ARCS);
      at[k][1]  = radius * sin(M_PI * (2 * arc + k) / ARCS);
      facet.box = wl_box_union(facet.box, wl_point_box(at[k]));
    }
    for (int i = 0; i < 2; i++) {
      facet.terms[0][0][i] = at[0][i];
      facet.terms[1][0][i] = 4 * at[1][i] - 3 * at[0][i] - at[2][i];
      facet.terms[2][0][i] = 2 * (at[0][i] + at[2][i]) - 4 * at[1][i];
      facet.centre[i]      = at[1][i];
      facet.normal[i]      = turn * at[1][i] / radius;
    }
    facet.warp                        = radius * (1 - cos(M_PI / ARCS));
    facet.box                         = wl_box_grown(facet.box, facet.warp);
    surface->facets[surface->count++] = facet;
  }
}

/* A point of the plate around a hole of radius 1, or of the disc within the hole. */
static void plate_point(unsigned short seed[3], double disc, double x[3])
{
  const double angle = between(seed, 0, 2 * M_PI);
  const double radius =
      disc > 0 && erand48(seed) < 0.5 ? disc * between(seed, 0, 0.999) : 1.001 + pow(erand48(seed), 3);
  x[0] = radius * cos(angle);
  x[1] = radius * sin(angle);
  x[2] = 0;
}

static double least_radius(const double from[3], const double to[3])
{
  const double ray[3] = {to[0] - from[0], to[1] - from[1]};
  const double share  = fmin(fmax(-wl_dot(from, ray) / wl_dot(ray, ray), 0), 1);
  return hypot(from[0] + share * ray[0], from[1] + share * ray[1]);
}

static void check_hole(double disc, int most_shadows)
{
  WlSurface surface = {.facets = WL_NEW(WlFacet, 2 * ARCS)};
  add_circle(&surface, 1, -1);
  if (disc > 0) add_circle(&surface, disc, 1);
  WlBox boxes[2 * ARCS];
  for (int f = 0; f < surface.count; f++) boxes[f] = surface.facets[f].box;
  surface.tree           = wl_box_tree_create(surface.count, boxes);
  WlShadowCaster *caster = wl_shadow_caster_create(&surface);
  WlShadows shadows      = {0};
  unsigned short seed[3] = {1, 2, 3};
  int hidden_count       = 0;
  for (int trial = 0; trial < 300; trial++) {
    const double reach = between(seed, 0.5, 4);
    double eye[3];
    plate_point(seed, disc, eye);
    wl_shadows_cast(caster, eye, reach, true, &shadows);
    assert_true(shadows.count <= most_shadows);
    for (int ray = 0; ray < 100; ray++) {
      double end[3];
      plate_point(seed, disc, end);
      const double nearest = least_radius(eye, end);
      if (wl_distance(eye, end) > reach || fabs(nearest - 1) < 1e-4) continue;
      const bool hidden = nearest < 1 && fmax(wl_dot(eye, eye), wl_dot(end, end)) > 1;
      assert_int_equal(wl_shadows_hide(&shadows, end), hidden);
      hidden_count += hidden;
    }
  }
  assert_true(hidden_count > 5000);
  free(shadows.items);
  wl_shadow_caster_free(caster);
  wl_surface_free(&surface);
}

WL_TEST(a_round_hole_hides_what_a_circle_does)
{
  check_hole(0, 4);
}

/* A chord across the hole would cut the disc, whose points all see each other. */
WL_TEST(a_disc_in_a_hole_is_not_hidden_from_itself)
{
  check_hole(0.9, 2 * ARCS);
  check_hole(1, 2 * ARCS);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_convex_wall_casts_one_shadow),
                                     cmocka_unit_test(a_curved_face_hides_what_lies_behind_it),
                                     cmocka_unit_test(a_round_hole_hides_what_a_circle_does),
                                     cmocka_unit_test(a_disc_in_a_hole_is_not_hidden_from_itself),
                                     cmocka_unit_test(corners_and_holes_let_rays_through)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
