/* Ticks and numbers along a side of a frame. */
#pragma once

#include "picture/canvas.h"

typedef enum { SIDE_BOTTOM, SIDE_LEFT, SIDE_RIGHT } Side;

/* Values rise to the right, or upwards. */
typedef struct {
  Frame frame;
  Side side;
  double low, high;
  bool logarithmic;
} Axis;

/* The canvas coordinate of a value. */
double axis_position(const Axis *axis, double value);

/* One tick with its number. */
void axis_mark(cairo_t *canvas, const Axis *axis, double value, int digits);

/* Ticks at round values. */
void axis_draw(cairo_t *canvas, const Axis *axis);

/* Under a bottom axis, and above an upright one. */
void axis_title(cairo_t *canvas, const Axis *axis, const char *title);
