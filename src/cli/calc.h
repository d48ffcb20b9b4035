/* What the subcommands of `calc` share. */
#pragma once

#include "cli/arguments.h"
#include "output/estimates.h"

// clang-format off
#define WL_JSON_OPTION {.name = "--json", .type = WL_OPTION_FLAG, .help = "print JSON"}
#define WL_PROBABILITIES_OPTION \
  {"--probabilities", "P", WL_OPTION_FRACTION, "of the quantiles", "1e-7,1e-6,1e-3,0.05,0.5,0.95", .many = true}
#define WL_NEEDED(name, value, help) {name, value, WL_OPTION_POSITIVE, help, .required = true}
#define WL_POSITIVE(name, value, help, otherwise) {name, value, WL_OPTION_POSITIVE, help, .fallback = (otherwise)}
// clang-format on

extern const WlCommand wl_calc_rupture, wl_calc_graft, wl_calc_chain, wl_calc_theta, wl_calc_bundle, wl_calc_hierarchy,
    wl_calc_size_law, wl_calc_crack_growth, wl_calc_overdesign, wl_calc_concrete;

typedef struct {
  const char *key; /* NULL ends a list */
  double value;
} WlNamedNumber;

json_t *wl_calc_numbers(const WlNamedNumber *numbers);

/* Adds the mean, CoV and quantiles of a strength to the answers. */
void wl_calc_describe(const WlArguments *arguments, const WlDistribution *strength, json_t *answers);

/* Prints the answers in the form asked for, and takes them over. */
WlStatus wl_calc_print(const WlArguments *arguments, json_t *answers);

/* Fails with status 2 and the command's name in front. */
WlStatus wl_refuse(const WlArguments *arguments, const char *reason, WlError *error);
