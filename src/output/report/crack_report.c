#include "output/report/crack_report.h"

#include "output/report/drawings.h"
#include "output/section_results.h"

enum { MAX_ORIGIN_FIGURES = 4 };

static double drawn_level(const WlDeck *deck, const WlStep *step)
{
  const WlLoadSpec *water = wl_drawn_water(deck);
  return water ? water->level + water->rise * step->load_factor : NAN;
}

/* Two elevations and a plan of a solid, whose upright axis is the water's, or else z. */
static PetscErrorCode create_views(const WlModel *model, const WlState *state, WlCrackPictures *pictures)
{
  PetscFunctionBeginUser;
  const WlLoadSpec *water = wl_drawn_water(model->deck);
  int up                  = model->dimension - 1;
  for (int axis = 0; water && model->dimension == 3 && axis < 3; axis++)
    if (water->up[axis] > 0.5) up = axis;
  const int first      = up == 0 ? 1 : 0;
  const int second     = 3 - up - first;
  const int axes[3][2] = {{first, up}, {second, up}, {first, second}};
  pictures->view_count = model->dimension == 2 ? 1 : 3;
  for (int v = 0; v < pictures->view_count; v++)
    PetscCall(wl_sketch_create(model, state, axes[v], drawn_level(model->deck, pictures->step), &pictures->views[v]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_crack_pictures_create(const WlModel *model, const WlState *last, const WlPeakState *peak,
                                        const WlResults *results, WlCrackPictures *pictures)
{
  PetscFunctionBeginUser;
  const WlHistory *history = &results->history;
  *pictures                = (WlCrackPictures){0};
  if (history->count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  pictures->step = &history->steps[history->count - 1];
  if (model->dimension == 2)
    PetscCall(wl_sketch_create(model, last, (int[2]){0, 1}, drawn_level(model->deck, pictures->step), &pictures->last));
  if (!peak || !peak->state.displacement) PetscFunctionReturn(PETSC_SUCCESS);

  const bool earlier = wl_load_is_known(wl_results_peak(results)) && peak->index < history->count - 1;
  if (earlier) pictures->step = &history->steps[peak->index];
  if (earlier || model->dimension == 3) PetscCall(create_views(model, earlier ? &peak->state : last, pictures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_crack_pictures_free(WlCrackPictures *pictures)
{
  wl_sketch_free(&pictures->last);
  for (int v = 0; v < pictures->view_count; v++) wl_sketch_free(&pictures->views[v]);
}

/* A resumed run, or `post`, may lack the state at the peak, and then has another's. */
static const char *moment_words(const WlReport *report, const WlStep *step)
{
  const WlResults *results = report->results;
  const bool at_peak       = wl_load_is_known(wl_results_peak(results)) && step == wl_sections_step(results);
  const char *name         = !at_peak                      ? step == report->last ? "the last step" : "an earlier step"
                             : results->capacity.collapsed ? "capacity"
                                                           : "the peak";
  return WL_PAGE_TEXT(report->page, "at %s: step %d, with %s", name, step->number,
                      wl_report_words(report, wl_step_load(step)));
}

static const char *subject(const WlDeck *deck)
{
  return deck->joint_count == 0 ? "Cracks" : wl_deck_softens(deck) ? "Cracks and joints" : "Joints";
}

static void draw_views(const WlReport *report, const WlCrackPictures *pictures)
{
  WlPage *page = report->page;
  for (const WlSketch *view = pictures->views; view < pictures->views + pictures->view_count; view++) {
    const char *title = WL_PAGE_TEXT(page, "%s %s", subject(report->deck), moment_words(report, pictures->step));
    if (pictures->view_count > 1)
      title = WL_PAGE_TEXT(page, "%s (%c across, %c up)", title, 'x' + view->axes[0], 'x' + view->axes[1]);
    if (wl_sketch_has_cracks(view)) wl_draw_cracks(view, title, report->deck, pictures->step, page);
  }
  if (pictures->view_count > 1)
    wl_page_note(page, "Each view looks through the whole body, and shows the worst state along the line of sight.");
}

void wl_write_cracks(const WlReport *report, const WlCrackPictures *pictures)
{
  WlPage *page             = report->page;
  const WlAnswers *answers = &report->results->answers;
  const bool plane         = wl_deck_dimension(report->deck) == 2;
  const bool has_origins   = plane && answers->failure_count && answers->failures->origin_count;
  if (!wl_sketch_has_cracks(&pictures->last) && !wl_sketch_has_cracks(pictures->views) && !has_origins) return;
  wl_page_heading(page, "Where it fails");
  draw_views(report, pictures);
  if (wl_sketch_has_cracks(&pictures->last)) {
    const char *title = report->deck->joint_count
                            ? WL_PAGE_TEXT(page, "%s %s", subject(report->deck), moment_words(report, report->last))
                            : "Damage at the last step";
    wl_draw_cracks(&pictures->last, title, report->deck, report->last, page);
  }
  for (int i = 0; plane && i < answers->failure_count && i < MAX_ORIGIN_FIGURES; i++)
    wl_draw_failure_origins(&pictures->last,
                            WL_PAGE_TEXT(page, "Failure origins by “%s”", report->deck->failures[i].name),
                            &answers->failures[i], i, page);
}
