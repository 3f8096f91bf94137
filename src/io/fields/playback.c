#include "io/fields/playback.h"

#include <math.h>

/* Files often give their times to six digits. */
static const double TIME_SLACK = 1e-5;

gslg_status playback_find(const Playback *playback, double t, Index *frame, double *part,
                          gslg_error *error) {
  const double *times = playback->times, first = playback->first, last = playback->last;
  Index low = 0, high = playback->count - 1;
  const double slack = TIME_SLACK * fmin(fmax(fabs(first), fabs(last)), last - first);
  if (playback->repeats ? !isfinite(t) : !(t >= first - slack && t <= last + slack))
    return FAIL(GSLG_BAD_INPUT,
                "t = %g is outside the series, whose times go from %g to %g; `times` shifts them, "
                "and `repeat` plays it in a cycle",
                t, first, last);
  if (playback->repeats)
    t -= (last - first) * floor((t - first) / (last - first));
  if (first != times[low] || last != times[high])
    t = times[low] + (t - first) / (last - first) * (times[high] - times[low]);
  while (high - low > 1) {
    const Index middle = low + (high - low) / 2;
    *(times[middle] <= t ? &low : &high) = middle;
  }
  *frame = low;
  *part = fmin(fmax((t - times[low]) / (times[high] - times[low]), 0), 1);
  return GSLG_OK;
}
