/* Each line of the input is a formula. The lines define a, b, c, ... in turn, and the last is also
 * differentiated and evaluated. */
#include <stdlib.h>
#include <string.h>

#include "field/derived.h"

enum { POINTS = 11 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Hoisting must change no value. */
static void evaluate_both_ways(const gslg_field *field) {
  static const double x[POINTS + 2] = {0, 1, -1, 0.5, 2, -3, 1e-9, 1e9, 0.25, 7, -0.75, 3, 0};
  const Points points = {POINTS, {x, x + 1, x + 2}, NULL};
  double once[3 * POINTS], sampled[3 * POINTS];
  Team team;
  Sampler *sampler;
  if (team_form(1, GSLG_KERNEL_AUTO, &team, NULL) != GSLG_OK ||
      sampler_create(field, points, team, &sampler, NULL) != GSLG_OK)
    return;
  gslg_error error;
  const int components = field->components;
  if (field_evaluate(field, points, 0.5, team, (Values){once, components}, &error) == GSLG_OK) {
    if (sampler_evaluate(sampler, 0.5, NULL, (Values){sampled, components}, &error) != GSLG_OK)
      abort();
    for (int i = 0; i < components * POINTS; i++)
      if (once[i] != sampled[i])
        abort();
  }
  sampler_destroy(sampler);
}

static void exercise(const gslg_scope *scope, const char *formula) {
  gslg_error error;
  double value;
  gslg_field *fields[3] = {NULL};
  gslg_scope_evaluate(scope, formula, &value, &error);
  if (gslg_field_create_formula(scope, 1, &formula, &fields[0], &error) != GSLG_OK)
    return;
  gslg_field_create_formula(scope, 3, (const char *[]){formula, "x", formula}, &fields[1], &error);
  const Equation equation = {3, {0, 1, 2}, true, fields[1], fields[0], fields[0]};
  field_create_manufactured(&equation, fields[0], &fields[2], &error);
  for (size_t k = 0; k < LENGTH(fields); k++) {
    if (fields[k])
      evaluate_both_ways(fields[k]);
    gslg_field_destroy(fields[k]);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  gslg_error error;
  gslg_scope *scope;
  char *text = strndup((const char *)data, size), *rest = text;
  if (text && gslg_scope_create(&scope, &error) == GSLG_OK) {
    gslg_scope_declare_species(scope, "A", &error);
    const char *line = strsep(&rest, "\n");
    for (char name[] = "a"; rest && name[0] < 't'; name[0]++, line = strsep(&rest, "\n"))
      gslg_scope_define(scope, name, line, &error);
    exercise(scope, line);
    gslg_scope_destroy(scope);
  }
  free(text);
  return 0;
}
