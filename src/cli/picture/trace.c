#include "picture/trace.h"

#include <math.h>

gslg_status trace_create(Pool *pool, int capacity, Trace *trace, gslg_error *error) {
  *trace = (Trace){.capacity = capacity, .span = 1, .low = NAN, .high = NAN};
  CALLOCATE(pool, trace->bins, capacity);
  return GSLG_OK;
}

static TraceBin merge(TraceBin a, TraceBin b) {
  if (isnan(a.low.y))
    return b;
  return (TraceBin){b.low.y < a.low.y ? b.low : a.low, b.high.y >= a.high.y ? b.high : a.high};
}

static void halve(Trace *trace) {
  trace->count /= 2;
  trace->span *= 2;
  for (int i = 0; i < trace->count; i++)
    trace->bins[i] = merge(trace->bins[2 * i], trace->bins[2 * i + 1]);
}

void trace_add(Trace *trace, double x, double y) {
  /* The limit leaves room to subtract two values, and to add a margin. */
  const TracePoint point = {x, fabs(y) < 1e300 ? y : NAN};
  const TraceBin own = {point, point};
  if (trace->points == trace->span * trace->capacity)
    halve(trace);
  if (trace->points++ % trace->span == 0)
    trace->bins[trace->count++] = own;
  else
    trace->bins[trace->count - 1] = merge(trace->bins[trace->count - 1], own);
  trace->low = fmin(trace->low, point.y);
  trace->high = fmax(trace->high, point.y);
}

double trace_size(const Trace *trace) {
  return fmax(fmax(-trace->low, trace->high), 0);
}
