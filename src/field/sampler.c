/* Evaluation of any kind of field, and the check that its values are finite. */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "base/visit.h"
#include "field/field.h"

enum { CHUNK = 1024, CHECKS_PER_OPERATION = 4 };

/* Infinities and NaNs have an exponent of all ones, so adding one to it carries into the top bit.
 * Unlike isfinite, this vectorises. */
INLINE bool are_finite(const double *data, Offset count, Offset stride) {
  const uint64_t exponent = UINT64_C(0x7ff) << 52, one = UINT64_C(1) << 52;
  uint64_t carries = 0;
  for (Offset i = 0; i < count; i++) {
    uint64_t bits;
    memcpy(&bits, &data[i * stride], sizeof bits);
    carries |= (bits & exponent) + one;
  }
  return carries >> 63 == 0;
}

static bool all_finite(Values values, int components, Offset first, Offset end) {
  const double *data = values.data + first * values.stride;
  if (values.stride == components)
    return are_finite(data, (end - first) * components, 1);
  for (int c = 0; c < components; c++)
    if (!are_finite(data + c, end - first, values.stride))
      return false;
  return true;
}

static bool all_finite_in_parallel(const Sampler *sampler, Values values) {
  const int components = sampler->field->components;
  const Offset count = sampler->points.count;
  const int threads = team_size(sampler->team, count * components / CHECKS_PER_OPERATION);
  if (threads == 1)
    return all_finite(values, components, 0, count);
  int failed = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(| : failed)
  for (Offset first = 0; first < count; first += CHUNK)
    failed |= !all_finite(values, components, first, MIN(first + CHUNK, count));
  return !failed;
}

/* Describes the first value that is not finite. */
static gslg_status refuse_values(const Sampler *sampler, double t, Values values,
                                 gslg_error *error) {
  const Points *points = &sampler->points;
  const int components = sampler->field->components;
  Offset p = 0;
  while (all_finite(values, components, p, p + 1))
    p++;
  const double *value = values.data + p * values.stride;
  int c = 0;
  while (isfinite(value[c]))
    c++;
  Phrase subject = {"the value"};
  if (components > 1)
    text_format(subject.text, sizeof subject.text, "component %d", c + 1);
  const double xyz[3] = {points->coordinate[0][p], points->coordinate[1][p],
                         points->coordinate[2][p]};
  return FAIL(GSLG_BAD_INPUT, "%s is not finite (%s) at %s, t = %g", subject.text,
              isnan(value[c]) ? "NaN" : "infinite", phrase_point(xyz[2] == 0 ? 2 : 3, xyz).text,
              points->time ? points->time[p] : t);
}

gslg_status sampler_evaluate(const Sampler *sampler, double t, const SpeciesValues *species,
                             Values values, gslg_error *error) {
  if (sampler->points.count == 0)
    return GSLG_OK;
  TRY(sampler->field->kind->sample(sampler, t, species, values, error));
  if (sampler->astray || all_finite_in_parallel(sampler, values))
    return GSLG_OK;
  return field_locate(sampler->field, refuse_values(sampler, t, values, error), error);
}

static gslg_status prepare(Sampler *sampler, gslg_error *error) {
  const FieldKind *kind = sampler->field->kind;
  return kind->prepare && sampler->points.count > 0 ? kind->prepare(sampler, error) : GSLG_OK;
}

gslg_status sampler_create(const gslg_field *field, Points points, Team team, Sampler **sampler,
                           gslg_error *error) {
  *sampler = NULL;
  Sampler *created;
  CREATE(created);
  created->field = field;
  created->points = points;
  created->team = team;
  const gslg_status status = prepare(created, error);
  if (status == GSLG_OK)
    *sampler = created;
  else
    sampler_destroy(created);
  return status;
}

gslg_status sampler_add_part(Sampler *whole, const gslg_field *field, Points points, Sampler **part,
                             gslg_error *error) {
  ALLOCATE(&whole->pool, *part, 1);
  **part = (Sampler){.field = field,
                     .points = points,
                     .team = whole->team,
                     .once = whole->once,
                     .astray = whole->astray,
                     .next_part = whole->first_part};
  whole->first_part = *part;
  return prepare(*part, error);
}

void sampler_destroy(Sampler *sampler) {
  if (!sampler)
    return;
  for (Sampler *part = sampler->first_part; part; part = part->next_part)
    sampler_destroy(part);
  pool_clear(&sampler->pool);
}

static gslg_status sample_once(Sampler *sampler, double t, const SpeciesValues *species,
                               Values values, gslg_error *error) {
  sampler->once = true;
  gslg_status status = prepare(sampler, error);
  if (status == GSLG_OK)
    status = sampler_evaluate(sampler, t, species, values, error);
  sampler_destroy(sampler);
  return status;
}

gslg_status field_evaluate(const gslg_field *field, Points points, double t, Team team,
                           Values values, gslg_error *error) {
  Sampler sampler = {.field = field, .points = points, .team = team};
  return sample_once(&sampler, t, NULL, values, error);
}

gslg_status field_evaluate_astray(const gslg_field *field, Points points, double t, Team team,
                                  Values values, gslg_error *error) {
  return field_evaluate_with_species(field, points, t, NULL, team, values, error);
}

gslg_status field_evaluate_with_species(const gslg_field *field, Points points, double t,
                                        const SpeciesValues *species, Team team, Values values,
                                        gslg_error *error) {
  Sampler sampler = {.field = field, .points = points, .team = team, .astray = true};
  return sample_once(&sampler, t, species, values, error);
}

gslg_status gslg_field_evaluate(const gslg_field *field, const double xyz[3], double t,
                                double *values, gslg_error *error) {
  VISIT(1);
  REQUIRE(field && xyz && values);
  const Points point = {1, {&xyz[0], &xyz[1], &xyz[2]}, NULL};
  const Team alone = {1, GSLG_KERNEL_SCALAR};
  return field_evaluate(field, point, t, alone, (Values){values, field->components}, error);
}
