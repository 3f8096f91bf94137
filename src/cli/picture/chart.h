/* Panels of curves, one above the other, over the same span of time. */
#pragma once

#include "picture/trace.h"

enum { PANEL_MOST_LINES = 11, CHART_INK = -1 };

typedef struct {
  const char *label;
  Trace trace;
  int colour; /* lines with the same number share one; CHART_INK is black */
  bool dashed;
} Line;

typedef struct {
  const char *title;
  const Line *lines[PANEL_MOST_LINES];
  int line_count;
  double least_range; /* of the upright axis, so that round-off does not fill it */
} Panel;

typedef struct {
  double start, end;
  const Panel *panels;
  int panel_count;
} Chart;

/* Writes a PNG. */
gslg_status picture_chart(const Chart *chart, const char *path, gslg_error *error);
