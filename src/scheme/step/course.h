/* Fluid that reacts on its way along some tracks, each for its own part of a step. */
#pragma once

#include "scheme/problem/setting.h"
#include "transport/tracks/tracer.h"

typedef struct {
  double from, until; /* counted from the start of the step */
} Window;

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  Index count;
  Window *windows;   /* NULL if all take the whole step */
  const Path *paths; /* NULL if no rate depends on the place */
  /* NULL, or [track][species]: 1 over the capacity, in place of that of the fields. */
  const double *lightness;
  /* For each species that names no other, value' = decay value + gain; NULL for 1 and 0. They are
   * kept for as long as they hold. */
  struct Effect {
    double *decay, *gain;
  } * effects;
  /* NULL, or [track][member][1 + member]: the same for a linear network, as its gain and then its
   * matrix. */
  double *propagator;
  int least_steps; /* of a network in a whole step, so that it sees short pulses; or 0 */
} Course;

/* Empties a course for `count` tracks, whose windows, if it has any, the caller then writes. */
gslg_status course_reset(Course *course, Index count, const Paths *paths, bool with_windows,
                         gslg_error *error);

static inline Window course_window(const Course *course, const Setting *setting, Index track) {
  return course->windows ? course->windows[track] : (Window){0, setting->options.step};
}

/* Places and times on up to FLOW_BLOCK tracks. */
typedef struct {
  const Space *space;
  int count;
  double xyz[3][FLOW_BLOCK], time[FLOW_BLOCK];
  Index hint[FLOW_BLOCK];
} Stops;

void stops_init(Stops *stops, const Space *space);

/* Puts stop k where a track is at `time`, in the step that starts at `start`. */
void stops_place(Stops *stops, int k, const Course *course, Index track, double start, double time);

/* A scalar field at the stops. `species` may be NULL if it names none, and only otherwise may the
 * values be other than finite. Threads may call this at once unless the field is serial. */
gslg_status stops_evaluate(Stops *stops, const gslg_field *field, const SpeciesValues *species,
                           double *values, gslg_error *error);

/* 1 over a capacity at the stops; 0 where that dies away, at the rim of the mesh. */
gslg_status stops_invert(Stops *stops, const gslg_field *capacity, double *values,
                         gslg_error *error);

/* The parts of a track's window over which it moves by the spacing of the nodes. */
int course_panels(const Course *course, const Setting *setting, Index track);
