#include "output/terminal.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "input/deck/water_level.h"
#include "output/ending.h"
#include "output/section_results.h"
#include "output/test_curves.h"

/* The least time between two progress bars in a log. */
static const double BAR_SECONDS = 3;
enum { BAR_WIDTH = 20 };

/* A crack that runs from cell to cell makes many events. The summary has them all. */
enum { MOST_EVENTS = 8 };

typedef struct {
  char text[512];
} Phrase;

static void append(Phrase *phrase, const char *format, ...) WL_PRINTF(2);
static void append(Phrase *phrase, const char *format, ...)
{
  const size_t length = strlen(phrase->text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(phrase->text + length, sizeof phrase->text - length, format, arguments);
  va_end(arguments);
}

static int screen_width(void)
{
  struct winsize size;
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/* mpirun gives its ranks a terminal even when its own output goes to a log, so under a launcher there are rows. */
WlTerminal wl_terminal_create(MPI_Comm comm, bool quiet)
{
  const char *kind    = getenv("TERM");
  const bool launched = wl_rank_count(comm) > 1 || getenv("OMPI_COMM_WORLD_RANK");
  const bool live     = !launched && isatty(STDOUT_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
  return (WlTerminal){.prints = wl_rank(comm) == 0, .quiet = quiet, .live = live};
}

static void close_line(WlTerminal *terminal)
{
  if (terminal->line_open) fputs("\r\033[K", stdout);
  terminal->line_open = false;
}

void wl_terminal_free(WlTerminal *terminal)
{
  close_line(terminal);
  wl_warnings_free(&terminal->shown);
}

void wl_terminal_say(WlTerminal *terminal, const char *format, ...)
{
  if (!terminal->prints || terminal->quiet) return;
  close_line(terminal);
  va_list arguments;
  va_start(arguments, format);
  vprintf(format, arguments);
  va_end(arguments);
  putchar('\n');
  fflush(stdout);
}

static void print_warning(const char *text)
{
  fflush(stdout);
  fprintf(stderr, "warning: %s\n", text);
}

void wl_warnings_print(const WlWarnings *warnings)
{
  for (int i = 0; i < warnings->count; i++) print_warning(warnings->texts[i]);
}

static void show_new(WlTerminal *terminal, const WlWarnings *warnings)
{
  for (int i = 0; i < warnings->count && terminal->prints; i++) {
    const int before = terminal->shown.count;
    wl_warn(&terminal->shown, "%s", warnings->texts[i]);
    if (terminal->shown.count == before) continue;
    close_line(terminal);
    print_warning(warnings->texts[i]);
  }
}

void wl_terminal_warn(WlTerminal *terminal, const WlResults *results)
{
  show_new(terminal, &results->warnings);
  show_new(terminal, &results->failure_warnings);
}

static const char *plural(int count)
{
  return count == 1 ? "" : "s";
}

void wl_terminal_begin(WlTerminal *terminal, const WlResults *results)
{
  const WlDeck *deck = results->deck;
  wl_terminal_say(terminal, "%s", deck->title && *deck->title ? deck->title : deck->path);
  wl_terminal_say(terminal, "%" PRId64 " nodes, %" PRId64 " cells, %" PRId64 " unknowns, on %d rank%s", results->nodes,
                  results->cells, results->unknowns, results->ranks, plural(results->ranks));
  if (deck->symmetry.count)
    wl_terminal_say(terminal, "Forces are those on the meshed part; probabilities are those of the whole body");
  if (results->whole_force_factor != 1)
    wl_terminal_say(terminal, "The whole force, mirror images included, is %.5g times that on the meshed part",
                    results->whole_force_factor);
  for (int i = 0; i < deck->material_count; i++)
    if (deck->materials[i].damage.fracture_energy > 0 && isfinite(results->failure_strains[i]))
      wl_terminal_say(terminal, "%s: the fracture energy gives a failure strain of %.5g", deck->materials[i].name,
                      results->failure_strains[i]);
  wl_terminal_warn(terminal, results);
  terminal->started        = wl_clock();
  terminal->first_progress = results->history.count ? results->history.steps[results->history.count - 1].progress : 0;
}

static Phrase quantity(double value, const char *unit)
{
  Phrase phrase = {""};
  if (isfinite(value)) append(&phrase, "%.5g%s%s", value, *unit ? " " : "", unit);
  else append(&phrase, "none");
  return phrase;
}

/* Whether the load factor stands for something that says more than the force. */
static bool has_load_measure(const WlDeck *deck)
{
  return deck->load_measure.name || wl_rising_water(deck);
}

static Phrase describe_load_factor(const WlDeck *deck, double load_factor)
{
  Phrase phrase = {""};
  if (wl_rising_water(deck))
    append(&phrase, "water level %s%s", quantity(wl_water_level(deck, load_factor), deck->units.length).text,
           deck->load_measure.name ? ", " : "");
  if (!wl_rising_water(deck) || deck->load_measure.name)
    append(&phrase, "%s %s", wl_load_factor_name(deck), quantity(load_factor, wl_load_factor_unit(deck)).text);
  return phrase;
}

void wl_terminal_round(WlTerminal *terminal, const WlResults *results)
{
  const int number               = results->accuracy.round_count;
  const WlAdaptationRound *round = &results->accuracy.rounds[number - 1];
  Phrase line                    = {""};
  append(&line, "Adaptation round %d: %" PRId64 " unknowns", number, round->unknowns);
  if (isfinite(round->peak.force) && round->peak.force != 0 && !has_load_measure(results->deck))
    append(&line, ", peak force %s", quantity(round->peak.force, results->deck->units.force).text);
  else if (isfinite(round->peak.load_factor))
    append(&line, ", peak at %s", describe_load_factor(results->deck, round->peak.load_factor).text);
  append(&line, ", mesh error %s", isnan(round->mesh_error) ? "not known" : wl_percent_text(round->mesh_error).text);
  wl_terminal_say(terminal, "%s", line.text);
}

static Phrase duration(double seconds)
{
  Phrase phrase = {""};
  if (!isfinite(seconds)) append(&phrase, "?");
  else if (seconds < 100) append(&phrase, "%.*f s", seconds < 10, seconds);
  else if (seconds < 6000) append(&phrase, "%.0f min", seconds / 60);
  else append(&phrase, "%.1f h", seconds / 3600);
  return phrase;
}

static Phrase time_left(const WlTerminal *terminal, double progress)
{
  const double gained = progress - terminal->first_progress;
  return duration(gained > 0 ? (wl_clock() - terminal->started) * fmax(1 - progress, 0) / gained : NAN);
}

static void print_entry(int width, int digits, double value)
{
  if (isnan(value)) printf(" %*s", width, "-");
  else printf(" %*.*g", width, digits, value);
}

static void print_heading(const WlDeck *deck)
{
  printf("\n step load factor displacement        force  damage  its%s",
         deck->stability ? "  eig. load eig. displ." : "");
  for (int i = 0; i < deck->failure_count; i++)
    printf(" %*spf_%s", (int)fmax(0, 7 - (double)strlen(deck->failures[i].name)), "", deck->failures[i].name);
  puts("  done  time left");
}

static void print_row(const WlTerminal *terminal, const WlDeck *deck, const WlStep *step)
{
  printf("%5d %11.5g %12.5g %12.6g %7.4f %4d", step->number, step->load_factor, step->displacement, step->force,
         step->max_damage, step->iterations);
  if (deck->stability) {
    print_entry(10, 3, step->eigenvalue_load_control);
    print_entry(11, 3, step->eigenvalue_displacement_control);
  }
  for (int i = 0; i < deck->failure_count; i++)
    print_entry((int)fmax(10, 3 + (double)strlen(deck->failures[i].name)), 3, wl_step_probability(step, i));
  printf(" %4.0f%% %10s\n", 100 * step->progress, time_left(terminal, step->progress).text);
}

static void print_live_line(const WlTerminal *terminal, const WlDeck *deck, const WlStep *step)
{
  Phrase line = {""};
  append(&line, "step %d, %.0f%% done, %s left: ", step->number, 100 * step->progress,
         time_left(terminal, step->progress).text);
  if (has_load_measure(deck)) append(&line, "%s", describe_load_factor(deck, step->load_factor).text);
  else append(&line, "force %.5g", step->force);
  append(&line, ", damage %.3f", step->max_damage);
  if (deck->failure_count && !wl_is_sampled(deck->failures)) append(&line, ", pf %.2g", wl_step_probability(step, 0));
  printf("\r%.*s\033[K", screen_width() - 1, line.text);
}

void wl_terminal_step(WlTerminal *terminal, const WlResults *results)
{
  wl_terminal_warn(terminal, results);
  if (!terminal->prints || terminal->quiet) return;
  const WlStep *step = &results->history.steps[results->history.count - 1];
  if (!terminal->live && terminal->rows++ == 0) print_heading(results->deck);
  if (terminal->live) print_live_line(terminal, results->deck, step);
  else print_row(terminal, results->deck, step);
  terminal->line_open = terminal->live;
  fflush(stdout);
}

void wl_terminal_sampling(WlTerminal *terminal, const char *entry, int done, int expected, double seconds_left)
{
  if (!terminal->prints || terminal->quiet || wl_clock() < terminal->next_bar) return;
  const double pause = fmax(BAR_SECONDS, (wl_clock() - terminal->started) / BAR_WIDTH);
  terminal->next_bar = wl_clock() + (terminal->live ? 0 : pause);
  Phrase line        = {""};
  append(&line, "%s [", entry);
  for (int i = 0; i < BAR_WIDTH; i++)
    append(&line, "%c", (double)i * expected < (double)done * BAR_WIDTH - 1 ? '#' : '.');
  append(&line, "] %d of about %d solutions, %s left", done, expected, duration(done > 1 ? seconds_left : NAN).text);
  if (terminal->live) printf("\r%.*s\033[K", screen_width() - 1, line.text);
  else puts(line.text);
  terminal->line_open = terminal->live;
  fflush(stdout);
}

static Phrase describe_load(const WlResults *results, WlLoad load)
{
  const WlDeck *deck = results->deck;
  Phrase phrase      = {""};
  Phrase stress_unit = {""};
  if (*deck->units.force && *deck->units.length) append(&stress_unit, "%s/%s^2", deck->units.force, deck->units.length);
  if (!wl_load_is_known(load)) return (Phrase){"not reached"};
  append(&phrase, "%s", describe_load_factor(deck, load.load_factor).text);
  if (load.force == 0 || wl_rising_water(deck)) return phrase; /* a pure moment has no force, and a level needs none */
  append(&phrase, ", force %s", quantity(load.force, deck->units.force).text);
  if (results->whole_force_factor != 1)
    append(&phrase, ", whole force %s", quantity(wl_results_whole_force(results, load.force), deck->units.force).text);
  const double stress = wl_results_nominal_stress(results, load.force);
  if (isfinite(stress)) append(&phrase, ", nominal stress %s", quantity(stress, stress_unit.text).text);
  return phrase;
}

static void say_capacity(WlTerminal *terminal, const WlResults *results)
{
  const WlCapacity *capacity = &results->capacity;
  const WlLoad highest       = wl_results_highest_load(results);
  if (capacity->has_first_peak && capacity->first_peak.load_factor != highest.load_factor)
    wl_terminal_say(terminal, "First peak: %s", describe_load(results, capacity->first_peak).text);
  if (wl_load_is_known(wl_results_peak(results)))
    wl_terminal_say(terminal, "Peak: %s", describe_load(results, highest).text);
  else
    wl_terminal_say(terminal, "Peak: not reached; the body carries at least %s", describe_load(results, highest).text);
  wl_terminal_say(terminal, "%s", wl_ending_sentence(results));
  if (capacity->distorted)
    wl_terminal_say(
        terminal,
        "From step %d on the displacements are meaningless: they are no longer small, or a part has come loose",
        capacity->first_distorted);
}

static void say_path(WlTerminal *terminal, const WlResults *results)
{
  const WlDeck *deck = results->deck;
  const WlStep *last = &results->history.steps[results->history.count - 1];
  wl_terminal_say(terminal, "Last step: %s", describe_load(results, wl_step_load(last)).text);
  for (int i = 0; i < deck->gauge_count; i++)
    wl_terminal_say(terminal, "  %-18s %s", deck->gauges[i].name, quantity(last->gauges[i], "").text);
  if (wl_results_seek_capacity(results)) say_capacity(terminal, results);

  int count;
  WlEvent *events = wl_history_events(&results->history, &count);
  for (int i = 0; i < count && i < MOST_EVENTS; i++)
    wl_terminal_say(terminal, "Stability: %s by step %d, at %s", wl_event_name(events[i].kind), events[i].step,
                    describe_load(results, events[i].load).text);
  if (count > MOST_EVENTS)
    wl_terminal_say(terminal, "Stability: %d more event%s in the summary", count - MOST_EVENTS,
                    plural(count - MOST_EVENTS));
  free(events);
}

static void say_sections(WlTerminal *terminal, const WlResults *results)
{
  const WlDeck *deck = results->deck;
  const WlStep *step = wl_sections_step(results);
  Phrase moment_unit = {""};
  if (*deck->units.force && *deck->units.length) append(&moment_unit, "%s %s", deck->units.force, deck->units.length);
  for (int i = 0; i < deck->section_count; i++) {
    const double *values = wl_section_values(deck, step, i);
    wl_terminal_say(terminal, "Section \"%s\" at step %d (%s), %s:", deck->sections[i].name, step->number,
                    wl_sections_step_words(results), describe_load_factor(deck, step->load_factor).text);
    wl_terminal_say(terminal, "  normal force %s, shear force %s, moment %s",
                    quantity(values[WL_NORMAL_FORCE], deck->units.force).text,
                    quantity(values[WL_SHEAR_FORCE], deck->units.force).text,
                    quantity(values[WL_MOMENT], moment_unit.text).text);
    Phrase line = {""};
    append(&line, "eccentricity %s, cracked %.3g%%", quantity(values[WL_ECCENTRICITY], deck->units.length).text,
           100 * values[WL_CRACKED_FRACTION]);
    if (values[WL_UPLIFT] != 0) append(&line, ", uplift %s", quantity(values[WL_UPLIFT], deck->units.force).text);
    if (!isnan(values[WL_SLIDING_FACTOR])) append(&line, ", sliding factor %.4g", values[WL_SLIDING_FACTOR]);
    wl_terminal_say(terminal, "  %s", line.text);
  }
}

static void say_reason(WlTerminal *terminal, const WlReasons *reasons, const char *key)
{
  const char *text = wl_reason_for(reasons, key);
  if (text) wl_terminal_say(terminal, "  missing %s: %s", key, text);
}

/* The interval is in the water's level, or in the force, unless the load factor has a meaning of its own. */
static void say_sampled_load(WlTerminal *terminal, const WlResults *results, const char *label, WlLoad load,
                             const WlLoad interval[2])
{
  const WlDeck *deck  = results->deck;
  const bool by_force = load.force != 0 && !has_load_measure(deck);
  const char *unit    = by_force                ? deck->units.force
                        : wl_rising_water(deck) ? deck->units.length
                                                : wl_load_factor_unit(deck);
  if (!wl_load_is_known(load)) return;
  double ends[2];
  for (int i = 0; i < 2; i++) {
    ends[i] = by_force ? interval[i].force : interval[i].load_factor;
    if (wl_rising_water(deck)) ends[i] = wl_water_level(deck, ends[i]);
  }
  wl_terminal_say(terminal, "  %-18s %s (95%%: %.5g to %s)", label, describe_load(results, load).text, ends[0],
                  quantity(ends[1], unit).text);
}

static void say_collapse(WlTerminal *terminal, const WlResults *results, const char *name,
                         const WlFailureAnswers *answers)
{
  const WlSampledAnswers *sampled = &answers->sampled;
  Phrase precision                = {""};
  if (isfinite(sampled->widest_interval))
    append(&precision, "; the widest interval is +-%.2g%%", 100 * sampled->widest_interval);
  wl_terminal_say(terminal, "Collapse \"%s\": %d solutions, tolerance %s%s", name, sampled->solves,
                  sampled->tolerance_met ? "met" : "not met", precision.text);
  say_sampled_load(terminal, results, "mean peak", answers->mean, sampled->mean_interval);
  if (isfinite(answers->cov)) wl_terminal_say(terminal, "  %-18s %.2g", "CoV", answers->cov);
  for (const WlQuantile *quantile = answers->quantiles; quantile < answers->quantiles + answers->quantile_count;
       quantile++) {
    Phrase label = {""};
    append(&label, "pf = %g", quantile->probability);
    say_sampled_load(terminal, results, label.text, quantile->load, quantile->interval);
  }
  if (isfinite(sampled->tail_modulus)) wl_terminal_say(terminal, "  %-18s %.3g", "tail modulus", sampled->tail_modulus);
  say_reason(terminal, &answers->reasons, "mean");
  say_reason(terminal, &answers->reasons, "quantiles");
}

static void say_failure(WlTerminal *terminal, const WlResults *results, const char *name,
                        const WlFailureAnswers *answers)
{
  wl_terminal_say(terminal, "Failure \"%s\": probability %.4g at the last step", name, answers->pf);
  if (wl_load_is_known(answers->mean))
    wl_terminal_say(terminal, "  %-18s %s", "mean strength", describe_load(results, answers->mean).text);
  if (isfinite(answers->cov)) wl_terminal_say(terminal, "  %-18s %.4g", "CoV", answers->cov);
  for (int i = 0; i < answers->quantile_count; i++)
    if (wl_load_is_known(answers->quantiles[i].load))
      wl_terminal_say(terminal, "  pf = %-13g %s", answers->quantiles[i].probability,
                      describe_load(results, answers->quantiles[i].load).text);
  if (answers->probability_at_peak > 0)
    wl_terminal_say(terminal, "  %-18s %.4g", "left at the peak", answers->probability_at_peak);
  const WlMeshError *mesh = &results->accuracy.entries[answers - results->answers.failures];
  if (isfinite(mesh->error))
    wl_terminal_say(terminal, "  %-18s %s%s", "mesh error", wl_percent_text(mesh->error).text,
                    mesh->elastic_only ? ", in the elastic field; mesh.adapt checks the softening too" : "");
  say_reason(terminal, &answers->reasons, "mesh_error");
  say_reason(terminal, &answers->reasons, "mean");
  say_reason(terminal, &answers->reasons, "quantiles");
  say_reason(terminal, &answers->reasons, "load_factor");
}

static void say_lifetime(WlTerminal *terminal, const char *unit, const WlLifetimeAnswers *lifetime)
{
  wl_terminal_say(terminal, "Lifetime: mean %s", quantity(lifetime->mean, unit).text);
  for (const WlLifetimePoint *point = lifetime->quantiles; point < lifetime->quantiles + lifetime->quantile_count;
       point++)
    wl_terminal_say(terminal, "  pf = %-13g after %s", point->probability, quantity(point->time, unit).text);
  for (int i = 0; i < lifetime->time_count; i++)
    wl_terminal_say(terminal, "  pf = %-13.4g after %s", lifetime->times[i].probability,
                    quantity(lifetime->times[i].time, unit).text);
  say_reason(terminal, &lifetime->reasons, "mean");
  say_reason(terminal, &lifetime->reasons, "quantiles");
}

static void say_reliability(WlTerminal *terminal, double target, const WlAnswers *answers)
{
  const WlReliability *reliability = &answers->reliability;
  wl_terminal_say(terminal, "Reliability: pf %s, beta %s, theta %s; safety factor %s for pf = %g",
                  quantity(reliability->pf, "").text, quantity(reliability->beta, "").text,
                  quantity(reliability->theta, "").text, quantity(reliability->safety_factor, "").text, target);
  if (isfinite(reliability->hasofer_lind))
    wl_terminal_say(terminal, "  %-18s %.4g", "Hasofer-Lind index", reliability->hasofer_lind);
  say_reason(terminal, &answers->reliability_reasons, "pf");
  say_reason(terminal, &answers->reliability_reasons, "beta");
  say_reason(terminal, &answers->reliability_reasons, "theta");
  say_reason(terminal, &answers->reliability_reasons, "safety_factor");
}

static void say_statistics(WlTerminal *terminal, const WlResults *results)
{
  const WlDeck *deck       = results->deck;
  const WlAnswers *answers = &results->answers;
  for (int i = 0; i < answers->failure_count; i++)
    (answers->failures[i].sampled.given ? say_collapse : say_failure)(terminal, results, deck->failures[i].name,
                                                                      &answers->failures[i]);
  if (deck->lifetime.given) say_lifetime(terminal, deck->units.time, &answers->lifetime);
  if (deck->reliability.given) say_reliability(terminal, deck->reliability.target, answers);
}

static void say_tests(WlTerminal *terminal, const WlResults *results)
{
  for (int i = 0; results->tests && i < results->deck->test_count; i++) {
    const WlTestComparison comparison = wl_compare_with_test(results, i);
    char *text                        = wl_comparison_text(&comparison);
    wl_terminal_say(terminal, "Against %s", text);
    free(text);
    free(comparison.computed.points);
  }
}

void wl_terminal_end(WlTerminal *terminal, const WlResults *results, const char *folder)
{
  wl_terminal_warn(terminal, results);
  wl_terminal_say(terminal, "%s", "");
  if (results->history.count) say_path(terminal, results);
  if (results->history.count) say_sections(terminal, results);
  if (results->history.count) say_tests(terminal, results);
  if (results->answers.failure_count) say_statistics(terminal, results);
  const int steps    = results->history.count;
  const int warnings = results->warnings.count;
  Phrase totals      = {""};
  append(&totals, "%d step%s, %s", steps, plural(steps), duration(results->timings.total).text);
  if (warnings) append(&totals, ", %d warning%s", warnings, plural(warnings));
  wl_terminal_say(terminal, "%s%s%s", totals.text, folder ? "; the results are in " : "", folder ? folder : "");
}
