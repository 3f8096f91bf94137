/* Warnings come when a result is bad, and not when it is good. */
#include "support/check.h"
#include "support/runs.h"

static void expect_warning_if(bool is_bad, gslg_solver *solver, const char *words) {
  int matches = 0;
  for (const char *text; (text = gslg_solver_take_warning(solver));)
    matches += strstr(text, words) != NULL;
  assert_int_equal(matches, is_bad);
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
    const gslg_options options = {.step = variant == 2 ? 0.02 : 0.1,
                                  .degree = 2,
                                  .order = 2,
                                  .feet = variant == 3,
                                  .expected_steps = 250};
    gslg_solver *solver;
    assert_int_equal(try_run(mesh, &text, options, 250, &solver, NULL),
                     variant == 0 ? GSLG_SOLVE_FAILED : GSLG_OK);
    assert_int_equal(measures_of(solver, 0).max > 2, variant == 0);
    expect_warning_if(variant == 0, solver, "use rk4 feet");
  }
  gslg_mesh_destroy(mesh);
}

/* Euler's feet of a vortex are not free of divergence, and some cells feed on themselves. */
TEST(a_blow_up_stops_the_run_and_names_its_place_and_the_cure) {
  const ProblemText text = {.velocity = "8*x^2*(1 - x)^2*(4*y^3 - 2*y); "
                                        "-16*x*(1 - x)*(1 - 2*x)*(y^4 - y^2)",
                            .species = {{.initial = "sin(9*x + 7*y)"}}};
  gslg_mesh *mesh;
  gslg_solver *solver;
  gslg_error cause;
  assert_ok(gslg_mesh_create_shape(GSLG_SQUARE, 8, &mesh, error));
  assert_int_equal(
      try_run(mesh, &text, (gslg_options){.step = 0.01, .degree = 3}, 20000, &solver, &cause),
      GSLG_SOLVE_FAILED);
  assert_true(strstr(cause.message, "near (") && strstr(cause.message, "scheme: auto"));
  assert_non_null(strstr(gslg_solver_take_warning(solver), "where its data allow"));
  assert_true(fabs(measures_of(solver, 0).max) < 100);
  const gslg_measures cured =
      outcome_of(mesh, &text, unbounded_auto(0.01, 3), (int)info_of(solver).steps);
  assert_true(cured.norm_l2 < sqrt(0.5));
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(order_2_warns_where_eulers_feet_make_it_unstable),
      cmocka_unit_test(a_blow_up_stops_the_run_and_names_its_place_and_the_cure),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
