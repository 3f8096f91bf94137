/* Input that the scheme must refuse, with the place and the cause. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static void expect_refusal(const ProblemText *text, gslg_options options, gslg_status status,
                           const char *words) {
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 8, 0.2, 1, NULL, NULL});
  gslg_solver *solver;
  options.step += options.step == 0 ? 0.1 : 0;
  assert_fails(try_run(mesh, text, options, 5, &solver, error), status, words);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

/* u = (a x, 0) folds every cell at dt = 1/a, and (a x, a y) takes it through a point. */
TEST(a_folding_step_is_refused_with_the_limit) {
  expect_refusal(&(ProblemText){.velocity = "4*x; 0"}, (gslg_options){.step = 0.5}, GSLG_FOLDED,
                 "at t = 0.5; use a step below 0.249");
  expect_refusal(&(ProblemText){.velocity = "4*x; 4*y"}, (gslg_options){.step = 0.5}, GSLG_FOLDED,
                 "use a step below 0.249");
  expect_refusal(&(ProblemText){.velocity = "4*x; 0"}, (gslg_options){.step = 0.2, .order = 2},
                 GSLG_FOLDED, "use a step below 0.124");
}

TEST(the_step_that_a_refusal_offers_works_for_the_whole_run) {
  const ProblemText text = {
      .velocity = "(1 + t)*sin(pi*x)^2*sin(2*pi*y); -(1 + t)*sin(pi*y)^2*sin(2*pi*x); x*z",
      .species = {{.initial = "x"}}};
  for (int variant = 0; variant < 4; variant++) {
    gslg_mesh *mesh =
        mesh_from_recipe((Recipe){2 + variant / 2, variant < 2 ? 10 : 4, 0.2, 1, NULL, NULL});
    gslg_options options = {.step = 1, .feet = variant % 2, .expected_steps = 2};
    gslg_solver *solver;
    gslg_error refusal;
    assert_int_equal(try_run(mesh, &text, options, 2, &solver, &refusal), GSLG_FOLDED);
    assert_non_null(strstr(refusal.message, "inside out near ("));
    gslg_solver_destroy(solver);
    options.step = strtod(strrchr(refusal.message, ' '), NULL);
    assert_true(options.step > 0.02);
    gslg_solver_destroy(run(mesh, &text, options, (int)(2 / options.step)));
    gslg_mesh_destroy(mesh);
  }
}

TEST(a_check_foresees_the_courant_number_and_a_later_fold) {
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 10, 0, 1, NULL, NULL});
  gslg_problem *problem;
  gslg_forecast forecast;
  assert_ok(problem_from_text(mesh, &(ProblemText){.velocity = "x*t; 0"}, &problem, error));
  assert_ok(gslg_problem_check(problem, &(gslg_options){.step = 0.1, .expected_steps = 20},
                               &forecast, error));
  assert_near(forecast.courant, 2, 1e-12);
  assert_near(forecast.largest_step, 0.9 / 2, 1e-5);
  assert_int_equal(forecast.dofs, 121);
  assert_fails(gslg_problem_check(problem, &(gslg_options){.step = 0.1, .expected_steps = 200},
                                  &forecast, error),
               GSLG_FOLDED, "inside out");
  gslg_solver *solver;
  gslg_options options = {.step = 0.1, .expected_steps = 200, .look_ahead = true};
  assert_fails(gslg_solver_create(problem, &options, &solver, error), GSLG_FOLDED, "inside out");
  options.expected_steps = 20;
  assert_ok(gslg_solver_create(problem, &options, &solver, error));
  gslg_solver_destroy(solver);
  gslg_problem_destroy(problem);
  gslg_mesh_destroy(mesh);
}

TEST(coefficients_that_make_no_sense_are_refused) {
  static const struct {
    SpeciesText species;
    const char *words;
  } cases[] = {
      {{.diffusivity = "-1e-9"}, "is negative"},
      {{.diffusivity = "x - 0.5"}, "is negative"},
      {{.diffusivity = "0.25 - t"}, "is negative"},
      {{.diffusivity = "1; 0.1; 0; 1"}, "not a symmetric matrix"},
      {{.diffusivity = "1; 2; 2; 1"}, "negative eigenvalue"},
      {{.diffusivity = "1; 2"}, "2 x 2 matrix"},
      {{.reaction = "-10"}, "needs a shorter step"},
      {{.reaction = "phi"}, "only a source may"},
      {{.initial = "1/x"}, "(0, "},
      {{.source = "sqrt(0.25 - t)"}, "t = 0.3"},
      {{.source = "manufactured"}, "has none"},
      {{.boundary = {{"inlet", GSLG_DIRICHLET, "0", NULL}}},
       "no boundary 'inlet'; it has 'xmin', 'xmax'"},
      {{.boundary = {{"xmin", GSLG_ROBIN, "0", "-1"}}}, "alpha must be 0 or more"},
      {{.boundary = {{"xmin", GSLG_FLUX, "0", NULL}, {"1", GSLG_FLUX, "1", NULL}}},
       "has a condition already"},
  };
  for (size_t k = 0; k < sizeof cases / sizeof cases[0]; k++)
    expect_refusal(&(ProblemText){.species = {cases[k].species}}, (gslg_options){0}, GSLG_BAD_INPUT,
                   cases[k].words);
}

TEST(flows_and_options_that_make_no_sense_are_refused) {
  const ProblemText plain = {0};
  expect_refusal(&(ProblemText){.velocity = "1"}, (gslg_options){0}, GSLG_BAD_INPUT,
                 "has 1 component");
  expect_refusal(&(ProblemText){.velocity = "1e300; 0"}, (gslg_options){0}, GSLG_BAD_INPUT,
                 "check its units");
  expect_refusal(&(ProblemText){.periodic = "z"}, (gslg_options){0}, GSLG_BAD_INPUT,
                 "no extent in z");
  expect_refusal(
      &(ProblemText){.periodic = "x", .species = {{.boundary = {{"xmin", GSLG_FLUX, "0", NULL}}}}},
      (gslg_options){0}, GSLG_BAD_INPUT, "is periodic");
  expect_refusal(&plain, (gslg_options){.step = NAN}, GSLG_BAD_INPUT, "must be positive");
  expect_refusal(&plain, (gslg_options){.degree = 5}, GSLG_BAD_INPUT, "use 1 to 4");
  expect_refusal(&plain, (gslg_options){.order = 3}, GSLG_BAD_INPUT, "use 1 or 2");
  expect_refusal(&plain, (gslg_options){.bounded = true, .lower = 1}, GSLG_BAD_INPUT,
                 "hold no value");
}

TEST(a_run_that_cannot_fit_is_refused_with_what_would) {
  expect_refusal(&(ProblemText){0}, (gslg_options){.degree = 4, .memory_limit = 200000},
                 GSLG_NO_MEMORY, "cells would fit");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_folding_step_is_refused_with_the_limit),
      cmocka_unit_test(the_step_that_a_refusal_offers_works_for_the_whole_run),
      cmocka_unit_test(a_check_foresees_the_courant_number_and_a_later_fold),
      cmocka_unit_test(coefficients_that_make_no_sense_are_refused),
      cmocka_unit_test(flows_and_options_that_make_no_sense_are_refused),
      cmocka_unit_test(a_run_that_cannot_fit_is_refused_with_what_would),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
