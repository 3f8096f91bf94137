#include "field/playback.h"

#include <math.h>

#include "base/hash.h"
#include "base/visit.h"

/* Files often give their times to six digits. */
static const double TIME_SLACK = 1e-5;

gslg_status playback_attach(gslg_field *field, const char *noun, Index count, const double *times,
                            gslg_error *error) {
  ALLOCATE(&field->pool, field->playback, 1);
  *field->playback =
      (Playback){noun, count, times, times[0], times[count - 1], false, field->fingerprint};
  return GSLG_OK;
}

gslg_status playback_find(const Playback *playback, double t, Index *frame, double *part,
                          gslg_error *error) {
  const double *times = playback->times, first = playback->first, last = playback->last;
  Index low = 0, high = playback->count - 1;
  const double slack = TIME_SLACK * fmin(fmax(fabs(first), fabs(last)), last - first);
  if (playback->repeats ? !isfinite(t) : !(t >= first - slack && t <= last + slack))
    return FAIL(GSLG_BAD_INPUT,
                "t = %g is outside the %s, whose times go from %g to %g; `times` shifts them, "
                "and `repeat` plays it in a cycle",
                t, playback->noun, first, last);
  if (playback->repeats)
    t -= (last - first) * floor((t - first) / (last - first));
  if (first != times[low] || last != times[high])
    t = times[low] + (t - first) / (last - first) * (times[high] - times[low]);
  while (high - low > 1) {
    const Index middle = low + (high - low) / 2;
    *(times[middle] <= t ? &low : &high) = middle;
  }
  *frame = low;
  *part = t >= times[high]  ? 1
          : t <= times[low] ? 0
                            : (t - times[low]) / (times[high] - times[low]);
  return GSLG_OK;
}

static void renew_fingerprint(gslg_field *field) {
  const Playback *playback = field->playback;
  const double start = playback->times[0], end = playback->times[playback->count - 1],
               settings[] = {playback->repeats, playback->first, playback->last, start, end};
  const bool as_saved = !playback->repeats && playback->first == start && playback->last == end;
  field->fingerprint = playback->fingerprint;
  for (size_t k = 0; !as_saved && k < LENGTH(settings); k++)
    field->fingerprint = hash_number(field->fingerprint, settings[k]);
}

static gslg_status check_settable(gslg_field *field, gslg_error *error) {
  if (!field->playback)
    return FAIL(GSLG_BAD_INPUT,
                "the field is no series in a file; a single frame holds at all times");
  if (atomic_load(&field->references) > 1)
    return FAIL(GSLG_BAD_INPUT, "the field is in use; set its times before using it");
  return GSLG_OK;
}

gslg_status gslg_field_set_times(gslg_field *field, double first, double last, gslg_error *error) {
  VISIT(1);
  REQUIRE(field);
  TRY(check_settable(field, error));
  if (!(first < last && isfinite(last - first)))
    return FAIL(GSLG_BAD_INPUT, "the first time, %g, must be below the last, %g", first, last);
  field->playback->first = first;
  field->playback->last = last;
  renew_fingerprint(field);
  return GSLG_OK;
}

gslg_status gslg_field_set_repeat(gslg_field *field, bool repeat, gslg_error *error) {
  VISIT(1);
  REQUIRE(field);
  TRY(check_settable(field, error));
  field->playback->repeats = repeat;
  renew_fingerprint(field);
  return GSLG_OK;
}
