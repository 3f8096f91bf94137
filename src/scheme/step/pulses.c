#include "scheme/step/pulses.h"

#include "transport/tracks/parcels.h"

enum { MOST_PLACES = 64, FINEST = 64 };

/* The part of the field's size by which a rule may miss its mean. */
static const double CLOSE = 0.01;

/* Writes the means over the step at the stops, and raises `size` to the largest mean of |field|. */
static gslg_status average(Stops *stops, const gslg_field *field, Window window, int panels,
                           double *means, double *size, gslg_error *error) {
  static const int first[GSLG_MAX_SPECIES] = {0};
  const SpeciesValues ones = {(const double[]){1}, 0, first};
  double values[MOST_PLACES], sizes[MOST_PLACES] = {0};
  for (int k = 0; k < 2 * panels; k++) {
    for (int p = 0; p < stops->count; p++)
      stops->time[p] = window.from + parcel_time(window.until - window.from, panels, k);
    TRY(stops_evaluate(stops, field, field->species_count > 0 ? &ones : NULL, values, error));
    for (int p = 0; p < stops->count; p++) {
      means[p] = (k > 0 ? means[p] : 0) + values[p] / (2 * panels);
      *size = fmax(*size, sizes[p] += fabs(values[p]) / (2 * panels));
    }
  }
  return GSLG_OK;
}

gslg_status pulses_resolve(const Setting *setting, const Course *course, const gslg_field *field,
                           double start, int *panels, gslg_error *error) {
  if (!field_changes(field) || course->count == 0)
    return GSLG_OK;
  const Window step = {start, start + setting->options.step};
  double fine[MOST_PLACES] = {0}, coarse[MOST_PLACES] = {0}, size = 0;
  Stops stops;
  stops_init(&stops, &setting->space);
  stops.count = field->uniform ? 1 : MIN(MOST_PLACES, (course->count + 3) / 4);
  for (int p = 0; p < stops.count; p++) {
    const Index track = (Index)((Offset)p * course->count / stops.count);
    stops_place(&stops, p, course, track, start, course_window(course, setting, track).until);
  }
  TRY(average(&stops, field, step, FINEST, fine, &size, error));
  for (; *panels < FINEST; *panels *= 2) {
    bool missed = false;
    TRY(average(&stops, field, step, *panels, coarse, &size, error));
    for (int p = 0; p < stops.count; p++)
      missed |= fabs(fine[p] - coarse[p]) > CLOSE * size;
    if (!missed)
      break;
  }
  return GSLG_OK;
}
