#include "picture/chart.h"

#include <math.h>

#include "base/index.h"
#include "picture/axis.h"

enum { MARGIN_LEFT = 110, MARGIN_TOP = 40, MARGIN_RIGHT = 290, MARGIN_BOTTOM = 56 };
enum { WIDTH = 640, HEIGHT = 250, PITCH = MARGIN_TOP + HEIGHT + 30, LEGEND_ROW = 22 };

static void choose_pen(cairo_t *canvas, const Line *line) {
  /* After Okabe and Ito: these stay apart for colour-blind readers. */
  static const uint32_t colours[] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                     0xE69F00, 0x56B4E9, 0x888888};
  const int count = LENGTH(colours);
  canvas_colour(canvas, line->colour == CHART_INK ? CANVAS_INK : colours[line->colour % count]);
  cairo_set_dash(canvas, (const double[]){7, 6}, line->dashed ? 2 : 0, 0);
  cairo_set_line_width(canvas, 2);
}

static Axis value_axis(const Panel *panel, Frame frame) {
  double low = NAN, high = NAN;
  for (int i = 0; i < panel->line_count; i++) {
    low = fmin(low, panel->lines[i]->trace.low);
    high = fmax(high, panel->lines[i]->trace.high);
  }
  if (isnan(low))
    low = high = 0;
  const double least = fmax(panel->least_range, 1e-3 * fmax(fabs(low), fabs(high)));
  const double range = fmax(high - low, least), middle = (low + high) / 2;
  const double reach = range < 1e-290 ? 1 : 0.55 * range;
  return (Axis){frame, SIDE_LEFT, middle - reach, middle + reach, false};
}

/* The round cap makes a dot of a point between two gaps. */
static void draw_trace(cairo_t *canvas, const Trace *trace, const Axis *time, const Axis *value) {
  for (int i = 0; i < trace->count; i++) {
    const TraceBin *bin = &trace->bins[i];
    if (isnan(bin->low.y)) {
      cairo_new_sub_path(canvas);
      continue;
    }
    const bool rises = bin->low.x < bin->high.x;
    const TracePoint first = rises ? bin->low : bin->high, last = rises ? bin->high : bin->low;
    cairo_line_to(canvas, axis_position(time, first.x), axis_position(value, first.y));
    cairo_line_to(canvas, axis_position(time, last.x), axis_position(value, last.y));
  }
  cairo_stroke(canvas);
}

static void draw_legend_row(cairo_t *canvas, Frame frame, const Line *line, int row) {
  const double x = frame.left + frame.width + 20, y = frame.top + 10 + LEGEND_ROW * row;
  canvas_line(canvas, x, y, x + 33, y);
  canvas_colour(canvas, CANVAS_INK);
  canvas_text(canvas, x + 42, y, ALIGN_LEFT, "%s", line->label);
}

static void draw_panel(cairo_t *canvas, const Panel *panel, const Axis *time) {
  const Frame frame = time->frame;
  const Axis value = value_axis(panel, frame);
  canvas_outline(canvas, frame);
  axis_draw(canvas, time);
  axis_draw(canvas, &value);
  canvas_text(canvas, frame.left, frame.top - 16, ALIGN_LEFT, "%s", panel->title);
  cairo_save(canvas);
  cairo_set_line_cap(canvas, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(canvas, CAIRO_LINE_JOIN_ROUND);
  for (int i = 0; i < panel->line_count; i++) {
    choose_pen(canvas, panel->lines[i]);
    draw_trace(canvas, &panel->lines[i]->trace, time, &value);
    draw_legend_row(canvas, frame, panel->lines[i], i);
  }
  cairo_restore(canvas);
}

gslg_status picture_chart(const Chart *chart, const char *path, gslg_error *error) {
  const int last_top = MARGIN_TOP + PITCH * (chart->panel_count - 1);
  LOCAL_CANVAS(canvas, MARGIN_LEFT + WIDTH + MARGIN_RIGHT, last_top + HEIGHT + MARGIN_BOTTOM);
  const double end = chart->end > chart->start ? chart->end : 2 * chart->start + 1;
  Axis time = {{MARGIN_LEFT, 0, WIDTH, HEIGHT}, SIDE_BOTTOM, chart->start, end, false};
  for (int i = 0; i < chart->panel_count; i++) {
    time.frame.top = MARGIN_TOP + PITCH * i;
    draw_panel(canvas, &chart->panels[i], &time);
  }
  axis_title(canvas, &time, "time");
  return canvas_save(canvas, path, error);
}
