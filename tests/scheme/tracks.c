/* The step along the tracks, in closed flows. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

/* Tangent to the walls of the unit square and cube. The second has divergence. */
static const char *const VORTEX = "sin(pi*x)*cos(pi*y); -cos(pi*x)*sin(pi*y); 0",
                         *const CROOKED = "sin(pi*x)*cos(pi*y) + 0.2*sin(7*pi*x)*sin(23*y); "
                                          "-cos(pi*x)*sin(pi*y); 0.2*sin(5*pi*z)";

static void expect_doubly_stochastic(gslg_mesh *mesh, double step, int degree) {
  const ProblemText text = {.velocity = CROOKED,
                            .count = 2,
                            .species = {{.name = "noise", .initial = "1 + sin(91*x + 57*y + 33*z)"},
                                        {.name = "constant", .initial = "3"}}};
  gslg_options options = unbounded_auto(step, degree);
  options.form = GSLG_FORM_INCOMPRESSIBLE;
  gslg_solver *solver = run(mesh, &text, options, 0);
  for (int k = 0; k < (SANITIZED ? 3 : 30); k++) {
    const double norm = measures_of(solver, 0).norm_l2;
    assert_ok(gslg_solver_step(solver, error));
    assert_true(measures_of(solver, 0).norm_l2 <= norm * (1 + 1e-12));
  }
  assert_near(measures_of(solver, 0).mass, measures_of(solver, 0).mass_initial, 1e-12);
  assert_near(measures_of(solver, 1).min, 3, 1e-9);
  assert_near(measures_of(solver, 1).max, 3, 1e-9);
  gslg_solver_destroy(solver);
}

TEST(the_incompressible_form_keeps_mass_and_constants_and_lowers_the_norm) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, dimension == 2 ? 12 : 4, 0.25, 1});
    for (int degree = 1; degree <= (dimension == 2 ? 4 : 2); degree++)
      for (int k = 0; k < 3; k++)
        expect_doubly_stochastic(mesh, 0.003 * pow(30, k), degree);
    gslg_mesh_destroy(mesh);
  }
}

/* The map is x -> x - t y (1 - y): quadratic, so that the curved feet hold it exactly. */
TEST(curved_feet_carry_a_shear_that_affine_feet_miss) {
  const ProblemText text = {.velocity = "y*(1 - y); 0",
                            .periodic = "x",
                            .species = {{.exact = "sin(2*pi*(x - t*y*(1 - y)))"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 16, 0.25, 1});
  const double curved = outcome_of(mesh, &text, unbounded_auto(0.5, 4), 2).error_l2;
  const gslg_options affine = {.step = 0.5, .degree = 4, .feet = GSLG_FEET_RK4};
  assert_true(curved < 2e-5);
  assert_true(outcome_of(mesh, &text, affine, 2).error_l2 > 100 * curved);
  gslg_mesh_destroy(mesh);
}

TEST(diffusion_in_a_moving_fluid_is_of_second_order_in_time) {
  const ProblemText text = {
      .velocity = "1 + t; 0.5",
      .periodic = "xy",
      .species = {{.diffusivity = "0.02", .exact = "exp(-0.08*pi^2*t)*sin(2*pi*(x - t - t^2/2))"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 12, 0.25, 1});
  const double coarse = outcome_of(mesh, &text, unbounded_auto(1.0 / 8, 4), 8).error_l2,
               fine = outcome_of(mesh, &text, unbounded_auto(1.0 / 16, 4), 16).error_l2;
  assert_near(log2(coarse / fine), 2, 0.25);
  gslg_mesh_destroy(mesh);
}

TEST(a_stored_step_is_the_fresh_one) {
  const ProblemText text = {.velocity = VORTEX,
                            .species = {{.diffusivity = "1e-3", .initial = "exp(-9*(x^2 + y^2))"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 12, 0.25, 1});
  gslg_options options = unbounded_auto(0.3, 2);
  gslg_solver *stored = run(mesh, &text, options, 4);
  options.cache = GSLG_CACHE_OFF;
  gslg_solver *fresh = run(mesh, &text, options, 4);
  assert_true(info_of(stored).operator_stored && !info_of(fresh).operator_stored);
  assert_near(largest_difference(stored, 0, fresh, 0), 0, 1e-10);
  gslg_solver_destroy(stored);
  gslg_solver_destroy(fresh);
  gslg_mesh_destroy(mesh);
}

TEST(auto_takes_the_incompressible_form_only_where_the_flow_is) {
  static const char *const velocities[] = {"y; x", "x; y"};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 6, 0.25, 1});
  for (int k = 0; k < 2; k++) {
    gslg_options picked;
    gslg_solver *solver =
        run(mesh, &(ProblemText){.velocity = velocities[k]}, unbounded_auto(0.1, 1), 0);
    assert_ok(gslg_solver_get_options(solver, &picked, error));
    assert_int_equal(picked.form, k == 0 ? GSLG_FORM_INCOMPRESSIBLE : GSLG_FORM_ADVECTIVE);
    gslg_solver_destroy(solver);
  }
  gslg_mesh_destroy(mesh);
}

TEST(a_step_too_long_to_trust_gets_a_warning_with_one_that_is_not) {
  const ProblemText text = {.velocity = VORTEX, .species = {{.initial = "x"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 12, 0.25, 1});
  gslg_solver *solver = run(mesh, &text, unbounded_auto(5, 2), 1);
  const char *advice = strstr(gslg_solver_take_warning(solver), "use a step below ");
  assert_non_null(advice);
  const double step = strtod(advice + strlen("use a step below "), NULL);
  assert_true(step > 0.1 && step < 5);
  gslg_solver_destroy(solver);
  solver = run(mesh, &text, unbounded_auto(0.95 * step, 2), 2);
  assert_null(gslg_solver_take_warning(solver));
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

/* A hill in a stream along x gains the variance 2 aL |u| t along it, and none across. */
TEST(dispersion_follows_the_velocity_that_the_host_sets) {
  const ProblemText text = {
      .periodic = "xy",
      .species = {{.exact = "exp(-0.08*pi^2*t)*sin(2*pi*(x - 2*t)) + sin(2*pi*y)",
                   .longitudinal = "0.01"}}};
  double velocity[13 * 13][2];
  for (int v = 0; v < 13 * 13; v++) {
    velocity[v][0] = 2;
    velocity[v][1] = 0;
  }
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 12, 0.25, 1});
  gslg_solver *solver = run(mesh, &text, unbounded_auto(0.05, 3), 0);
  assert_ok(gslg_solver_set_velocity(solver, *velocity, error));
  for (int step = 0; step < 12; step++)
    assert_ok(gslg_solver_step(solver, error));
  assert_near(measures_of(solver, 0).error_l2, 0, 1e-3);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_incompressible_form_keeps_mass_and_constants_and_lowers_the_norm),
      cmocka_unit_test(curved_feet_carry_a_shear_that_affine_feet_miss),
      cmocka_unit_test(diffusion_in_a_moving_fluid_is_of_second_order_in_time),
      cmocka_unit_test(a_stored_step_is_the_fresh_one),
      cmocka_unit_test(auto_takes_the_incompressible_form_only_where_the_flow_is),
      cmocka_unit_test(a_step_too_long_to_trust_gets_a_warning_with_one_that_is_not),
      cmocka_unit_test(dispersion_follows_the_velocity_that_the_host_sets),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
