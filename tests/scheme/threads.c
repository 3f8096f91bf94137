/* Whole runs, large enough for every loop to be shared among threads. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static bool in_block(const double *centre) {
  return fabs(centre[0] - 0.5) < 0.1 && fabs(centre[1] - 0.5) < 0.1;
}

static void expect_same_bits(Recipe recipe, const ProblemText *text, gslg_options options) {
  gslg_mesh *mesh = mesh_from_recipe(recipe);
  gslg_solver *alone = run(mesh, text, options, isinf(options.step) ? 0 : 2);
  options.threads = 3;
  gslg_solver *together = run(mesh, text, options, isinf(options.step) ? 0 : 2);
  for (int s = 0; s < info_of(alone).species; s++) {
    double outflow[2];
    assert_near(largest_difference(alone, s, together, s), 0, 0);
    assert_near(measures_of(alone, s).mass, measures_of(together, s).mass, 0);
    assert_near(measures_of(alone, s).error_h1, measures_of(together, s).error_h1, 0);
    assert_ok(gslg_solver_get_outflow(alone, s, -1, &outflow[0], error));
    assert_ok(gslg_solver_get_outflow(together, s, -1, &outflow[1], error));
    assert_near(outflow[0], outflow[1], 0);
  }
  gslg_solver_destroy(alone);
  gslg_solver_destroy(together);
  gslg_mesh_destroy(mesh);
}

TEST(a_stored_run_with_species_is_the_same_to_the_bit_on_three_threads) {
  const ProblemText text = {
      .velocity = "1; 0.2 + y/3",
      .periodic = "x",
      .count = 2,
      .species = {{.name = "a",
                   .diffusivity = "1e-3*(1 + x)",
                   .exact = "x < 0.3",
                   .boundary = {{"all", GSLG_DIRICHLET}}},
                  {.name = "b", .source = "a*t", .boundary = {{"hole", GSLG_ROBIN, "t", "1"}}}}};
  expect_same_bits((Recipe){2, 100, 0.2, 1, in_block, NULL}, &text,
                   (gslg_options){.step = 0.03,
                                  .order = 2,
                                  .start = GSLG_START_L2,
                                  .form = GSLG_FORM_CONSERVATIVE,
                                  .bounded = true,
                                  .upper = 1,
                                  .linear = GSLG_LINEAR_CHOLESKY});
}

TEST(a_fresh_run_in_3d_is_the_same_to_the_bit_on_three_threads) {
  const ProblemText text = {.velocity = "1 + y*t; 0.2; x/3",
                            .species = {{.diffusivity = "0.01",
                                         .source = "manufactured",
                                         .exact = "sin(x + y*z + t)",
                                         .boundary = {{"all", GSLG_DIRICHLET}}}}};
  expect_same_bits(
      (Recipe){3, 10, 0.2, 1, in_block, NULL}, &text,
      (gslg_options){.step = 0.05, .degree = 2, .feet = GSLG_FEET_RK4, .linear = GSLG_LINEAR_CG});
}

TEST(so_is_an_open_run_along_the_tracks_stored_or_fresh) {
  ProblemText text = {
      .count = 2,
      .species = {
          {.name = "a",
           .diffusivity = "1e-3",
           .reaction = "x",
           .initial = "y < 0.4",
           .boundary = {{"xmin", GSLG_INFLOW, "1 + t"}},
           .point = {{0.2, 0.2}, "1"}},
          {.name = "b", .source = "a*(1 - b)", .boundary = {{"xmin", GSLG_DIRICHLET, "y"}}}}};
  for (int fresh = 0; fresh <= 1; fresh++) {
    gslg_options options = unbounded_auto(0.05, 1 + fresh);
    options.form = GSLG_FORM_INCOMPRESSIBLE;
    text.velocity = fresh ? "1 + y*t; sin(pi*y)/3" : "1 + y; sin(pi*y)/3";
    expect_same_bits((Recipe){2, fresh ? 40 : 90, 0.2, 1, in_block, NULL}, &text, options);
  }
}

TEST(and_so_are_wells_and_capacities_stepped_or_steady) {
  for (int steady = 0; steady <= 1; steady++) {
    const ProblemText text = aquifer_text(steady);
    expect_same_bits((Recipe){2, 50, 0.2, 1, NULL, NULL}, &text,
                     unbounded_auto(steady ? INFINITY : 0.05, 1));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_stored_run_with_species_is_the_same_to_the_bit_on_three_threads),
      cmocka_unit_test(a_fresh_run_in_3d_is_the_same_to_the_bit_on_three_threads),
      cmocka_unit_test(so_is_an_open_run_along_the_tracks_stored_or_fresh),
      cmocka_unit_test(and_so_are_wells_and_capacities_stepped_or_steady),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
