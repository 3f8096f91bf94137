/* From the time of a run to a place among the frames of a series. */
#pragma once

#include "base/error.h"
#include "base/index.h"

typedef struct {
  Index count;
  const double *times; /* of the frames, ascending */
  double first, last;  /* the times of the run at which the first and the last frame hold */
  bool repeats;
} Playback;

/* The frame before time t, and how far t is on the way to the next. */
gslg_status playback_find(const Playback *playback, double t, Index *frame, double *part,
                          gslg_error *error);
