#include "scheme/step/kinetics.h"

#include "transport/tracks/parcels.h"

/* A source that depends on t gets more panels, up to this many, until its integral settles to this
 * part of the largest. */
enum { MOST_PANELS_IN_TIME = 512 };
static const double SETTLED = 1e-3;

static const gslg_field *reaction_of(const Kinetics *kinetics, int species) {
  const gslg_field *field = kinetics->setting->problem->species[species].term[GSLG_REACTION];
  return field_is_zero(field) ? NULL : field;
}

gslg_status kinetics_build(Kinetics *kinetics, const Setting *setting, const Source *sources,
                           gslg_error *error) {
  *kinetics = (Kinetics){setting, sources};
  for (int s = 0; sources && s < setting->width; s++) {
    const gslg_field *const fields[] = {reaction_of(kinetics, s), sources[s].field};
    for (size_t k = 0; k < LENGTH(fields); k++) {
      kinetics->acts |= fields[k] != NULL;
      kinetics->needs_paths |= fields[k] && !fields[k]->uniform;
      kinetics->serial |= fields[k] && fields[k]->serial;
    }
  }
  return sources ? network_build(&kinetics->network, setting, sources, error) : GSLG_OK;
}

/* One species on a block of tracks. */
typedef struct {
  const Setting *setting;
  const Course *course;
  const gslg_field *reaction, *source;
  double start;
  struct Effect effect;
} Job;

/* Over a panel in which r takes the part 1 - exp(-z) away, and f is linear through its values at
 * the two Gauss points, times the panel's length. */
static void cross_panel(double z, const double f[2], double *decay, double *gain) {
  const double lost = z == 0 ? 0 : -expm1(-z), mean = z == 0 ? 1 : lost / z;
  const double tilt = fabs(z) < 1e-2 ? z / 12 * (1 - z / 2) : (1 - mean) / z - mean / 2;
  const double kept = z > 1 ? exp(-z) : 1 - lost;
  *decay *= kept;
  *gain = kept * *gain + mean * (f[0] + f[1]) / 2 + tilt * sqrt(3) * (f[1] - f[0]);
}

/* Raises `change` to the most by which a gain differs from the one that it replaces. */
static gslg_status integrate_block(const Job *job, Index first, int panels, double *change,
                                   gslg_error *error) {
  Stops stops;
  stops_init(&stops, &job->setting->space);
  stops.count = MIN(FLOW_BLOCK, job->course->count - first);
  double decay[FLOW_BLOCK], gain[FLOW_BLOCK] = {0}, r[2][FLOW_BLOCK] = {{0}},
                            f[2][FLOW_BLOCK] = {{0}};
  for (int p = 0; p < FLOW_BLOCK; p++)
    decay[p] = 1;
  for (int k = 0; k < 2 * panels; k++) {
    for (int p = 0; p < stops.count; p++) {
      const Window window = course_window(job->course, job->setting, first + p);
      stops_place(&stops, p, job->course, first + p, job->start,
                  window.from + parcel_time(window.until - window.from, panels, k));
    }
    if (job->reaction)
      TRY(stops_evaluate(&stops, job->reaction, NULL, r[k % 2], error));
    if (job->source)
      TRY(stops_evaluate(&stops, job->source, NULL, f[k % 2], error));
    for (int p = 0; k % 2 == 1 && p < stops.count; p++) {
      const Window window = course_window(job->course, job->setting, first + p);
      const double span = (window.until - window.from) / panels;
      cross_panel(span * (r[0][p] + r[1][p]) / 2, (double[]){span * f[0][p], span * f[1][p]},
                  &decay[p], &gain[p]);
    }
  }
  for (int p = 0; p < stops.count; p++) {
    if (job->effect.decay)
      job->effect.decay[first + p] = decay[p];
    if (job->effect.gain) {
      *change = MAX(*change, fabs(gain[p] - job->effect.gain[first + p]));
      job->effect.gain[first + p] = gain[p];
    }
  }
  return GSLG_OK;
}

static int panels_of_block(const Job *job, Index first) {
  int panels = 1;
  if ((job->reaction && !job->reaction->uniform) || (job->source && !job->source->uniform))
    for (Index track = first; track < MIN(first + FLOW_BLOCK, job->course->count); track++)
      panels = MAX(panels, course_panels(job->course, job->setting, track));
  return panels;
}

/* Each round doubles the panels of the blocks that have not settled. */
static gslg_status integrate(const Job *job, int threads, gslg_error *error) {
  SCRATCH(scratch);
  const Index count = job->course->count, blocks = (count + FLOW_BLOCK - 1) / FLOW_BLOCK;
  double *change, size = 0;
  CALLOCATE(&scratch, change, blocks);
  for (int round = 0, busy = 1; busy; round++) {
    Outcome outcome = {0};
    busy = 0;
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(| : busy)
    for (Index block = 0; block < blocks; block++) {
      const int panels = panels_of_block(job, block * FLOW_BLOCK) << round;
      if (round > 1 && (change[block] <= SETTLED * size || panels > MOST_PANELS_IN_TIME))
        continue;
      gslg_error cause;
      change[block] = 0;
      outcome_record(&outcome, block,
                     integrate_block(job, block * FLOW_BLOCK, panels, &change[block], &cause),
                     &cause);
      busy |= job->source && !job->source->steady;
    }
    TRY(outcome_report(&outcome, error));
    size = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(max : size)
    for (Index track = 0; track < (busy ? count : 0); track++)
      size = MAX(size, fabs(job->effect.gain[track]));
  }
  return GSLG_OK;
}

static gslg_status advance_alone(const Kinetics *kinetics, Course *course, int species,
                                 double start, int columns, double *values, gslg_error *error) {
  const Setting *setting = kinetics->setting;
  struct Effect *kept = &course->effects[species];
  Job job = {setting, course, reaction_of(kinetics, species), kinetics->sources[species].field,
             start,   *kept};
  if (!job.reaction && !job.source)
    return GSLG_OK;
  const bool known = kept->decay || kept->gain;
  if (!known && job.reaction)
    ALLOCATE(&course->pool, job.effect.decay, course->count);
  if (!known && job.source)
    CALLOCATE(&course->pool, job.effect.gain, course->count);
  const int threads = team_size(setting->space.team, 4 * (Offset)course->count);
  if (!known || (job.source && !job.source->steady))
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
    if (kinetics->network.place[s] < 0)
      TRY(advance_alone(kinetics, course, s, start, columns, values, error));
  return network_advance(&kinetics->network, course, start, columns, values, kinetics->serial,
                         error);
}
