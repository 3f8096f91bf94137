/* Warnings come when a result is bad, and not when it is good. */
#include "support/check.h"
#include "support/runs.h"

static void expect_warning_if(bool is_bad, gslg_solver *solver, const char *words) {
  if (is_bad)
    assert_non_null(strstr(gslg_solver_take_warning(solver), words));
  assert_null(gslg_solver_take_warning(solver));
  gslg_solver_destroy(solver);
}

TEST(order_2_warns_where_eulers_feet_make_it_unstable) {
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(GSLG_DISK, 64, &mesh, error));
  for (int variant = 0; variant < 4; variant++) {
    const ProblemText text = {.velocity = "-y; x",
                              .species = {{.diffusivity = variant == 1 ? "2e-3" : "1e-5",
                                           .initial = "exp(-((x - 0.25)^2 + y^2)/0.01)",
                                           .boundary = {{"all", GSLG_DIRICHLET, "0", NULL}}}}};
    const gslg_options options = {
        .step = variant == 2 ? 0.02 : 0.1, .degree = 2, .order = 2, .feet = variant == 3};
    gslg_solver *solver = run(mesh, &text, options, 250);
    assert_int_equal(measures_of(solver, 0).max > 2, variant == 0);
    expect_warning_if(variant == 0, solver, "use rk4 feet");
  }
  gslg_mesh_destroy(mesh);
}

TEST(a_pulse_that_leaves_within_one_step_gets_a_warning) {
  const ProblemText text = {.velocity = "1; 0",
                            .species = {{.initial = "exp(-(x - 0.4)^2/0.005)",
                                         .boundary = {{"xmin", GSLG_DIRICHLET, "0", NULL}}}}};
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(GSLG_SQUARE, 32, &mesh, error));
  for (int steps = 3; steps <= 30; steps *= 10) {
    gslg_solver *solver = run(mesh, &text, (gslg_options){.step = 1.2 / steps, .degree = 2}, steps);
    double outflow;
    assert_ok(gslg_solver_get_outflow(solver, 0, -1, &outflow, error));
    assert_int_equal(fabs(outflow - sqrt(0.005 * M_PI)) > 1e-3, steps == 3);
    expect_warning_if(steps == 3, solver, "use a shorter step");
  }
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(order_2_warns_where_eulers_feet_make_it_unstable),
      cmocka_unit_test(a_pulse_that_leaves_within_one_step_gets_a_warning),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
