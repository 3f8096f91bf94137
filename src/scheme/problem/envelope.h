/* The values that a species' data allow. By the maximum principle, it stays between the least and
 * the greatest of its initial and boundary values, but for what sources and reactions do. */
#pragma once

#include "scheme/problem/setting.h"

typedef struct {
  double low, high;    /* finite, and generous where something is added */
  double lower, upper; /* exact bounds; infinite on a side where anything is added */
} Envelope;

typedef struct {
  double min, max;
} Range;

static const Range EMPTY_RANGE = {INFINITY, -INFINITY};

static inline void range_include(Range *range, double value) {
  range->min = MIN(range->min, value);
  range->max = MAX(range->max, value);
}

static inline Envelope envelope_of(Range range) {
  return (Envelope){range.min, range.max, range.min, range.max};
}

/* The range of a species' initial data, between the nodes too. */
gslg_status envelope_start(const Setting *setting, int species, Envelope *envelope,
                           gslg_error *error);

/* For boundary values. */
void envelope_admit(Envelope *envelope, Range values);

/* For a step that adds amounts in this range. */
void envelope_supply(Envelope *envelope, Range amounts);

/* For a step that multiplies by positive factors in this range. */
void envelope_scale(Envelope *envelope, Range factors);

/* For a reaction that has turned values in one range into values in another. */
void envelope_follow(Envelope *envelope, Range before, Range after);

/* The bounds that the limiter keeps, which may be infinite. */
Range envelope_bounds(const Envelope *envelope, const Setting *setting);
