#include "material/closure.h"

#include "base/principal_axes.h"

/* In the derivative, a principal value below this share of the largest is rounding, and takes the largest one's sign.
   So uniaxial tension is wholly open, and uniaxial compression wholly closed. */
static const double ROUNDING = 1e-12;

static WlTensor negative_part(const WlPrincipalAxes *principal)
{
  WlTensor part = {0};
  for (int i = 0; i < 3; i++)
    if (principal->values[i] < 0) part = wl_add_scaled(part, principal->values[i], wl_dyad(principal->axes[i]));
  return part;
}

WlTensor wl_compressive_part(WlTensor stress)
{
  const WlPrincipalAxes principal = wl_principal_axes(stress);
  return negative_part(&principal);
}

/* The divided differences of min(value, 0) between each two principal values. */
static WlTensor closed_shares(const double values[3])
{
  const double limit = -ROUNDING * (values[0] + values[1] + values[2]);
  WlTensor shares;
  for (int i = 0; i < 3; i++) {
    for (int j = i; j < 3; j++) {
      const double low  = fmin(values[i], values[j]);
      const double high = fmax(values[i], values[j]);
      double *share     = &shares.c[wl_component(i, j)];
      if (high <= limit) *share = 1;
      else if (low > limit) *share = 0;
      else *share = (fmin(high, 0) - fmin(low, 0)) / (high - low);
    }
  }
  return shares;
}

void wl_closure_split(WlLaneTensor *stress, int count, WlClosure *closure)
{
  *closure = (WlClosure){0};
  for (int lane = 0; lane < count; lane++) {
    const WlPrincipalAxes principal = wl_principal_axes(wl_lane_tensor(stress, lane));
    wl_set_lane_tensor(&closure->compressive, lane, negative_part(&principal));
    wl_set_lane_tensor(&closure->shares, lane, closed_shares(principal.values));
    for (int i = 0; i < 3; i++)
      for (int j = 0; j < 3; j++) closure->axes[i][j][lane] = principal.axes[i][j];
  }
  for (int i = 0; i < WL_COMPONENTS; i++) stress->c[i] -= closure->compressive.c[i];
}

/* Q tensor Q^T for the axes Q, or Q^T tensor Q on the way back. */
static inline WlLaneTensor rotated(const WlLanes axes[3][3], bool back, const WlLaneTensor *tensor)
{
  WlLaneTensor result = {0};
  for (int i = 0; i < 3; i++) {
    WlLanes row[3] = {{0}};
    for (int k = 0; k < 3; k++)
      for (int l = 0; l < 3; l++) row[l] += (back ? axes[k][i] : axes[i][k]) * tensor->c[wl_component(k, l)];
    for (int j = i; j < 3; j++)
      for (int l = 0; l < 3; l++) result.c[wl_component(i, j)] += row[l] * (back ? axes[l][j] : axes[j][l]);
  }
  return result;
}

WlLaneTensor wl_closure_project(const WlClosure *closure, const WlLaneTensor *tensor)
{
  WlLaneTensor principal = rotated(closure->axes, false, tensor);
  for (int i = 0; i < WL_COMPONENTS; i++) principal.c[i] *= closure->shares.c[i];
  return rotated(closure->axes, true, &principal);
}

void wl_closure_moduli(const WlElasticity *elasticity, const WlClosure *closure, WlLanes damage,
                       WlModuli moduli[WL_LANES])
{
  /* Plane stress works within the plane, with Lame's constant for it. */
  const double lame     = elasticity->lame * (1 - elasticity->thinning);
  WlLaneTensor identity = {0};
  for (int i = 0; i < (elasticity->plane_stress ? 2 : 3); i++) identity.c[i] += 1;
  const WlLaneTensor closed = wl_closure_project(closure, &identity);

  for (int k = 0; k < WL_COMPONENTS; k++) {
    WlLaneTensor strain = {0};
    if (k != WL_ZZ || !elasticity->plane_stress) strain.c[k] += 1;
    WlLaneTensor stress      = wl_closure_project(closure, &strain);
    const WlLanes dilatation = wl_contract_lanes(&closed, &strain);
    for (int i = 0; i < WL_COMPONENTS; i++)
      stress.c[i] = damage * (2 * elasticity->shear * stress.c[i] + lame * dilatation * closed.c[i]);
    for (int lane = 0; lane < WL_LANES; lane++) moduli[lane].columns[k] = wl_lane_tensor(&stress, lane);
  }
}
