#include "field/derived.h"
#include "formulas.h"

/* The source at x = 2, y = 3, z = 5, t = 7. Destroys all the fields. */
static double source_for(Equation equation, gslg_field *exact, gslg_field *velocity,
                         gslg_field *diffusivity, gslg_field *reaction) {
  equation.velocity = velocity;
  equation.diffusivity = diffusivity;
  equation.reaction = reaction;
  gslg_field *source, *inputs[] = {exact, velocity, diffusivity, reaction};
  assert_ok(field_create_manufactured(&equation, exact, &source, error));
  for (size_t k = 0; k < LENGTH(inputs); k++)
    gslg_field_destroy(inputs[k]);
  return spend(source);
}

/* phi = t x^2 y has phi = 84, dphi/dt = 12, grad phi = (84, 28) and div(x grad phi) = 168. */
TEST(a_manufactured_source_has_every_term) {
  Equation plane = {2, {0, 1}, .conservative = false};
  const double advective = 12 + (2 * 84 + 5 * 28) - 168 + 3 * 84;
  for (int conservative = 0; conservative <= 1; conservative++) {
    plane.conservative = conservative;
    assert_near(source_for(plane, FIELD(NULL, "t*x^2*y"), FIELD(NULL, "x", "5"), FIELD(NULL, "x"),
                           FIELD(NULL, "y")),
                advective + conservative * 84, 0);
  }
  assert_near(source_for(plane, FIELD(NULL, "t*x^2*y"), NULL, NULL, NULL), 12, 0);
}

/* phi = x^2 z + y^2 has phi_x = 20, phi_z = 4, phi_xx = 10 and phi_xz = 4. */
TEST(terms_follow_the_axes_of_a_plane) {
  const Equation plane = {2, {0, 2}, .conservative = false};
  const double expected = (1 * 20 + 3 * 4) - (2 * 10 + 2 * 0.5 * 4);
  assert_near(source_for(plane, FIELD(NULL, "x^2*z + y^2"), FIELD(NULL, "1", "3"),
                         FIELD(NULL, "2", "0.5", "0.5", "7"), NULL),
              expected, 0);
  assert_near(source_for(plane, FIELD(NULL, "x^2*z + y^2"), FIELD(NULL, "1", "9", "3"),
                         FIELD(NULL, "2", "9", "0.5", "9", "9", "9", "0.5", "9", "7"), NULL),
              expected, 0);
}

TEST(a_solution_of_the_equation_needs_no_source) {
  gslg_scope *scope = new_scope();
  assert_ok(gslg_scope_define(scope, "s", "1 + 4*0.5*t", error));
  gslg_field *hill = FIELD(scope, "s^-1.5 * exp(-((x*cos(t) + y*sin(t) - 1)^2"
                                  "+ (y*cos(t) - x*sin(t))^2 + (z - t)^2) / s)");
  gslg_scope_destroy(scope);
  const Equation space = {3, {0, 1, 2}, .conservative = false};
  assert_near(source_for(space, hill, FIELD(NULL, "-y", "x", "1"), FIELD(NULL, "0.5"), NULL), 0,
              1e-17);
}

static int zero(void *context, double t, size_t count, const double *x, const double *y,
                const double *z, double *values) {
  (void)context, (void)t, (void)x, (void)y, (void)z;
  memset(values, 0, count * sizeof *values);
  return 0;
}

TEST(only_formulas_free_of_species_can_be_differentiated) {
  gslg_scope *scope = new_scope();
  assert_ok(gslg_scope_declare_species(scope, "A", error));
  gslg_field *coupled = FIELD(scope, "A*x"), *callback, *result;
  assert_ok(gslg_field_create_callback(1, zero, NULL, true, &callback, error));
  const Equation plane = {2, {0, 1}, .conservative = false};
  assert_fails(field_create_manufactured(&plane, coupled, &result, error), GSLG_BAD_INPUT,
               "'A' is a species");
  assert_fails(field_create_manufactured(&plane, callback, &result, error), GSLG_BAD_INPUT,
               "must be a formula");
  gslg_field_destroy(callback);
  gslg_field_destroy(coupled);
  gslg_scope_destroy(scope);
}

int main(void) {
  const struct CMUnitTest tests[] = {

      cmocka_unit_test(a_manufactured_source_has_every_term),
      cmocka_unit_test(terms_follow_the_axes_of_a_plane),
      cmocka_unit_test(a_solution_of_the_equation_needs_no_source),
      cmocka_unit_test(only_formulas_free_of_species_can_be_differentiated),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
