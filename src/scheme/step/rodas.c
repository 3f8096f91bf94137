#include "scheme/step/rodas.h"

#include <omp.h>
#include <string.h>

#include "linear/dense.h"

enum { STAGES = 4, MOST_STEPS = 20000, ROOM = 1 << 18 };

static const double GAMMA = 0.5, TIME_WEIGHT[STAGES] = {0.5, 1.5, 0, 0};
static const double ARGUMENT[STAGES + 1][STAGES] = {{0}, {0}, {2}, {2, 0, 1}, {2, 0, 1, 1}};
static const double COUPLING[STAGES][STAGES] = {{0}, {4}, {1, -1}, {1, -1, -8.0 / 3}};

/* The error of a step, relative to each value, and to the largest of its species. */
static const double RELATIVE = 1e-4, ABSOLUTE = 1e-10;

/* The part of a step over which the rate in time is differenced. */
static const double NUDGE = 0x1p-13;

/* A step of this part of the time is as short as rounding lets it be. */
static const double SHORTEST = 0x1p-44;

typedef struct {
  Index track;
  double time, until, step, longest;
} Clock;

/* One thread's tracks that are still on their way. Arrays are [track][member]. */
typedef struct {
  const Network *network;
  const Course *course;
  double start;
  int columns;
  double *values;
  const double *scale; /* the largest value of each member */
  Stops stops;
  Clock clock[FLOW_BLOCK];
  double *seen;                 /* [track][species]: what the rates are taken at */
  double *lightness, *reaction; /* 1 over the capacity, and r, where they were last taken */
  double *y, *trial, *rate, *other, *drift, *stage[STAGES];
  double *matrix; /* [track][member][member]: the Jacobian, then the factors of 1/(gamma h) - it */
  int *pivot;
} Batch;

static gslg_status find_lightness(Batch *batch, gslg_error *error) {
  const Network *network = batch->network;
  double own[FLOW_BLOCK];
  const bool varies = network->medium && network->medium->capacity;
  if (varies)
    TRY(stops_invert(&batch->stops, network->medium->capacity, own, error));
  for (int p = 0; p < batch->stops.count; p++)
    for (int m = 0; m < network->size; m++)
      batch->lightness[p * network->size + m] =
          varies ? own[p]
          : !batch->course->lightness
              ? 1
              : batch->course->lightness[(Offset)batch->clock[p].track * network->setting->width +
                                         network->members[m]];
  return GSLG_OK;
}

/* rate = (f - r y) / capacity, at the part `ahead` of each track's step. */
static gslg_status evaluate(Batch *batch, double ahead, const double *y, double *rate,
                            gslg_error *error) {
  const Network *network = batch->network;
  const int size = network->size, width = network->setting->width;
  for (int p = 0; p < batch->stops.count; p++) {
    stops_place(&batch->stops, p, batch->course, batch->clock[p].track, batch->start,
                batch->clock[p].time + ahead * batch->clock[p].step);
    for (int m = 0; m < size; m++)
      batch->seen[p * width + network->members[m]] =
          network->is_positive[m] ? MAX(y[p * size + m], 0) : y[p * size + m];
  }
  TRY(find_lightness(batch, error));
  for (int m = 0; m < size; m++) {
    const Source *source = &network->sources[network->members[m]];
    const SpeciesValues species = {batch->seen, width, source->column};
    double f[FLOW_BLOCK] = {0}, r[FLOW_BLOCK] = {0};
    if (source->field)
      TRY(stops_evaluate(&batch->stops, source->field, source->named ? &species : NULL, f, error));
    if (source->coefficient)
      TRY(stops_evaluate(&batch->stops, source->coefficient, NULL, r, error));
    for (int p = 0, at = m; p < batch->stops.count; p++, at += size) {
      batch->reaction[at] = r[p];
      rate[at] =
          batch->lightness[at] * (f[p] - r[p] * batch->seen[p * width + network->members[m]]);
    }
  }
  return GSLG_OK;
}

/* Row m of the matrices, where the rates were last taken. A slope may be infinite at zero. */
static gslg_status fill_row(Batch *batch, int m, gslg_error *error) {
  const Network *network = batch->network;
  const Source *source = &network->sources[network->members[m]];
  const int size = network->size;
  for (int p = 0, at = m; p < batch->stops.count; p++, at += size) {
    memset(batch->matrix + at * size, 0, size * sizeof(double));
    batch->matrix[at * size + m] = batch->reaction[at];
  }
  for (int k = 0; k < source->named; k++) {
    const SpeciesValues species = {batch->seen, network->setting->width, source->slopes[k].column};
    double slope[FLOW_BLOCK];
    TRY(stops_evaluate(&batch->stops, source->slopes[k].field, &species, slope, error));
    for (int p = 0; p < batch->stops.count; p++)
      batch->matrix[(p * size + m) * size + network->place[source->column[k]]] -=
          isfinite(slope[p]) ? slope[p] : 0;
  }
  for (int p = 0, at = m; p < batch->stops.count; p++, at += size) {
    for (int j = 0; j < size; j++)
      batch->matrix[at * size + j] *=
          network->is_positive[j] && batch->y[p * size + j] < 0 ? 0 : batch->lightness[at];
    batch->matrix[at * size + m] += 1 / (GAMMA * batch->clock[p].step);
  }
  return GSLG_OK;
}

static gslg_status linearise(Batch *batch, gslg_error *error) {
  const int size = batch->network->size, count = batch->stops.count;
  TRY(evaluate(batch, NUDGE, batch->y, batch->other, error));
  TRY(evaluate(batch, 0, batch->y, batch->rate, error));
  for (int at = 0; at < count * size; at++)
    batch->drift[at] = (batch->other[at] - batch->rate[at]) / NUDGE;
  for (int m = 0; m < size; m++)
    TRY(fill_row(batch, m, error));
  for (int p = 0; p < count; p++)
    dense_factorise(size, batch->matrix + p * size * size, batch->pivot + p * size);
  return GSLG_OK;
}

static void form_argument(const Batch *batch, int stage) {
  for (int at = 0; at < batch->stops.count * batch->network->size; at++) {
    batch->trial[at] = batch->y[at];
    for (int s = 0; s < stage; s++)
      batch->trial[at] += ARGUMENT[stage][s] * batch->stage[s][at];
  }
}

/* Leaves the new values in `trial`; the last stage estimates their error. */
static gslg_status try_step(Batch *batch, gslg_error *error) {
  const int size = batch->network->size;
  TRY(linearise(batch, error));
  for (int stage = 0; stage < STAGES; stage++) {
    if (stage >= 2) {
      form_argument(batch, stage);
      TRY(evaluate(batch, 1, batch->trial, batch->rate, error));
    }
    double *k = batch->stage[stage];
    for (int at = 0; at < batch->stops.count * size; at++) {
      k[at] = batch->rate[at] + TIME_WEIGHT[stage] * batch->drift[at];
      for (int s = 0; s < stage; s++)
        k[at] += COUPLING[stage][s] / batch->clock[at / size].step * batch->stage[s][at];
    }
    for (int p = 0; p < batch->stops.count; p++)
      dense_solve(size, batch->matrix + p * size * size, batch->pivot + p * size, k + p * size);
  }
  form_argument(batch, STAGES);
  return GSLG_OK;
}

static double misfit_of(const Batch *batch, int p) {
  const int size = batch->network->size;
  double most = 0;
  for (int m = 0, at = p * size; m < size; m++, at++) {
    const double allowed =
        RELATIVE * fmax(fabs(batch->y[at]), fabs(batch->trial[at])) + ABSOLUTE * batch->scale[m];
    /* Where a source jumps under a value near zero, no step would be short enough. */
    const bool is_at_jump = batch->clock[p].step < SHORTEST * batch->clock[p].time &&
                            fabs(batch->y[at]) <= batch->scale[m];
    const double misfit = is_at_jump ? 0 : fabs(batch->stage[STAGES - 1][at]) / allowed;
    most = isfinite(misfit + batch->trial[at]) ? fmax(most, misfit) : INFINITY;
    /* A value comes near zero before it passes, which it does only if its rate makes it. */
    const double near = ABSOLUTE * batch->scale[m];
    if (batch->network->is_positive[m] && batch->y[at] > near && batch->trial[at] < -near)
      most = fmax(most, 4);
  }
  return most;
}

/* The small changes take two implicit half steps of the linearised system. */
static void accept(const Batch *batch, int p) {
  const Network *network = batch->network;
  const int size = network->size, width = network->setting->width;
  double *own = batch->values + (Offset)batch->clock[p].track * batch->columns,
         *change = batch->other + p * size;
  for (int m = 0; m < size; m++)
    own[network->members[m]] = batch->trial[p * size + m];
  for (int half = 0; half < 2 && batch->columns > width; half++) {
    for (int m = 0; m < size; m++)
      change[m] = own[width + network->members[m]] / (GAMMA * batch->clock[p].step);
    dense_solve(size, batch->matrix + p * size * size, batch->pivot + p * size, change);
    for (int m = 0; m < size; m++)
      own[width + network->members[m]] = change[m];
  }
}

/* Puts a track on the list, unless it has arrived. */
static void enlist(Batch *batch, Clock clock) {
  const Network *network = batch->network;
  if (!(clock.time < clock.until))
    return;
  const int p = batch->stops.count++;
  clock.step = fmin(fmin(clock.step, clock.longest), clock.until - clock.time);
  batch->clock[p] = clock;
  for (int m = 0; m < network->size; m++)
    batch->y[p * network->size + m] =
        batch->values[(Offset)clock.track * batch->columns + network->members[m]];
}

static gslg_status refuse(const Batch *batch, gslg_error *error) {
  const double xyz[3] = {batch->stops.xyz[0][0], batch->stops.xyz[1][0], batch->stops.xyz[2][0]};
  return FAIL(GSLG_SOLVE_FAILED,
              "at t = %g, near %s, the sources that name species have no finite solution; check "
              "their signs, and that they are defined for all the values that the species take",
              batch->start + batch->clock[0].time, phrase_point(xyz[2] == 0 ? 2 : 3, xyz).text);
}

static gslg_status advance_block(Batch *batch, Index first, Index end, gslg_error *error) {
  const Setting *setting = batch->network->setting;
  stops_init(&batch->stops, &setting->space);
  for (Index track = first; track < end; track++) {
    const Window window = course_window(batch->course, setting, track);
    const double span = window.until - window.from;
    const double longest = fmin(span / course_panels(batch->course, setting, track),
                                setting->options.step / MAX(1, batch->course->least_steps));
    enlist(batch, (Clock){track, window.from, window.until, span, (1 + 1e-9) * longest});
  }
  for (int steps = 0; batch->stops.count > 0; steps++) {
    if (steps == MOST_STEPS || batch->clock[0].step < 1e-30 * setting->options.step)
      return refuse(batch, error);
    TRY(try_step(batch, error));
    const int count = batch->stops.count;
    batch->stops.count = 0;
    for (int p = 0; p < count; p++) {
      Clock clock = batch->clock[p];
      const double misfit = misfit_of(batch, p);
      if (misfit <= 1) {
        accept(batch, p);
        clock.time = clock.step < clock.until - clock.time ? clock.time + clock.step : clock.until;
      }
      clock.step *= fmax(0.1, fmin(6, 0.9 / cbrt(misfit)));
      enlist(batch, clock);
    }
  }
  return GSLG_OK;
}

static gslg_status furnish(Pool *pool, Index tracks, Batch *batch, gslg_error *error) {
  const size_t numbers = (size_t)tracks * batch->network->size;
  double **const arrays[] = {&batch->y,        &batch->trial,    &batch->lightness,
                             &batch->reaction, &batch->rate,     &batch->other,
                             &batch->drift,    &batch->stage[0], &batch->stage[1],
                             &batch->stage[2], &batch->stage[3]};
  for (size_t k = 0; k < LENGTH(arrays); k++)
    ALLOCATE(pool, *arrays[k], numbers);
  ALLOCATE(pool, batch->matrix, numbers * batch->network->size);
  ALLOCATE(pool, batch->seen, (size_t)tracks * batch->network->setting->width);
  ALLOCATE(pool, batch->pivot, numbers);
  return GSLG_OK;
}

/* A species that is zero everywhere takes the scale of the others. */
static void find_scales(const Network *network, Index count, int columns, const double *values,
                        double *scale) {
  double largest = 0;
  for (int m = 0; m < network->size; m++) {
    scale[m] = 0;
    for (Offset track = 0; track < count; track++)
      scale[m] = MAX(scale[m], fabs(values[track * columns + network->members[m]]));
    largest = MAX(largest, scale[m]);
  }
  for (int m = 0; m < network->size; m++)
    scale[m] = largest > 1e-100 ? fmax(scale[m], 1e-3 * largest) : 1e-3;
}

gslg_status rodas_advance(const Network *network, const Course *course, double start, int columns,
                          double *values, gslg_error *error) {
  SCRATCH(scratch);
  const int threads =
      network->serial ? 1 : team_size(network->setting->space.team, 64 * (Offset)course->count);
  const Index block = MAX(1, MIN(FLOW_BLOCK, ROOM / (network->size * network->size)));
  double scale[GSLG_MAX_SPECIES];
  Batch *batches;
  find_scales(network, course->count, columns, values, scale);
  ALLOCATE(&scratch, batches, threads);
  for (int thread = 0; thread < threads; thread++) {
    batches[thread] = (Batch){network, course, start, columns, values, scale};
    TRY(furnish(&scratch, block, &batches[thread], error));
  }
  Outcome outcome = {0};
#pragma omp parallel for num_threads(threads) schedule(dynamic)
  for (Index first = 0; first < course->count; first += block) {
    gslg_error cause;
    outcome_record(&outcome, first,
                   advance_block(&batches[omp_get_thread_num()], first,
                                 MIN(first + block, course->count), &cause),
                   &cause);
  }
  return outcome_report(&outcome, error);
}
