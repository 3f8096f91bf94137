#include "scheme/step/kinetics.h"

#include "scheme/step/pulses.h"
#include "transport/tracks/parcels.h"

/* A rate that depends on t gets more panels, up to this many, until its effect settles to this part
 * of the largest. */
enum { MOST_PANELS_IN_TIME = 512 };
static const double SETTLED = 1e-3;

static const gslg_field *reaction_of(const Kinetics *kinetics, int species) {
  const gslg_field *field = kinetics->setting->problem->species[species].term[GSLG_REACTION];
  return field_is_zero(field) ? NULL : field;
}

/* A network over several media is left to split.h. */
static bool is_served(const Kinetics *kinetics, int species) {
  return setting_medium(kinetics->setting, species) == kinetics->medium &&
         (kinetics->network->place[species] < 0 || kinetics->network->medium);
}

static void take_in(Kinetics *kinetics, const gslg_field *field) {
  kinetics->needs_paths |= field && !field->uniform;
  kinetics->serial |= field && field->serial;
}

void kinetics_init(Kinetics *kinetics, const Medium *medium, const Network *network) {
  *kinetics = (Kinetics){network->setting, medium, network->sources, network};
  for (int s = 0; network->sources && s < network->setting->width; s++)
    if (is_served(kinetics, s) && (reaction_of(kinetics, s) || network->sources[s].field)) {
      kinetics->acts = true;
      take_in(kinetics, reaction_of(kinetics, s));
      take_in(kinetics, network->sources[s].field);
      take_in(kinetics, medium->capacity);
    }
}

/* One species on a block of tracks. */
typedef struct {
  const Setting *setting;
  const Course *course;
  const gslg_field *reaction, *source, *capacity;
  double start;
  struct Effect effect;
  bool depends_on_place;
} Job;

/* Of one track. */
typedef struct {
  double decay, gain;
} Result;

/* Over a panel in which r takes the part 1 - exp(-z) away, and f is linear through its values at
 * the two Gauss points, times the panel's length. */
static void cross_panel(double z, const double f[2], double *decay, double *gain) {
  const double lost = z == 0 ? 0 : -expm1(-z), mean = z == 0 ? 1 : lost / z;
  const double tilt = fabs(z) < 1e-2 ? z / 12 * (1 - z / 2) : (1 - mean) / z - mean / 2;
  const double kept = z > 1 ? exp(-z) : 1 - lost;
  *decay *= kept;
  *gain = kept * *gain + mean * (f[0] + f[1]) / 2 + tilt * sqrt(3) * (f[1] - f[0]);
}

static gslg_status divide_by_capacity(const Job *job, Stops *stops, double *r, double *f,
                                      gslg_error *error) {
  double inverse[FLOW_BLOCK];
  TRY(stops_invert(stops, job->capacity, inverse, error));
  for (int p = 0; p < stops->count; p++) {
    r[p] *= inverse[p];
    f[p] *= inverse[p];
  }
  return GSLG_OK;
}

/* Up to FLOW_BLOCK tracks. */
static gslg_status integrate_block(const Job *job, int count, const Index *tracks, int panels,
                                   Result *results, gslg_error *error) {
  Stops stops;
  stops_init(&stops, &job->setting->space);
  stops.count = count;
  double r[2][FLOW_BLOCK] = {{0}}, f[2][FLOW_BLOCK] = {{0}};
  for (int p = 0; p < count; p++)
    results[p] = (Result){1, 0};
  for (int k = 0; k < 2 * panels; k++) {
    const double part = parcel_time(1, panels, k);
    for (int p = 0; p < count; p++) {
      const Window window = course_window(job->course, job->setting, tracks[p]);
      stops_place(&stops, p, job->course, tracks[p], job->start,
                  window.from + part * (window.until - window.from));
    }
    if (job->reaction)
      TRY(stops_evaluate(&stops, job->reaction, NULL, r[k % 2], error));
    if (job->source)
      TRY(stops_evaluate(&stops, job->source, NULL, f[k % 2], error));
    if (job->capacity)
      TRY(divide_by_capacity(job, &stops, r[k % 2], f[k % 2], error));
    for (int p = 0; k % 2 == 1 && p < count; p++) {
      const Window window = course_window(job->course, job->setting, tracks[p]);
      const double span = (window.until - window.from) / panels;
      cross_panel(span * (r[0][p] + r[1][p]) / 2, (double[]){span * f[0][p], span * f[1][p]},
                  &results[p].decay, &results[p].gain);
    }
  }
  return GSLG_OK;
}

static int panels_of(const Job *job, int count, const Index *tracks, int least) {
  int panels = least;
  for (int p = 0; job->depends_on_place && p < count; p++)
    panels = MAX(panels, course_panels(job->course, job->setting, tracks[p]));
  return panels;
}

static double largest_gain(Index count, const Result *results) {
  double size = 0;
  for (Index k = 0; k < count; k++)
    size = MAX(size, fabs(results[k].gain));
  return size;
}

static bool differ(Result a, Result b, double gain) {
  return fabs(a.gain - b.gain) > SETTLED * gain ||
         fabs(a.decay - b.decay) > SETTLED * MAX(1, a.decay);
}

/* Puts a track's result in its place, and returns the one that was there. */
static Result exchange(const Job *job, Index track, Result result) {
  Result old = result;
  if (job->effect.decay) {
    old.decay = job->effect.decay[track];
    job->effect.decay[track] = result.decay;
  }
  if (job->effect.gain) {
    old.gain = job->effect.gain[track];
    job->effect.gain[track] = result.gain;
  }
  return old;
}

/* Each round doubles the panels of the tracks that have not settled. */
static gslg_status integrate(const Job *job, int threads, gslg_error *error) {
  SCRATCH(scratch);
  const bool changes = field_changes(job->source) || field_changes(job->reaction);
  Index count = job->course->count, *tracks;
  Result *results;
  int least = 1;
  double gain = 0;
  ALLOCATE(&scratch, tracks, count);
  ALLOCATE(&scratch, results, count);
  for (Index track = 0; track < count; track++)
    tracks[track] = track;
  TRY(pulses_resolve(job->setting, job->course, job->source, job->start, &least, error));
  TRY(pulses_resolve(job->setting, job->course, job->reaction, job->start, &least, error));
  for (int round = 0; count > 0; round++) {
    Outcome outcome = {0};
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (Index first = 0; first < count; first += FLOW_BLOCK) {
      const int size = MIN(FLOW_BLOCK, count - first),
                panels = panels_of(job, size, tracks + first, least) << round;
      gslg_error cause;
      outcome_record(&outcome, first,
                     integrate_block(job, size, tracks + first, panels, results + first, &cause),
                     &cause);
    }
    TRY(outcome_report(&outcome, error));
    gain = MAX(gain, largest_gain(count, results));
    Index kept = 0;
    for (Index k = 0; k < count; k++) {
      const Result old = exchange(job, tracks[k], results[k]);
      if (changes &&
          (round == 0 || (differ(results[k], old, gain) &&
                          panels_of(job, 1, &tracks[k], least) << round < MOST_PANELS_IN_TIME)))
        tracks[kept++] = tracks[k];
    }
    count = kept;
  }
  return GSLG_OK;
}

static gslg_status advance_alone(const Kinetics *kinetics, Course *course, int species,
                                 double start, int columns, double *values, gslg_error *error) {
  const Setting *setting = kinetics->setting;
  struct Effect *kept = &course->effects[species];
  Job job = {setting,
             course,
             reaction_of(kinetics, species),
             kinetics->sources[species].field,
             kinetics->medium->capacity,
             start,
             *kept};
  if (!job.reaction && !job.source)
    return GSLG_OK;
  job.depends_on_place = (job.reaction && !job.reaction->uniform) ||
                         (job.source && !job.source->uniform) ||
                         (job.capacity && !job.capacity->uniform);
  const bool known = kept->decay || kept->gain;
  if (!known && job.reaction)
    CALLOCATE(&course->pool, job.effect.decay, course->count);
  if (!known && job.source)
    CALLOCATE(&course->pool, job.effect.gain, course->count);
  const int threads = team_size(setting->space.team, 4 * (Offset)course->count);
  if (!known || field_changes(job.source) || field_changes(job.reaction))
    TRY(integrate(&job, kinetics->serial ? 1 : threads, error));
  *kept = job.effect;
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Offset track = 0; track < course->count; track++) {
    double *own = values + track * columns + species;
    for (int k = 0; kept->decay && k < columns; k += setting->width)
      own[k] *= kept->decay[track];
    *own += kept->gain ? kept->gain[track] : 0;
  }
  return GSLG_OK;
}

gslg_status kinetics_advance(const Kinetics *kinetics, Course *course, double start, int columns,
                             double *values, gslg_error *error) {
  if (!kinetics->acts || course->count == 0)
    return GSLG_OK;
  if (!course->effects)
    CALLOCATE(&course->pool, course->effects, kinetics->setting->width);
  for (int s = 0; s < kinetics->setting->width; s++)
    if (kinetics->network->place[s] < 0 && is_served(kinetics, s))
      TRY(advance_alone(kinetics, course, s, start, columns, values, error));
  return kinetics->network->medium == kinetics->medium
             ? network_advance(kinetics->network, course, start, columns, values, error)
             : GSLG_OK;
}
