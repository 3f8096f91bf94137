/* Fields that the host program computes. */
#include <string.h>

#include "field/field.h"

enum { BUFFER_VALUES = 2048 };

typedef struct {
  gslg_callback function;
  void *context;
} Callback;

static gslg_status call(const Sampler *sampler, double t, Offset first, Offset count,
                        double *values, gslg_error *error) {
  const Callback *callback = sampler->field->state;
  const double *const *xyz = sampler->points.coordinate;
  const int result = callback->function(callback->context, t, (size_t)count, xyz[0] + first,
                                        xyz[1] + first, xyz[2] + first, values);
  if (result == 0)
    return GSLG_OK;
  error_write(error, "the callback returned %d at t = %g", result, t);
  return field_locate(sampler->field, GSLG_BAD_INPUT, error);
}

/* The callback writes its values side by side, so ones that lie apart pass through a buffer. */
static gslg_status call_in_pieces(const Sampler *sampler, double t, Values values,
                                  gslg_error *error) {
  const Points *points = &sampler->points;
  const int components = sampler->field->components;
  const Offset piece = points->time ? 1 : BUFFER_VALUES / components;
  double buffer[BUFFER_VALUES];
  for (Offset first = 0; first < points->count; first += piece) {
    const Offset count = MIN(piece, points->count - first);
    TRY(call(sampler, points->time ? points->time[first] : t, first, count, buffer, error));
    for (Offset p = 0; p < count; p++)
      memcpy(values.data + (first + p) * values.stride, buffer + p * components,
             components * sizeof(double));
  }
  return GSLG_OK;
}

static gslg_status sample(const Sampler *sampler, double t, const SpeciesValues *species,
                          Values values, gslg_error *error) {
  (void)species;
  if (sampler->points.time || values.stride != sampler->field->components)
    return call_in_pieces(sampler, t, values, error);
  return call(sampler, t, 0, sampler->points.count, values.data, error);
}

static const FieldKind callback_kind = {.sample = sample};

static gslg_status attach(gslg_field *field, Callback callback, gslg_error *error) {
  Callback *state;
  ALLOCATE(&field->pool, state, 1);
  *state = callback;
  field->state = state;
  return GSLG_OK;
}

gslg_status gslg_field_create_callback(int components, gslg_callback callback, void *context,
                                       bool steady, gslg_field **field, gslg_error *error) {
  REQUIRE(field);
  *field = NULL;
  REQUIRE(callback);
  TRY(field_create(&callback_kind, components, field, error));
  (*field)->steady = steady;
  (*field)->serial = true;
  return field_deliver(attach(*field, (Callback){callback, context}, error), field);
}
