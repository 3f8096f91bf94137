/* A curve of any length in fixed memory. Neighbouring points share a bin, which keeps the lowest
 * and the highest of them, so that thinning loses no spike. */
#pragma once

#include "base/memory.h"

typedef struct {
  double x, y;
} TracePoint;

/* In a bin without a value, both y are NaN. */
typedef struct {
  TracePoint low, high;
} TraceBin;

typedef struct {
  TraceBin *bins;
  int count, capacity;
  int64_t points, span; /* added so far; to a bin */
  double low, high;     /* of all values; NaN while there is none */
} Trace;

/* `capacity` is even. The bins are the pool's. */
gslg_status trace_create(Pool *pool, int capacity, Trace *trace, gslg_error *error);

/* x must rise from call to call. A y that is not finite leaves a gap. */
void trace_add(Trace *trace, double x, double y);

/* The largest magnitude; 0 if there is no value. */
double trace_size(const Trace *trace);
