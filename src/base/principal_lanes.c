#include "base/principal_lanes.h"

/* Mohr's circle in the plane, with zz as the third value. */
static void in_plane(const WlLanes c[WL_COMPONENTS], WlLanes values[3])
{
  const WlLanes centre = (c[WL_XX] + c[WL_YY]) / 2;
  const WlLanes half   = (c[WL_XX] - c[WL_YY]) / 2;
  const WlLanes radius = wl_square_roots(half * half + c[WL_XY] * c[WL_XY]);
  const WlLanes high   = centre + radius;
  const WlLanes low    = centre - radius;
  const WlLanes normal = c[WL_ZZ];
  values[0]            = wl_choose(normal > high, normal, high);
  values[1]            = wl_choose(normal > high, high, wl_choose(normal < low, low, normal));
  values[2]            = wl_choose(normal < low, normal, low);
}

/* The trigonometric solution of wl_principal_values, with no branches. Two steps of Newton's method give 12 digits. */
static void in_space(const WlLanes c[WL_COMPONENTS], WlLanes values[3])
{
  const WlLanes one  = (WlLanes){0} + 1;
  const WlLanes mean = (c[WL_XX] + c[WL_YY] + c[WL_ZZ]) * (1.0 / 3);
  WlLaneTensor s;
  for (int i = 0; i < WL_COMPONENTS; i++) s.c[i] = i < 3 ? c[i] - mean : c[i];
  const WlLanes radius = wl_square_roots(wl_contract_lanes(&s, &s) * (1.0 / 6));
  s                    = wl_scaled_lanes(1 / wl_choose(radius > 0, radius, one), &s);

  const WlLanes xy               = s.c[WL_XY];
  const WlLanes yz               = s.c[WL_YZ];
  const WlLanes xz               = s.c[WL_XZ];
  const WlLanes half_determinant = (s.c[WL_XX] * s.c[WL_YY] * s.c[WL_ZZ] + 2 * xy * yz * xz - s.c[WL_XX] * yz * yz -
                                    s.c[WL_YY] * xz * xz - s.c[WL_ZZ] * xy * xy) /
                                   2;
  const WlLaneFlags negative = half_determinant < 0;
  const WlLanes sign         = wl_choose(negative, -one, one);
  const WlLanes size         = wl_choose(sign * half_determinant < 1, sign * half_determinant, one);

  WlLanes cosine = 0.866 + size * (0.1625 - 0.0285 * size);
  for (int i = 0; i < 2; i++) cosine = (8 * cosine * cosine * cosine + size) / (12 * cosine * cosine - 3);
  const WlLanes along  = sign * radius * cosine;
  const WlLanes across = radius * wl_square_roots(3 * (1 - size * size)) / (4 * cosine * cosine - 1);
  values[0]            = wl_choose(negative, mean - along + across, mean + 2 * along);
  values[1]            = mean - along + sign * across;
  values[2]            = wl_choose(negative, mean + 2 * along, mean - along - across);
}

void wl_principal_lanes(const WlLaneTensor *tensors, WlLanes values[3])
{
  if (wl_lane_bits((tensors->c[WL_YZ] != 0) | (tensors->c[WL_XZ] != 0))) in_space(tensors->c, values);
  else in_plane(tensors->c, values);
}
