#include "scheme/step/network.h"

#include "scheme/step/pulses.h"
#include "scheme/step/rodas.h"

/* The most species for which a propagator is worth its room. */
enum { MOST_PROPAGATED = 16 };

gslg_status network_build(Network *network, const Setting *setting, const Source *sources,
                          const Flow *flow, gslg_error *error) {
  *network = (Network){.setting = setting, .sources = sources, .flow = flow, .is_affine = true};
  CALLOCATE(setting->pool, network->place, setting->width);
  ALLOCATE(setting->pool, network->members, setting->width);
  CALLOCATE(setting->pool, network->is_positive, setting->width);
  for (int s = 0; sources && s < setting->width; s++)
    for (int k = 0; k < sources[s].named; k++)
      network->place[s] = network->place[sources[s].column[k]] = 1;
  for (int s = 0; s < setting->width; s++)
    if ((network->place[s] = network->place[s] ? network->size : -1) >= 0)
      network->members[network->size++] = s;
  for (int m = 0; sources && m < network->size; m++) {
    const Source *source = &sources[network->members[m]];
    const Medium *medium = setting_medium(setting, network->members[m]);
    const gslg_field *const fields[] = {
        source->field, medium->capacity,
        setting->problem->species[network->members[m]].term[GSLG_REACTION]};
    network->medium = m == 0 || network->medium == medium ? medium : NULL;
    for (size_t k = 0; k < LENGTH(fields); k++) {
      network->serial |= fields[k] && fields[k]->serial;
      network->is_affine &= !field_changes(fields[k]) && !(fields[k] && fields[k]->is_nonlinear);
    }
  }
  return GSLG_OK;
}

void network_heed_bounds(const Network *network, const Envelope *envelopes) {
  for (int m = 0; m < network->size; m++)
    network->is_positive[m] =
        !network->is_affine &&
        envelope_bounds(&envelopes[network->members[m]], network->setting).min >= 0;
}

/* Column 0 is where nothing goes, and the others where a large amount of each member does. */
static gslg_status find_propagator(const Network *network, Course *course, gslg_error *error) {
  SCRATCH(scratch);
  const Offset size = network->size, width = network->setting->width;
  double *values, *propagator, amount = 1;
  ALLOCATE(&scratch, values, course->count * width);
  ALLOCATE(&course->pool, propagator, course->count * size * (size + 1));
  for (int k = 0; k <= size; k++) {
    for (Offset at = 0; at < course->count * width; at++)
      values[at] = k > 0 && at % width == network->members[k - 1] ? amount : 0;
    TRY(rodas_advance(network, course, 0, (int)width, values, error));
    for (Offset at = 0; at < course->count * size; at++) {
      double *row = propagator + at * (size + 1);
      const double value = values[at / size * width + network->members[at % size]];
      row[k] = k == 0 ? value : (value - row[0]) / amount;
      amount = k == 0 ? fmax(amount, 1e4 * fabs(value)) : amount;
    }
  }
  course->propagator = propagator;
  return GSLG_OK;
}

static gslg_status limit_steps(const Network *network, Course *course, double start,
                               gslg_error *error) {
  const Setting *setting = network->setting;
  int panels = 1;
  for (int m = 0; m < network->size; m++) {
    const int s = network->members[m];
    TRY(pulses_resolve(setting, course, network->sources[s].field, start, &panels, error));
    TRY(pulses_resolve(setting, course, setting->problem->species[s].term[GSLG_REACTION], start,
                       &panels, error));
  }
  course->least_steps = panels > 1 ? 2 * panels : 0;
  return GSLG_OK;
}

gslg_status network_advance(const Network *network, Course *course, double start, int columns,
                            double *values, gslg_error *error) {
  const int size = network->size, width = network->setting->width;
  TRY(limit_steps(network, course, start, error));
  if (!network->is_affine || size > MOST_PROPAGATED || !flow_is_steady(network->flow))
    return rodas_advance(network, course, start, columns, values, error);
  if (!course->propagator)
    TRY(find_propagator(network, course, error));
#pragma omp parallel for num_threads(                                                              \
    team_size(network->setting->space.team, (Offset)course->count *size)) schedule(static)
  for (Offset track = 0; track < course->count; track++)
    for (int first = 0; first < columns; first += width) {
      double *own = values + track * columns + first, old[MOST_PROPAGATED];
      for (int m = 0; m < size; m++)
        old[m] = own[network->members[m]];
      for (int m = 0; m < size; m++) {
        const double *row = course->propagator + (track * size + m) * (size + 1);
        double sum = first == 0 ? row[0] : 0;
        for (int j = 0; j < size; j++)
          sum += row[1 + j] * old[j];
        own[network->members[m]] = sum;
      }
    }
  return GSLG_OK;
}
