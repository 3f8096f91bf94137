/* Errors without an exact solution, after Richardson. A level's error is its distance from the
 * finest level, plus what the finest would still change if its changes went on falling at the
 * observed order. */
#pragma once

#include "estimate/readings.h"

/* The arrays go by level; what a level is too early to have is NaN. */
typedef struct {
  const Quantity *quantity;
  double scale;                     /* of which changes and errors are parts */
  double values[STUDY_MAX_LEVELS];  /* at the end; of a field, its L2 norm */
  double changes[STUDY_MAX_LEVELS]; /* from the level before */
  double orders[STUDY_MAX_LEVELS];  /* at which the changes fall */
  double errors[STUDY_MAX_LEVELS];
  bool unsettled; /* the last change matters, and is hardly less than the one before */
} Estimate;

/* Fills an estimate for each quantity. `sizes` has each level's h or step, and falls. No order
 * above `highest_order` is relied on. */
void estimate_errors(const Readings *readings, const double *sizes, double highest_order,
                     Estimate *estimates);

/* Whether the levels differ by more than round-off. */
bool estimate_is_significant(const Estimate *estimate);
