#include "picture/axis.h"

#include <math.h>

enum { TICK_LENGTH = 5, MOST_TICKS = 32 };

double axis_position(const Axis *axis, double value) {
  const double fraction = axis->logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                                            : (value - axis->low) / (axis->high - axis->low);
  return axis->side == SIDE_BOTTOM ? axis->frame.left + fraction * axis->frame.width
                                   : axis->frame.top + (1 - fraction) * axis->frame.height;
}

void axis_mark(cairo_t *canvas, const Axis *axis, double value, int digits) {
  const Frame *frame = &axis->frame;
  const double at = floor(axis_position(axis, value)) + 0.5;
  if (axis->side == SIDE_BOTTOM) {
    const double y = frame->top + frame->height;
    canvas_line(canvas, at, y, at, y + TICK_LENGTH);
    canvas_text(canvas, at, y + 17, ALIGN_CENTRE, "%.*g", digits, value);
    return;
  }
  const bool left = axis->side == SIDE_LEFT;
  const double x = left ? frame->left : frame->left + frame->width, outwards = left ? -1 : 1;
  canvas_line(canvas, x, at, x + outwards * TICK_LENGTH, at);
  canvas_text(canvas, x + outwards * 9, at, left ? ALIGN_RIGHT : ALIGN_LEFT, "%.*g", digits, value);
}

/* The least of 1, 2 and 5 times a power of ten that reaches `least`. */
static double round_spacing(double least) {
  const double power = pow(10, floor(log10(least))), ratio = least / power;
  return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static void draw_linear(cairo_t *canvas, const Axis *axis) {
  const double ticks = axis->side == SIDE_BOTTOM ? axis->frame.width / 80 : axis->frame.height / 50;
  const double spacing = round_spacing((axis->high - axis->low) / fmax(ticks, 3));
  const double largest = fmax(fabs(axis->low), fabs(axis->high));
  const int digits = (int)fmin(fmax(ceil(log10(largest / spacing)) + 1, 5), 15);
  const double first = ceil(axis->low / spacing - 1e-6);
  for (int i = 0; i < MOST_TICKS && first + i <= axis->high / spacing + 1e-6; i++)
    axis_mark(canvas, axis, (first + i) * spacing, digits);
}

static void draw_logarithmic(cairo_t *canvas, const Axis *axis) {
  static const double multiples[] = {1, 2, 5};
  const double decades = log10(axis->high / axis->low);
  const int stride = (int)ceil(decades / 12), per_decade = decades < 3 ? 3 : 1;
  for (int power = (int)floor(log10(axis->low)); power <= log10(axis->high); power += stride)
    for (int i = 0; i < per_decade; i++) {
      const double value = multiples[i] * pow(10, power);
      if (value >= axis->low && value <= axis->high)
        axis_mark(canvas, axis, value, 3);
    }
}

void axis_draw(cairo_t *canvas, const Axis *axis) {
  if (axis->logarithmic)
    draw_logarithmic(canvas, axis);
  else
    draw_linear(canvas, axis);
}

void axis_title(cairo_t *canvas, const Axis *axis, const char *title) {
  const Frame *frame = &axis->frame;
  if (axis->side == SIDE_BOTTOM)
    canvas_text(canvas, frame->left + frame->width / 2, frame->top + frame->height + 40,
                ALIGN_CENTRE, "%s", title);
  else if (axis->side == SIDE_LEFT)
    canvas_text(canvas, frame->left - 9, frame->top - 22, ALIGN_RIGHT, "%s", title);
  else
    canvas_text(canvas, frame->left, frame->top - 22, ALIGN_LEFT, "%s", title);
}
