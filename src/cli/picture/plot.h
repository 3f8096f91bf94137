/* Curves on logarithmic axes. */
#pragma once

#include "base/error.h"

typedef struct {
  const char *label;
  const double *y; /* a value that is not positive and finite is left out */
  int colour;      /* curves with the same number share one */
  bool dashed;
} Curve;

typedef struct {
  const char *title, *x_title, *y_title;
  int points, curve_count;
  const double *x; /* positive; each gets a tick */
  const Curve *curves;
} Plot;

/* Writes a PNG. */
gslg_status picture_plot(const Plot *plot, const char *path, gslg_error *error);
