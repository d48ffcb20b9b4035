#include "material/rankine.h"

#include <math.h>

/* Two principal values are nearly equal if they differ by about this share of the deviator. */
static const double NEARLY_EQUAL = 1e-3;

static bool is_plane(const WlLaneTensor *t)
{
  bool plane = true;
  for (int lane = 0; lane < WL_LANES; lane++) plane &= (t->c[WL_YZ][lane] == 0) & (t->c[WL_XZ][lane] == 0);
  return plane;
}

/* Each of these gives the largest principal value and the dyad of its direction, and a margin that is positive where
   they hold. */
typedef struct {
  WlLanes value, margin;
  WlLaneTensor dyad;
} Principal;

/* Mohr's circle. It holds unless zz is the largest. */
static Principal in_plane(const WlLanes c[WL_COMPONENTS], bool plane_stress)
{
  const WlLanes half    = (c[WL_XX] - c[WL_YY]) / 2;
  const WlLanes radius  = wl_square_roots(half * half + c[WL_XY] * c[WL_XY]);
  const WlLanes scale   = 0.5 / radius;
  Principal largest     = {.value = (c[WL_XX] + c[WL_YY]) / 2 + radius};
  largest.margin        = plane_stress ? radius : radius * (largest.value - c[WL_ZZ]);
  largest.dyad.c[WL_XX] = 0.5 + scale * half;
  largest.dyad.c[WL_YY] = 0.5 - scale * half;
  largest.dyad.c[WL_XY] = scale * c[WL_XY];
  return largest;
}

/* The deviator, scaled so that s:s = 6, has the characteristic equation x^3 - 3 x = det s. For a simple root x, the
   adjugate of s - x I is the dyad times its own trace. */
static Principal in_space(const WlLanes c[WL_COMPONENTS])
{
  const WlLanes mean = (c[WL_XX] + c[WL_YY] + c[WL_ZZ]) / 3;
  WlLaneTensor s;
  for (int i = 0; i < WL_COMPONENTS; i++) s.c[i] = i < 3 ? c[i] - mean : c[i];
  const WlLanes radius      = wl_square_roots(wl_contract_lanes(&s, &s) / 6);
  s                         = wl_scaled_lanes(1 / radius, &s);
  const WlLanes xy          = s.c[WL_XY];
  const WlLanes yz          = s.c[WL_YZ];
  const WlLanes xz          = s.c[WL_XZ];
  const WlLanes determinant = s.c[WL_XX] * s.c[WL_YY] * s.c[WL_ZZ] + 2 * xy * yz * xz - s.c[WL_XX] * yz * yz -
                              s.c[WL_YY] * xz * xz - s.c[WL_ZZ] * xy * xy;

  /* With x = 1 + y that is y sqrt(y + 3) = sqrt(det s + 2). A parabola starts Newton's method within 0.3%. */
  const WlLanes excess = determinant + 2;
  const WlLanes root   = wl_square_roots(excess);
  WlLanes y            = root * (0.5765 + root * (-0.0495 + 0.0056 * root));
  for (int i = 0; i < 3; i++) y -= (y * y * (y + 3) - excess) / (3 * y * (y + 2));

  const WlLanes xx  = s.c[WL_XX] - (1 + y);
  const WlLanes yy  = s.c[WL_YY] - (1 + y);
  const WlLanes zz  = s.c[WL_ZZ] - (1 + y);
  Principal largest = {.value = mean + radius * (1 + y), .margin = y - NEARLY_EQUAL};
  WlLanes *dyad     = largest.dyad.c;
  dyad[WL_XX]       = yy * zz - yz * yz;
  dyad[WL_YY]       = xx * zz - xz * xz;
  dyad[WL_ZZ]       = xx * yy - xy * xy;
  dyad[WL_XY]       = xz * yz - xy * zz;
  dyad[WL_YZ]       = xy * xz - yz * xx;
  dyad[WL_XZ]       = xy * yz - xz * yy;
  largest.dyad      = wl_scaled_lanes(1 / (dyad[WL_XX] + dyad[WL_YY] + dyad[WL_ZZ]), &largest.dyad);
  return largest;
}

WlLanes wl_rankine_lanes(const WlElasticity *elasticity, const WlLaneTensor *stress, WlLaneTensor *derivative)
{
  const Principal largest = is_plane(stress) ? in_plane(stress->c, elasticity->plane_stress) : in_space(stress->c);
  const double compliance = 1 / elasticity->young;
  WlLanes factor;
  for (int lane = 0; lane < WL_LANES; lane++)
    factor[lane] = !(largest.margin[lane] > 0) ? NAN : largest.value[lane] > 0 ? compliance : 0;
  *derivative = wl_scaled_lanes(factor, &largest.dyad);
  return factor * largest.value;
}
