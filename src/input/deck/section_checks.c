#include "input/deck/section_checks.h"

#include <string.h>

#include "base/memory.h"
#include "base/tensor.h"
#include "input/deck/checks.h"
#include "input/deck/section_values.h"

static WlStatus check_columns(const WlDeck *deck, const WlNode *node, WlError *error)
{
  for (int value = 0; value < WL_SECTION_COLUMNS; value++) {
    char *column = wl_format("%s_%s", node->key, wl_section_value_name(value));
    int gauge    = 0;
    while (gauge < deck->gauge_count && strcmp(deck->gauges[gauge].name, column) != 0) gauge++;
    free(column);
    if (gauge < deck->gauge_count)
      return wl_node_fail(node, error, "the gauge \"%s\" has the name of one of its columns in history.csv; rename one",
                          deck->gauges[gauge].name);
  }
  return WL_OK;
}

WlStatus wl_check_section_spec(WlDeck *deck, void *spec, const WlNode *node, WlError *error)
{
  WlSectionSpec *section = spec;
  WL_TRY(wl_check_entry_name(node, error));
  const double length = sqrt(wl_dot(section->normal, section->normal));
  if (!isnormal(length))
    return wl_node_fail(wl_node_find(node, "normal"), error, "must be a direction, such as %s",
                        deck->type == WL_SOLID ? "[0, 0, 1]" : "[0, 1]");
  for (int i = 0; i < 3; i++) section->normal[i] /= length;
  return check_columns(deck, node, error);
}
