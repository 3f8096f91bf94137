/* Short ways to make and read formula fields, for the tests of this folder. */
#pragma once

#include "field/field.h"
#include "support/check.h"

/* FIELD(scope, "-y", "x") has two components. */
#define FIELD(scope, ...) field_of(scope, (const char *[]){__VA_ARGS__, NULL})

static inline gslg_field *field_of(const gslg_scope *scope, const char *const *formulas) {
  int components = 0;
  while (formulas[components])
    components++;
  gslg_field *field;
  assert_ok(gslg_field_create_formula(scope, components, formulas, &field, error));
  return field;
}

static inline gslg_scope *new_scope(void) {
  gslg_scope *scope;
  assert_ok(gslg_scope_create(&scope, error));
  return scope;
}

/* The first component at x = 2, y = 3, z = 5, t = 7. Destroys the field. */
static inline double spend(gslg_field *field) {
  double values[GSLG_MAX_COMPONENTS];
  assert_ok(gslg_field_evaluate(field, (double[]){2, 3, 5}, 7, values, error));
  gslg_field_destroy(field);
  return values[0];
}
