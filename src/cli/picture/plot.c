#include "picture/plot.h"

#include <math.h>

#include "base/index.h"
#include "picture/axis.h"
#include "picture/colour.h"

enum { WIDTH = 1060, HEIGHT = 600, LEGEND_ROW = 24 };

static const Frame frame = {100, 56, 560, 480};

static bool is_plottable(double value) {
  return value > 1e-150 && value < 1e150;
}

static void widen(Axis *axis, int count, const double *values) {
  /* Wide enough that one of 1, 2 and 5 times a power of ten falls on the axis. */
  static const double margin = 1.6;
  for (int i = 0; i < count; i++)
    if (is_plottable(values[i])) {
      axis->low = fmin(axis->low, values[i] / margin);
      axis->high = fmax(axis->high, values[i] * margin);
    }
}

static Axis make_axis(const Plot *plot, Side side) {
  Axis axis = {frame, side, NAN, NAN, true};
  if (side == SIDE_BOTTOM)
    widen(&axis, plot->points, plot->x);
  else
    for (int i = 0; i < plot->curve_count; i++)
      widen(&axis, plot->points, plot->curves[i].y);
  if (isnan(axis.low))
    widen(&axis, 1, (const double[]){1});
  return axis;
}

static void choose_pen(cairo_t *canvas, const Curve *curve) {
  /* Golden-ratio steps keep any number of colours apart; the lightest are too pale for lines. */
  canvas_colour(canvas, colour_map(0.8 * fmod(0.25 + 0.618 * curve->colour, 1)));
  cairo_set_dash(canvas, (const double[]){7, 5}, curve->dashed ? 2 : 0, 0);
  cairo_set_line_width(canvas, 2);
}

static void draw_curve(cairo_t *canvas, const Plot *plot, const Curve *curve, const Axis *x_axis,
                       const Axis *y_axis) {
  double last_x = NAN, last_y = NAN;
  for (int i = 0; i < plot->points; i++) {
    if (!is_plottable(curve->y[i]) || !is_plottable(plot->x[i]))
      continue;
    const double x = axis_position(x_axis, plot->x[i]), y = axis_position(y_axis, curve->y[i]);
    if (!isnan(last_x))
      canvas_line(canvas, last_x, last_y, x, y);
    cairo_arc(canvas, x, y, 4, 0, 2 * M_PI);
    cairo_fill(canvas);
    last_x = x;
    last_y = y;
  }
}

static void draw_legend_row(cairo_t *canvas, const Curve *curve, int row) {
  const double x = frame.left + frame.width + 20, y = frame.top + 10 + LEGEND_ROW * row;
  canvas_line(canvas, x, y, x + 31, y);
  canvas_colour(canvas, CANVAS_INK);
  canvas_text(canvas, x + 40, y, ALIGN_LEFT, "%s", curve->label);
}

gslg_status picture_plot(const Plot *plot, const char *path, gslg_error *error) {
  const Axis x_axis = make_axis(plot, SIDE_BOTTOM), y_axis = make_axis(plot, SIDE_LEFT);
  const int legend_height = (int)frame.top + LEGEND_ROW * (plot->curve_count + 1);
  LOCAL_CANVAS(canvas, WIDTH, MAX(legend_height, HEIGHT));
  canvas_outline(canvas, frame);
  for (int i = 0; i < plot->points; i++)
    if (is_plottable(plot->x[i]))
      axis_mark(canvas, &x_axis, plot->x[i], 3);
  axis_draw(canvas, &y_axis);
  axis_title(canvas, &x_axis, plot->x_title);
  axis_title(canvas, &y_axis, plot->y_title);
  canvas_text(canvas, frame.left + frame.width / 2, frame.top - 38, ALIGN_CENTRE, "%s",
              plot->title);
  for (int i = 0; i < plot->curve_count; i++) {
    choose_pen(canvas, &plot->curves[i]);
    draw_curve(canvas, plot, &plot->curves[i], &x_axis, &y_axis);
    draw_legend_row(canvas, &plot->curves[i], i);
  }
  return canvas_save(canvas, path, error);
}
