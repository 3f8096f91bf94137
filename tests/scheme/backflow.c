/* Inflow through walls that have no Dirichlet data, with little diffusion. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static void expect_bounded(gslg_mesh *mesh, const char *velocity, gslg_options options, int steps) {
  const ProblemText text = {.velocity = velocity, .species = {{.initial = "sin(4*x + 3*y + z)"}}};
  const gslg_measures end = outcome_of(mesh, &text, options, SANITIZED ? 20 : steps);
  assert_near(fmax(-end.min, end.max), 0, 1.5);
  gslg_mesh_destroy(mesh);
}

TEST(an_open_wall_does_not_amplify_what_it_lets_in) {
  for (int degree = 1; degree <= 4; degree++) {
    const gslg_options options = {.step = 0.01, .degree = degree, .order = 1 + degree % 2};
    expect_bounded(mesh_from_recipe((Recipe){2, 8, 0.3, 1, NULL, NULL}), "1; 0.3", options, 1000);
    if (degree < 3)
      expect_bounded(mesh_from_recipe((Recipe){3, 4, 0.2, 1, NULL, NULL}), "1; 0.3; 0.1", options,
                     1000);
  }
}

TEST(nor_at_steps_that_reach_past_the_next_node) {
  for (int degree = 2; degree <= 4; degree++)
    expect_bounded(mesh_from_recipe((Recipe){2, 8, 0.3, 1, NULL, NULL}), "-y; x",
                   (gslg_options){.step = 0.2, .degree = degree, .order = 2, .feet = GSLG_FEET_RK4},
                   1000);
}

TEST(nor_where_the_inflow_dies_away_along_it) {
  expect_bounded(mesh_from_recipe((Recipe){2, 10, 0.3, 1, NULL, NULL}), "y; 0",
                 (gslg_options){.step = 0.4}, 1500);
}

TEST(nor_does_a_curved_wall_that_eulers_feet_pass) {
  for (int degree = 1; degree <= 2; degree++) {
    gslg_mesh *mesh;
    assert_ok(gslg_mesh_create_shape(GSLG_DISK, 64, &mesh, error));
    expect_bounded(mesh, "-y; x", (gslg_options){.step = 0.1, .degree = degree}, 2000);
  }
}

/* With no slope across the wall, the value there follows the equation along it. */
TEST(the_wall_keeps_its_profile_and_feels_source_and_reaction) {
  const ProblemText text = {.velocity = "1; 0",
                            .count = 3,
                            .species = {{.name = "a", .exact = "y^2"},
                                        {.name = "b", .reaction = "1", .exact = "y*exp(-t)"},
                                        {.name = "c", .source = "b", .exact = "y*(1 - exp(-t))"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 8, 0.3, 1, NULL, NULL});
  gslg_solver *solver = run(mesh, &text, (gslg_options){.step = 0.005, .degree = 2}, 400);
  assert_near(measures_of(solver, 0).error_l2, 0, 1e-12);
  for (int s = 1; s < 3; s++) /* the error of the implicit Euler method is step/(2e) */
    assert_near(measures_of(solver, s).error_l2, 0, 0.005 / 4);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

/* The flux raises the value at the inlet at the rate |u.n| flux / nu at the most. */
TEST(flux_data_on_an_inflow_are_stable) {
  const ProblemText text = {
      .velocity = "1; 0",
      .species = {{.diffusivity = "1e-4", .boundary = {{"xmin", GSLG_FLUX, "1e-4", NULL}}}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 8, 0.3, 1, NULL, NULL});
  for (int degree = 1; degree <= 3; degree++) {
    const gslg_measures end =
        outcome_of(mesh, &text, (gslg_options){.step = 0.01, .degree = degree}, 1000);
    assert_true(end.min > 0 && end.max < 10);
  }
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_open_wall_does_not_amplify_what_it_lets_in),
      cmocka_unit_test(nor_at_steps_that_reach_past_the_next_node),
      cmocka_unit_test(nor_where_the_inflow_dies_away_along_it),
      cmocka_unit_test(nor_does_a_curved_wall_that_eulers_feet_pass),
      cmocka_unit_test(the_wall_keeps_its_profile_and_feels_source_and_reaction),
      cmocka_unit_test(flux_data_on_an_inflow_are_stable),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
