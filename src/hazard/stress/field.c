#include "hazard/stress/field.h"

#include "base/memory.h"
#include "base/principal_lanes.h"

static WlTensor *cell_terms(const WlStressField *field, int cell)
{
  return field->terms + (size_t)field->cells->stress_start[cell] * field->part_count;
}

PetscErrorCode wl_field_create(const WlCells *cells, int part_count, WlCellStresses *stresses, const void *context,
                               WlStressField *field)
{
  PetscFunctionBeginUser;
  *field = (WlStressField){cells, part_count, WL_NEW(WlTensor, (size_t)part_count * cells->stress_halo.count), 0};
  for (int cell = 0; cell < cells->halo.owned; cell++) {
    const WlBasis *basis = wl_stress_basis(cells, &cells->cells[cell]);
    WlTensor values[WL_MAX_TERMS * WL_MAX_PARTS];
    stresses(context, cells, cell, values);
    wl_basis_fit(basis, WL_COMPONENTS * part_count, (double *)values, (double *)cell_terms(field, cell));
    for (int p = 0; p < basis->count; p++)
      for (int i = 0; i < WL_COMPONENTS; i++) {
        const double size = fabs(values[p * part_count].c[i]);
        if (size > field->magnitude) field->magnitude = size;
      }
  }
  PetscCall(wl_halo_exchange(&cells->stress_halo, part_count * sizeof(WlTensor), field->terms));
  PetscCall(wl_max(cells->model->comm, 1, &field->magnitude));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_field_free(WlStressField *field)
{
  free(field->terms);
  *field = (WlStressField){0};
}

WlStressParts wl_field_combine(const WlStressField *field, int cell, const double factors[])
{
  const int count       = wl_stress_basis(field->cells, &field->cells->cells[cell])->count;
  const WlTensor *terms = cell_terms(field, cell);
  WlStressParts stress  = {0};
  for (int part = 0; part < field->part_count; part++) {
    WlTensor sum = {{0}};
    for (int m = 0; m < count; m++) sum = wl_add_scaled(sum, factors[m], terms[m * field->part_count + part]);
    stress.parts[part] = sum;
  }
  return stress;
}

WlStressParts wl_field_at(const WlStressField *field, int cell, const double reference[3])
{
  double monomials[WL_MAX_TERMS];
  wl_basis_monomials(wl_stress_basis(field->cells, &field->cells->cells[cell]), reference, monomials);
  return wl_field_combine(field, cell, monomials);
}

void wl_parts_principal_values(const WlStressParts *stress, int part_count, double load, double values[3])
{
  const WlTensor *parts = stress->parts;
  wl_principal_values(part_count > 1 ? wl_add_scaled(parts[1], load, parts[0]) : wl_scaled(load, parts[0]), values);
}

/* The largest principal value is convex, so it peaks at a corner unless the stress is quadratic. */
static double cell_peak(const WlStressField *field, int index, double load)
{
  const WlCell *cell         = &field->cells->cells[index];
  const WlTopology *topology = wl_topology_of(cell);
  const WlCellKind plane     = topology->simplex_axes ? WL_TRI6 : WL_QUAD9;
  const WlCellKind solid     = topology->simplex_axes == 3 ? WL_TET10 : topology->simplex_axes ? WL_WEDGE15 : WL_HEX27;
  const WlCellKind quadratic = topology->dimension == 2 ? plane : solid;
  const int counts[]         = {1, topology->corner_count, wl_cell_info(quadratic)->node_count};
  double high                = -INFINITY;
  double low                 = INFINITY;
  for (int first = 0; first < counts[cell->degree]; first += WL_LANES) {
    const int lanes    = PetscMin(WL_LANES, counts[cell->degree] - first);
    WlLaneTensor nodal = {0};
    for (int node = first; node < first + lanes; node++) {
      double reference[3];
      const bool own_corner = node < topology->corner_count && !topology->is_pyramid;
      if (!own_corner) wl_node_reference(quadratic, node, reference);
      const WlStressParts stress = wl_field_at(field, index, own_corner ? topology->corners[node] : reference);
      wl_set_lane_tensor(&nodal, node - first, wl_add_scaled(stress.parts[1], load, stress.parts[0]));
    }
    WlLanes values[3];
    wl_principal_lanes(&nodal, values);
    for (int lane = 0; lane < lanes; lane++) {
      high = PetscMax(high, values[0][lane]);
      low  = PetscMin(low, values[0][lane]);
    }
  }
  return cell->degree < 2 ? high : high + (high - low) / 8;
}

double *wl_field_peaks(const WlStressField *field, double load)
{
  double *peaks = WL_NEW(double, field->cells->halo.count);
  for (int cell = 0; cell < field->cells->halo.count; cell++) peaks[cell] = cell_peak(field, cell, load);
  return peaks;
}
