#include "material/damage.h"

#include "base/memory.h"

const char *wl_law_name(int law)
{
  static const char *const names[] = {"linear", "exponential", "bilinear", "smooth"};
  return law < WL_COUNT(names) ? names[law] : NULL;
}
