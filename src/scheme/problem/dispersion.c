#include "scheme/problem/dispersion.h"

#include "mesh/simplex.h"

typedef struct {
  const Flow *flow;
  const gslg_field *lengths[2]; /* longitudinal and transverse; NULL for 0 */
} Dispersion;

static gslg_status sample_length(const Sampler *sampler, const gslg_field *field, double t,
                                 double *values, gslg_error *error) {
  if (!field)
    return GSLG_OK;
  TRY(field_evaluate(field, sampler->points, t, sampler->team, (Values){values, 2}, error));
  for (Offset p = 0; p < sampler->points.count; p++)
    if (values[2 * p] < 0)
      return FAIL(GSLG_BAD_INPUT, "%s: the value %g is negative; a dispersivity must be 0 or more",
                  field_label(field, "a dispersivity"), values[2 * p]);
  return GSLG_OK;
}

static gslg_status sample(const Sampler *sampler, double t, const SpeciesValues *species,
                          Values values, gslg_error *error) {
  (void)species;
  SCRATCH(scratch);
  const Dispersion *dispersion = sampler->field->state;
  const Mesh *mesh = dispersion->flow->space->mesh;
  const Offset count = sampler->points.count;
  const int dimension = mesh->dimension;
  double *points, *velocity, *lengths;
  ALLOCATE(&scratch, points, count * dimension);
  ALLOCATE(&scratch, velocity, count * dimension);
  CALLOCATE(&scratch, lengths, 2 * count);
  for (Offset p = 0; p < count; p++)
    points_get(sampler->points, p, mesh, points + p * dimension);
  TRY(flow_at_points(dispersion->flow, t, (Index)count, points, velocity, error));
  for (int k = 0; k < 2; k++)
    TRY(sample_length(sampler, dispersion->lengths[k], t, lengths + k, error));
#pragma omp parallel for num_threads(team_size(sampler->team, count)) schedule(static)
  for (Offset p = 0; p < count; p++) {
    const double *u = velocity + p * dimension, speed = sqrt(dot(dimension, u, u));
    const double along = speed > 0 ? (lengths[2 * p] - lengths[2 * p + 1]) / speed : 0;
    for (int a = 0; a < dimension; a++)
      for (int b = 0; b < dimension; b++)
        values.data[p * values.stride + a * dimension + b] =
            along * (u[a] * u[b]) + (a == b) * lengths[2 * p + 1] * speed;
  }
  return GSLG_OK;
}

static gslg_status attach(gslg_field *field, Dispersion dispersion, gslg_error *error) {
  Dispersion *state;
  ALLOCATE(&field->pool, state, 1);
  *state = dispersion;
  field->state = state;
  field->steady = !field_changes(dispersion.flow->field) && !field_changes(dispersion.lengths[0]) &&
                  !field_changes(dispersion.lengths[1]);
  return gslg_field_set_label(field, "the dispersion", error);
}

gslg_status dispersion_create(const Flow *flow, const Species *species, gslg_field **field,
                              gslg_error *error) {
  static const FieldKind kind = {.sample = sample};
  const int dimension = flow->space->mesh->dimension;
  const Dispersion dispersion = {
      flow, {species->term[GSLG_LONGITUDINAL], species->term[GSLG_TRANSVERSE]}};
  TRY(field_create(&kind, dimension * dimension, field, error));
  return field_deliver(attach(*field, dispersion, error), field);
}
