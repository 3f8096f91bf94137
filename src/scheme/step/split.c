#include "scheme/step/split.h"

gslg_status split_build(Split *split, const Network *network, const Families *families,
                        gslg_error *error) {
  const Setting *setting = network->setting;
  const Space *space = &setting->space;
  Knot *knots;
  Path *paths;
  *split = (Split){network, families, {.count = space->dof_count}};
  CALLOCATE(setting->pool, knots, space->dof_count);
  ALLOCATE(setting->pool, paths, space->dof_count);
  ALLOCATE(setting->pool, split->course.windows, space->dof_count);
  ALLOCATE(setting->pool, split->lightness, setting_block_size(setting));
  ALLOCATE(setting->pool, split->values, (size_t)space->dof_count * setting_columns(setting));
  for (DofIndex i = 0; i < space->dof_count; i++) {
    points_get(space->points, i, space->mesh, knots[i].x);
    paths[i] = (Path){&knots[i], 1, 0};
  }
  split->course.paths = paths;
  split->course.lightness = split->lightness;
  return GSLG_OK;
}

static const Measure *measure_of(const Setting *setting, int species, int half) {
  return half == 0 ? setting_medium(setting, species)->before
                   : setting_medium(setting, species)->now;
}

/* A node's capacity is the ratio of its masses, so that what one species loses another gains, at a
 * jump of the capacity too. */
static void gather(const Split *split, int half, Mixture mixture) {
  const Setting *setting = split->network->setting;
  const Offset count = setting->space.dof_count, width = setting->width,
               columns = setting_columns(setting);
  const double span = setting->options.step / 2;
#pragma omp parallel for num_threads(team_size(setting->space.team, 8 * count)) schedule(static)
  for (DofIndex i = 0; i < count; i++) {
    split->course.windows[i] = (Window){half * span, (half + 1) * span};
    for (int s = 0; s < width; s++) {
      split->lightness[i * width + s] = sparse_diagonal(&setting->plain.mass, i) /
                                        sparse_diagonal(&measure_of(setting, s, half)->mass, i);
      split->values[i * columns + s] = mixture.phi[i * width + s];
      if (columns > width)
        split->values[i * columns + width + s] = mixture.memory[i * width + s];
    }
  }
}

/* Copies a column back, and books its change. A step ends with its Dirichlet values. */
static void scatter(const Split *split, int column, int half, Mixture mixture) {
  const Setting *setting = split->network->setting;
  const int width = setting->width, columns = setting_columns(setting), species = column % width;
  const double *integral = measure_of(setting, species, half)->integral;
  double *to = (column < width ? mixture.phi : mixture.memory) + species;
  const bool *is_fixed = families_find(split->families, species)->is_fixed;
  Survey before, after;
  block_survey(setting, integral, to, width, 1, &before);
#pragma omp parallel for num_threads(team_size(setting->space.team, setting->space.dof_count / 4)) \
    schedule(static)
  for (Offset i = 0; i < setting->space.dof_count; i++)
    if (half == 0 || !is_fixed[i])
      to[i * width] = split->values[i * columns + column];
  block_survey(setting, integral, to, width, 1, &after);
  mixture.made[column] += after.total - before.total;
  if (column < width)
    envelope_follow(&mixture.envelopes[species], (Range){before.min, before.max},
                    (Range){after.min, after.max});
}

gslg_status split_react(Split *split, double start, int half, Mixture mixture, gslg_error *error) {
  const Network *network = split->network;
  const int columns = setting_columns(network->setting);
  gather(split, half, mixture);
  TRY(network_advance(network, &split->course, start, columns, split->values, error));
  for (int column = 0; column < columns; column++)
    if (network->place[column % network->setting->width] >= 0)
      scatter(split, column, half, mixture);
  return GSLG_OK;
}
