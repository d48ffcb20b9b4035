#include "hazard/spectrum.h"

#include "base/memory.h"
#include "base/principal_lanes.h"
#include "strength/numerics.h"

/* Bins cover stresses down to exp(-DEPTH) of the largest, and are finest at the top. */
enum { BINS = 1024, DEPTH = 8 };

static void append(WlSpectrum *spectrum, WlStressClass group)
{
  WL_RESERVE(spectrum->classes, spectrum->capacity, spectrum->count + 1);
  spectrum->classes[spectrum->count++] = group;
}

struct WlSampleGroup {
  WlLaneTensor parts[WL_MAX_PARTS];
  double volumes[WL_LANES];
  int materials[WL_LANES];
};

void wl_samples_add(WlSamples *samples, const WlEntry *entry, const WlStressSample *sample)
{
  const size_t index = samples->count / WL_LANES;
  const int lane     = (int)(samples->count++ % WL_LANES);
  WL_RESERVE(samples->groups, samples->capacity, index + 1);
  struct WlSampleGroup *group = &samples->groups[index];
  if (lane == 0) *group = (struct WlSampleGroup){0};
  for (int part = 0; part < WL_MAX_PARTS; part++)
    wl_set_lane_tensor(&group->parts[part], lane, sample->stress.parts[part]);
  group->volumes[lane]   = sample->volume;
  group->materials[lane] = entry->cells->cells[sample->cell].material;
}

void wl_spectrum_add(WlSpectrum *spectrum, const WlSamples *samples, double load)
{
  WL_RESERVE(spectrum->classes, spectrum->capacity, spectrum->count + samples->count);
  for (size_t first = 0; first < samples->count; first += WL_LANES) {
    const struct WlSampleGroup *group = &samples->groups[first / WL_LANES];
    WlLaneTensor sums;
    for (int i = 0; i < WL_COMPONENTS; i++) sums.c[i] = group->parts[1].c[i] + load * group->parts[0].c[i];
    WlLanes principal[3];
    wl_principal_lanes(&sums, principal);
    for (int lane = 0; lane < WL_LANES; lane++) {
      const double values[3] = {principal[0][lane], principal[1][lane], principal[2][lane]};
      const WlLink *link     = &spectrum->entry->links[group->materials[lane]];
      const int count        = group->volumes[lane] > 0 ? wl_link_counted(link, values) : 0;
      for (int i = 0; i < count; i++)
        append(spectrum, (WlStressClass){group->materials[lane], values[i], link->density * group->volumes[lane]});
    }
  }
}

static void add_sample(WlSpectrum *spectrum, const WlStressSample *sample, int part_count, double load)
{
  const int material = spectrum->entry->cells->cells[sample->cell].material;
  const WlLink *link = &spectrum->entry->links[material];
  double values[3];
  const int count = sample->volume > 0 ? wl_link_stresses(link, &sample->stress, part_count, load, values) : 0;
  for (int i = 0; i < count; i++)
    append(spectrum, (WlStressClass){material, values[i], link->density * sample->volume});
}

typedef struct {
  WlSpectrum spectrum;
  int part_count;
  double load;
} Collector;

static void collect(void *context, const WlStressSample *sample, const double surplus[3])
{
  (void)surplus;
  Collector *collector = context;
  add_sample(&collector->spectrum, sample, collector->part_count, collector->load);
}

WlSpectrum wl_spectrum_of(WlHazardIntegral *integral, double load)
{
  Collector collector = {{.entry = integral->integrand.entry}, integral->integrand.part_count, load};
  wl_hazard_integral_visit(integral, 0, collect, &collector);
  return collector.spectrum;
}

static double bin_depth(int bin)
{
  return (double)bin * bin * DEPTH / BINS / BINS;
}

/* A bin keeps the mean of the stress to the power of the modulus, so a Weibull hazard loses nothing. */
typedef struct {
  double rves, powers;
} Bin;

static void fill_bins(const WlSpectrum *spectrum, Bin *bins)
{
  for (const WlStressClass *group = spectrum->classes; group < spectrum->classes + spectrum->count; group++) {
    const double depth = log(spectrum->largest[group->material] / group->stress);
    if (!(depth < DEPTH)) continue;
    const int index = (int)(BINS * sqrt(depth / DEPTH));
    Bin *bin        = &bins[group->material * BINS + index];
    bin->rves += group->rves;
    bin->powers += group->rves * exp(spectrum->entry->links[group->material].law.modulus * (bin_depth(index) - depth));
  }
}

PetscErrorCode wl_spectrum_merge(WlSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  const WlModel *model = spectrum->entry->cells->model;
  const int materials  = model->deck->material_count;
  double *largest = spectrum->largest = WL_NEW(double, materials);
  for (size_t i = 0; i < spectrum->count; i++)
    if (spectrum->classes[i].stress > largest[spectrum->classes[i].material])
      largest[spectrum->classes[i].material] = spectrum->classes[i].stress;
  PetscCall(wl_max(model->comm, materials, largest));

  Bin *bins = WL_NEW(Bin, materials * BINS);
  fill_bins(spectrum, bins);
  PetscCall(wl_sum(model->comm, 2 * materials * BINS, (double *)bins));
  free(spectrum->classes);
  *spectrum = (WlSpectrum){.entry = spectrum->entry, .largest = largest};
  for (int b = 0; b < materials * BINS; b++) {
    if (!(bins[b].powers > 0)) continue;
    const int material = b / BINS;
    const double depth =
        bin_depth(b % BINS) - log(bins[b].powers / bins[b].rves) / spectrum->entry->links[material].law.modulus;
    append(spectrum, (WlStressClass){material, largest[material] * exp(-depth), bins[b].rves});
  }
  free(bins);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_spectrum_free(WlSpectrum *spectrum)
{
  free(spectrum->classes);
  free(spectrum->largest);
  *spectrum = (WlSpectrum){0};
}

/* The log hazard of the classes from `*next` on that share its material; moves `*next` past them. */
static double material_log_hazard(const WlSpectrum *spectrum, double factor, size_t *next)
{
  const int material            = spectrum->classes[*next].material;
  const WlGraft *law            = &spectrum->entry->links[material].law;
  const double top              = factor * spectrum->largest[material];
  const double shift            = wl_graft_log_hazard(law, top);
  const bool taylor             = spectrum->entry->spec->approximation == WL_TAYLOR && top > law->graft_stress;
  const WlGraftTaylor expansion = taylor ? wl_graft_taylor(law, top) : (WlGraftTaylor){0};
  double sum                    = 0;
  for (; *next < spectrum->count && spectrum->classes[*next].material == material; ++*next) {
    const double stress = factor * spectrum->classes[*next].stress;
    const double own    = taylor ? wl_graft_taylor_log_hazard(&expansion, stress) : wl_graft_log_hazard(law, stress);
    if (own > -INFINITY) sum += spectrum->classes[*next].rves * exp(own - shift);
  }
  return isfinite(shift) ? shift + log(sum) : shift;
}

double wl_spectrum_log_hazard(const WlSpectrum *spectrum, double factor)
{
  double total = -INFINITY;
  for (size_t next = 0; next < spectrum->count;)
    total = wl_log_sum(total, material_log_hazard(spectrum, factor, &next));
  return total;
}

static double log_hazard_by_factor(void *spectrum, double factor)
{
  return wl_spectrum_log_hazard(spectrum, factor);
}

WlDistribution wl_spectrum_distribution(WlSpectrum *spectrum, double typical)
{
  return (WlDistribution){.log_hazard = log_hazard_by_factor, .context = spectrum, .typical = typical};
}

void wl_spectrum_raise_to(WlSpectrum *spectrum, double log_hazard)
{
  const WlDistribution distribution = wl_spectrum_distribution(spectrum, 1);
  const double factor               = wl_distribution_load(&distribution, log_hazard);
  if (!(factor > 1)) return;
  for (size_t i = 0; i < spectrum->count; i++) spectrum->classes[i].stress *= factor;
  for (int m = 0; m < spectrum->entry->cells->model->deck->material_count; m++) spectrum->largest[m] *= factor;
}

void wl_spectrum_equivalents(const WlSpectrum *spectrum, double nominal, double *rves, double *weibull_stress)
{
  const WlEntry *entry = spectrum->entry;
  double log_rves      = -INFINITY;
  double modulus       = entry->modulus;
  double leading       = -INFINITY;
  for (size_t next = 0; next < spectrum->count;) { /* the material with most hazard lends its modulus */
    const int material  = spectrum->classes[next].material;
    const double hazard = material_log_hazard(spectrum, 1, &next);
    if (hazard > leading) {
      leading = hazard;
      modulus = entry->links[material].law.modulus;
    }
  }
  for (const WlStressClass *group = spectrum->classes; group < spectrum->classes + spectrum->count; group++)
    log_rves = wl_log_sum(log_rves,
                          log(group->rves) + entry->links[group->material].law.modulus * log(group->stress / nominal));
  const bool defined = nominal > 0 && spectrum->count > 0;
  *rves              = defined ? exp(log_rves) : NAN;
  *weibull_stress    = defined ? nominal * exp(log_rves / modulus) : NAN;
}
