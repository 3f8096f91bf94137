#include "formulas.h"

enum { POINTS = 20011, STRIDE = 4 };

static double x[POINTS], y[POINTS], z[POINTS], values[POINTS * STRIDE];

/* Points on a line, with x from 0 to 1. */
static Points line(void) {
  for (int p = 0; p < POINTS; p++) {
    x[p] = p / (POINTS - 1.0);
    y[p] = 1 - 2 * x[p];
  }
  return (Points){POINTS, {x, y, z}, NULL};
}

static Team team_of(int threads) {
  Team team;
  assert_ok(team_form(threads, GSLG_KERNEL_AUTO, &team, error));
  return team;
}

TEST(a_sampler_gives_the_bits_of_a_single_evaluation) {
  static double expected[POINTS * STRIDE];
  gslg_field *field = FIELD(NULL, "cos(t)*sin(x)*exp(y) + t*x", "erf(y)", "t^2");
  Sampler *sampler;
  assert_ok(sampler_create(field, line(), team_of(3), &sampler, error));
  for (int t = 0; t < 3; t++) {
    assert_ok(sampler_evaluate(sampler, t, NULL, (Values){values, STRIDE}, error));
    assert_ok(field_evaluate(field, line(), t, team_of(1), (Values){expected, STRIDE}, error));
    for (int p = 0; p < POINTS; p++) {
      const double *value = values + p * STRIDE;
      assert_memory_equal(value, expected + p * STRIDE, 3 * sizeof *value);
      assert_near(value[0], cos(t) * sin(x[p]) * exp(y[p]) + t * x[p], 1e-15);
      assert_near(value[1], erf(y[p]), 1e-15);
      assert_near(value[2], t * t, 0);
    }
  }
  sampler_destroy(sampler);
  gslg_field_destroy(field);
}

/* (x + t, y), failing after t = 5. */
static int drift(void *calls, double t, size_t count, const double *px, const double *py,
                 const double *pz, double *out) {
  ++*(int *)calls;
  for (size_t p = 0; p < count; p++) {
    out[2 * p] = px[p] + t;
    out[2 * p + 1] = py[p] + pz[p];
  }
  return t > 5 ? 42 : 0;
}

TEST(each_point_may_have_its_own_time) {
  int calls = 0;
  gslg_field *fields[2] = {FIELD(NULL, "x + t", "y")};
  assert_ok(gslg_field_create_callback(2, drift, &calls, false, &fields[1], error));
  Points points = line();
  points.time = y;
  for (int k = 0; k < 2; k++) {
    assert_ok(field_evaluate(fields[k], points, 9, team_of(2), (Values){values, 2}, error));
    for (int p = 0; p < POINTS; p++)
      assert_near(values[2 * p], x[p] + y[p], 0);
    gslg_field_destroy(fields[k]);
  }
  assert_int_equal(calls, POINTS);
}

TEST(a_callback_fills_only_its_own_columns_and_may_fail) {
  int calls = 0;
  gslg_field *field;
  assert_ok(gslg_field_create_callback(2, drift, &calls, false, &field, error));
  assert_ok(gslg_field_set_label(field, "velocity", error));
  for (int i = 0; i < POINTS * STRIDE; i++)
    values[i] = NAN;
  assert_ok(field_evaluate(field, line(), 1, team_of(2), (Values){values, STRIDE}, error));
  for (int p = 0; p < POINTS; p++) {
    const double *value = values + p * STRIDE;
    assert_true(value[0] == x[p] + 1 && value[1] == y[p] && isnan(value[2]));
  }
  assert_fails(field_evaluate(field, line(), 6, team_of(2), (Values){values, 2}, error),
               GSLG_BAD_INPUT, "velocity: the callback returned 42 at t = 6");
  gslg_field_destroy(field);
}

TEST(the_first_value_that_is_not_finite_is_reported) {
  gslg_field *field = FIELD(NULL, "1", "log(y)");
  assert_ok(gslg_field_set_label(field, "case.yaml:7:3: velocity", error));
  for (int threads = 1; threads <= 3; threads++) {
    const Values place = {values, 1 + threads};
    assert_fails(
        field_evaluate(field, line(), 2, team_of(threads), place, error), GSLG_BAD_INPUT,
        "case.yaml:7:3: velocity: component 2 is not finite (infinite) at (0.5, 0), t = 2");
    assert_ok(field_evaluate_astray(field, line(), 2, team_of(threads), place, error));
  }
  gslg_field_destroy(field);
}

TEST(a_source_reads_the_species_that_it_names) {
  static double species[POINTS][3];
  gslg_scope *scope = new_scope();
  for (const char *name = "ABC"; *name; name++)
    assert_ok(gslg_scope_declare_species(scope, (char[]){*name, 0}, error));
  gslg_field *field = FIELD(scope, "exp(x)*C - t*A");
  gslg_scope_destroy(scope);
  assert_int_equal(field_species_count(field), 2);
  const int column[] = {*field_species_name(field, 0) - 'A', *field_species_name(field, 1) - 'A'};
  for (int p = 0; p < POINTS; p++)
    species[p][0] = p % 7, species[p][1] = NAN, species[p][2] = p % 5;
  Sampler *sampler;
  assert_ok(sampler_create(field, line(), team_of(2), &sampler, error));
  const SpeciesValues given = {species[0], 3, column};
  assert_ok(sampler_evaluate(sampler, 2, &given, (Values){values, 1}, error));
  for (int p = 0; p < POINTS; p++)
    assert_near(values[p], exp(x[p]) * (p % 5) - 2 * (p % 7), 1e-14);
  assert_fails(sampler_evaluate(sampler, 2, NULL, (Values){values, 1}, error), GSLG_BAD_INPUT,
               "'A' is a species, and only a source may use one");
  sampler_destroy(sampler);
  gslg_field_destroy(field);
}

TEST(a_constant_lives_while_it_has_references) {
  gslg_field *field;
  assert_fails(gslg_field_create_constant(1, (double[]){NAN}, &field, error), GSLG_BAD_INPUT,
               "not finite");
  assert_ok(gslg_field_create_constant(2, (double[]){1.5, 0}, &field, error));
  assert_true(field->steady && field->uniform);
  assert_near(spend(field_retain(field)), 1.5, 0);
  assert_near(spend(field), 1.5, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_sampler_gives_the_bits_of_a_single_evaluation),
      cmocka_unit_test(each_point_may_have_its_own_time),
      cmocka_unit_test(a_callback_fills_only_its_own_columns_and_may_fail),
      cmocka_unit_test(the_first_value_that_is_not_finite_is_reported),
      cmocka_unit_test(a_source_reads_the_species_that_it_names),
      cmocka_unit_test(a_constant_lives_while_it_has_references),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
