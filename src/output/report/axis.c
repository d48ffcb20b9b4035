#include "output/report/axis.h"

#include <math.h>

#include "base/memory.h"

static double scaled(const WlAxis *axis, double value)
{
  return axis->scale == WL_LINEAR_SCALE ? value : log10(axis->scale == WL_LOG_SCALE ? value : -log1p(-value));
}

void wl_axis_include(WlAxis *axis, double value)
{
  if (axis->floor && value < axis->floor) value = axis->floor;
  if (axis->ceiling && value > axis->ceiling) value = axis->ceiling;
  const double place = scaled(axis, value);
  if (!isfinite(place)) return;
  axis->low     = axis->spanned ? fmin(axis->low, place) : place;
  axis->high    = axis->spanned ? fmax(axis->high, place) : place;
  axis->spanned = true;
}

void wl_axis_add_margin(WlAxis *axis)
{
  const bool linear = axis->scale == WL_LINEAR_SCALE;
  if (linear && !axis->floating) wl_axis_include(axis, 0);
  const double span   = axis->high - axis->low;
  const double margin = linear ? (span > 0 ? 0.05 * span : 1) : fmax(0.04 * span, 0.01);
  if (!linear || axis->floating || axis->low < 0) axis->low -= margin;
  axis->high += margin;
}

double wl_axis_fraction(const WlAxis *axis, double value)
{
  return (scaled(axis, value) - axis->low) / (axis->high - axis->low);
}

static int even_ticks(double low, double high, int wanted, double ticks[WL_MAX_TICKS])
{
  const double rough  = (high - low) / wanted;
  const double decade = pow(10, floor(log10(rough)));
  const double step   = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
  const double first  = ceil(low / step);
  int count           = 0;
  for (; count < WL_MAX_TICKS && (first + count) * step <= high; count++) ticks[count] = (first + count) * step;
  return count;
}

/* Takes a value if it is on the axis and no nearer than `gap` to the ticks so far. */
static int add_tick_if_room(const WlAxis *axis, double value, double gap, int count, double ticks[WL_MAX_TICKS])
{
  const double fraction = wl_axis_fraction(axis, value);
  if (!(fraction >= 0 && fraction <= 1) || count == WL_MAX_TICKS) return count;
  for (int i = 0; i < count; i++)
    if (fabs(wl_axis_fraction(axis, ticks[i]) - fraction) < gap) return count;
  ticks[count] = value;
  return count + 1;
}

int wl_axis_ticks(const WlAxis *axis, int wanted, double ticks[WL_MAX_TICKS])
{
  static const double likely[]    = {0.5, 0.99, 0.1, 0.9, 0.01, 0.05, 0.25, 0.75};
  static const double multiples[] = {2, 5, 3};
  const double span               = axis->high - axis->low;
  const double gap                = 0.6 / wanted;
  if (axis->scale == WL_LINEAR_SCALE) return even_ticks(axis->low, axis->high, wanted, ticks);
  if (axis->scale == WL_LOG_SCALE && span < 0.7)
    return even_ticks(pow(10, axis->low), pow(10, axis->high), wanted, ticks);

  int count         = 0;
  const int stride  = (int)ceil(span / wanted);
  const int lowest  = (int)floor(axis->low);
  const int highest = (int)ceil(axis->high);
  for (int i = 0; i < 2 && axis->scale == WL_WEIBULL_SCALE; i++)
    count = add_tick_if_room(axis, likely[i], gap, count, ticks);
  for (int power = lowest; power <= highest; power++)
    if (power % stride == 0) count = add_tick_if_room(axis, pow(10, power), gap, count, ticks);
  for (int i = 0; i < WL_COUNT(likely) && axis->scale == WL_WEIBULL_SCALE; i++)
    count = add_tick_if_room(axis, likely[i], gap, count, ticks);
  for (int power = lowest; power <= highest && axis->scale == WL_LOG_SCALE && span * gap < 0.3; power++)
    for (int i = 0; i < WL_COUNT(multiples); i++)
      count = add_tick_if_room(axis, multiples[i] * pow(10, power), gap, count, ticks);
  return count;
}
