#include "output/report/drawings.h"

#include "output/report/plot.h"
#include "output/section_results.h"

enum { MAX_ORIGINS = 2000 };

/* In pixels, at each end. */
static const double SECTION_OVERHANG = 20;

/* The reservoir is on one side if its faces' middle is off that of the view by more than half this share of it. */
static const double SIDE_OFFSET = 0.05;

static const char *const damage_colours[WL_DAMAGE_SHADES] = {"#fde9a9", "#fdc871", "#fb9a48",
                                                             "#ec622f", "#c42a26", "#6d0c22"};

static const struct {
  const char *name, *colour;
} joint_styles[] = {[WL_JOINT_CLOSED]  = {"joint closed", "#8794a1"},
                    [WL_JOINT_SLIPPED] = {"has slipped", "#009e73"},
                    [WL_JOINT_OPEN]    = {"open", "#8e24aa"}};

#define WATER_COLOUR "#cfe6f7"

/* An edge not yet drawn that starts where `edge` ends, or NULL. */
static const WlSketchEdge *following_edge(const WlSketch *sketch, const WlSketchEdge *edge, const bool *drawn)
{
  const WlSketchEdge key  = {edge->material, {edge->to[0], edge->to[1]}, {0}};
  const WlSketchEdge *end = sketch->edges + sketch->edge_count;
  const WlSketchEdge *next =
      bsearch(&key, sketch->edges, (size_t)sketch->edge_count, sizeof key, wl_compare_edge_starts);
  while (next && next > sketch->edges && wl_compare_edge_starts(next - 1, &key) == 0) next--;
  for (; next && next < end && wl_compare_edge_starts(next, &key) == 0; next++)
    if (!drawn[next - sketch->edges]) return next;
  return NULL;
}

/* Skips the corners that lie within a pixel of the last one drawn. */
static void draw_loop(const WlSketch *sketch, const WlSketchEdge *edge, bool *drawn, FILE *stream)
{
  const int *pen = edge->from;
  fprintf(stream, "M%d %d", pen[0], pen[1]);
  for (; edge; edge = following_edge(sketch, edge, drawn)) {
    drawn[edge - sketch->edges] = true;
    if (abs(edge->to[0] - pen[0]) + abs(edge->to[1] - pen[1]) < WL_SUBPIXELS) continue;
    fprintf(stream, "l%d %d", edge->to[0] - pen[0], edge->to[1] - pen[1]);
    pen = edge->to;
  }
  fputc('z', stream);
}

static void draw_outline(const WlSketch *sketch, bool filled, FILE *stream)
{
  static const char *const tints[] = {"#edf1f5", "#e0dfd9", "#dde8e1", "#e6e0ea"};
  bool *drawn                      = WL_NEW(bool, sketch->edge_count);
  for (int i = 0; i < sketch->edge_count;) {
    const int material = sketch->edges[i].material;
    fprintf(stream, "<path transform=\"scale(%g)\" fill=\"%s\" stroke=\"#455362\" stroke-width=\"%d\" d=\"",
            1.0 / WL_SUBPIXELS, filled ? tints[material % WL_COUNT(tints)] : "none", filled ? 0 : WL_SUBPIXELS);
    for (; i < sketch->edge_count && sketch->edges[i].material == material; i++)
      if (!drawn[i]) draw_loop(sketch, &sketch->edges[i], drawn, stream);
    fputs("\"/>", stream);
  }
  free(drawn);
}

static void begin_figure(const WlSketch *sketch, const char *title, WlPage *page)
{
  wl_page_block(page, "", "");
  wl_page_put(page, "<figure class=\"drawing\"><figcaption><b>", title, "</b></figcaption>");
  fprintf(page->stream, "<svg role=\"img\" viewBox=\"0 0 %d %d\"", WL_RASTER_WIDTH, sketch->height);
  wl_page_put(page, " aria-label=\"", title, "\">");
}

bool wl_sketch_has_cracks(const WlSketch *sketch)
{
  return wl_raster_reaches(&sketch->damage, 1) || wl_raster_reaches(&sketch->joints, WL_JOINT_CLOSED);
}

/* The reservoir lies behind the body, from its faces to the nearer edge of the picture. Says whether it shows. */
static bool draw_water(const WlSketch *sketch, const WlDeck *deck, const WlStep *step, FILE *stream)
{
  const WlLoadSpec *water = wl_drawn_water(deck);
  if (!water || water->up[sketch->axes[1]] != 1) return false;
  const int right = sketch->axes[0];
  double bottom_left[2], top_right[2];
  WlBox box                 = sketch->wet;
  box.high[sketch->axes[1]] = water->level + water->rise * step->load_factor;
  const double offset       = box.low[right] + box.high[right] - sketch->view.low[right] - sketch->view.high[right];
  const double width        = sketch->view.high[right] - sketch->view.low[right];
  if (offset < -SIDE_OFFSET * width) box.low[right] = sketch->corner[0];
  if (offset > SIDE_OFFSET * width) box.high[right] = sketch->corner[0] + WL_RASTER_WIDTH / sketch->zoom;
  wl_sketch_pixel(sketch, box.low, bottom_left);
  wl_sketch_pixel(sketch, box.high, top_right);
  if (top_right[1] >= bottom_left[1]) return false;
  fprintf(stream, "<path fill=\"" WATER_COLOUR "\" d=\"M%.1f %.1fH%.1fV%.1fH%.1fz\"/>", bottom_left[0], bottom_left[1],
          top_right[0], fmax(top_right[1], 0), bottom_left[0]);
  return true;
}

/* In a plane model, a dashed line as long as the section, about its centroid. */
static void draw_section(const WlSketch *sketch, const WlDeck *deck, const WlStep *step, int section, FILE *stream)
{
  const double *values = wl_section_values(deck, step, section);
  const double *normal = deck->sections[section].normal;
  const double length  = values[WL_SECTION_AREA] / deck->thickness * sketch->zoom + 2 * SECTION_OVERHANG;
  if (isnan(length)) return;
  double middle[2];
  wl_sketch_pixel(sketch, values + WL_SECTION_CENTROID, middle);
  fprintf(stream, "<path stroke=\"#1c2733\" stroke-dasharray=\"7 5\" d=\"M%.1f %.1fl%.1f %.1f\"/>",
          middle[0] - normal[1] * length / 2, middle[1] - normal[0] * length / 2, normal[1] * length,
          normal[0] * length);
}

static void draw_key(const char *colour, const char *label, WlPage *page)
{
  fprintf(page->stream, "<span><svg width=\"14\" height=\"14\"><path d=\"M0 0h14v14H0z\" fill=\"%s\"/></svg>", colour);
  wl_page_put(page, "", label, "</span>");
}

static void draw_legend(const WlSketch *sketch, bool has_water, bool has_sections, WlPage *page)
{
  fputs("<div class=\"legend\">", page->stream);
  for (int shade = 0; shade < WL_DAMAGE_SHADES && wl_raster_reaches(&sketch->damage, 1); shade++)
    draw_key(damage_colours[shade],
             shade ? WL_PAGE_TEXT(page, "over %g", wl_damage_shade_start(shade)) : "damage over 0", page);
  for (int condition = WL_JOINT_CLOSED; condition <= WL_JOINT_OPEN && sketch->joints.pixels; condition++)
    draw_key(joint_styles[condition].colour, joint_styles[condition].name, page);
  if (has_water) draw_key(WATER_COLOUR, "reservoir", page);
  if (has_sections) fputs("<span>– – sections</span>", page->stream);
  fputs("</div>", page->stream);
}

void wl_draw_cracks(const WlSketch *sketch, const char *title, const WlDeck *deck, const WlStep *step, WlPage *page)
{
  FILE *stream            = page->stream;
  const bool has_sections = sketch->edges && deck->section_count > 0;
  begin_figure(sketch, title, page);
  const bool has_water = draw_water(sketch, deck, step, stream);
  draw_outline(sketch, true, stream);
  wl_raster_draw(&sketch->body, 1, "#e9e8e3", stream);
  wl_raster_draw(&sketch->body, 2, "#d5dde6", stream);
  /* A closed joint that is seen face on must not hide the damage. */
  wl_raster_draw(&sketch->joints, WL_JOINT_CLOSED, joint_styles[WL_JOINT_CLOSED].colour, stream);
  for (int shade = 0; shade < WL_DAMAGE_SHADES; shade++)
    wl_raster_draw(&sketch->damage, shade + 1, damage_colours[shade], stream);
  draw_outline(sketch, false, stream);
  for (int s = 0; has_sections && s < deck->section_count; s++) draw_section(sketch, deck, step, s, stream);
  for (int condition = WL_JOINT_SLIPPED; condition <= WL_JOINT_OPEN; condition++)
    wl_raster_draw(&sketch->joints, condition, joint_styles[condition].colour, stream);
  fputs("</svg>", stream);
  draw_legend(sketch, has_water, has_sections, page);
  fputs("</figure>", stream);
}

void wl_draw_failure_origins(const WlSketch *sketch, const char *title, const WlFailureAnswers *answers, int colour,
                             WlPage *page)
{
  const int count = answers->origin_count < MAX_ORIGINS ? answers->origin_count : MAX_ORIGINS;
  if (!count) return;
  begin_figure(sketch, title, page);
  draw_outline(sketch, true, page->stream);
  draw_outline(sketch, false, page->stream);
  fprintf(page->stream, "<path stroke=\"%s\" stroke-width=\"3\" stroke-opacity=\".75\" stroke-linecap=\"round\" d=\"",
          wl_plot_colour(colour));
  WlBox box = wl_empty_box();
  for (int i = 0; i < count; i++) {
    double pixel[3] = {0};
    wl_sketch_pixel(sketch, answers->origins[(int64_t)i * answers->origin_count / count], pixel);
    fprintf(page->stream, "M%.1f %.1fh.01", pixel[0], pixel[1]);
    box = wl_box_union(box, wl_point_box(pixel));
  }
  /* A ring draws the eye to dots that all but coincide. */
  if (wl_box_diagonal(&box) < 12)
    fprintf(page->stream, "\"/><circle cx=\"%.0f\" cy=\"%.0f\" r=\"16\" fill=\"none\" stroke-width=\"2\" stroke=\"%s",
            box.low[0], box.low[1], wl_plot_colour(colour));
  fprintf(page->stream,
          "\"/></svg><small>Each of the %d dots is where failure starts in one random structure.</small></figure>",
          count);
}
