/* What enters, reacts and leaves at long steps, against the mathematics of a plug flow. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static gslg_mesh *box(int dimension) {
  return mesh_from_recipe((Recipe){dimension, dimension == 2 ? 24 : 6, 0.25, 1});
}

static void expect_closed(const gslg_solver *solver, int species) {
  const gslg_ledger ledger = ledger_of(solver, species);
  assert_near(ledger.unexplained, 0, 1e-12);
  assert_near(ledger.entered - ledger.left + ledger.produced, ledger.stored, 1e-12);
}

TEST(a_signal_shorter_than_a_step_enters_and_leaves_whole) {
  const ProblemText text = {
      .velocity = "1; 0",
      .species = {{.boundary = {{"xmin", GSLG_INFLOW, "exp(-(t - 0.3)^2/0.004)"}}}}};
  gslg_mesh *mesh = box(2);
  gslg_solver *solver = run(mesh, &text, unbounded_auto(0.7, 2), 4);
  assert_near(ledger_of(solver, 0).entered, sqrt(0.004 * M_PI), 1e-5);
  assert_near(ledger_of(solver, 0).left, sqrt(0.004 * M_PI), 1e-5);
  expect_closed(solver, 0);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

TEST(a_chain_decays_along_its_tracks) {
  const ProblemText text = {.velocity = "1; 0; 0",
                            .count = 2,
                            .species = {{.name = "a",
                                         .reaction = "2",
                                         .exact = "exp(-2*x)",
                                         .boundary = {{"xmin", GSLG_INFLOW, "1"}}},
                                        {.name = "b",
                                         .reaction = "1",
                                         .source = "2*a",
                                         .exact = "2*(exp(-x) - exp(-2*x))",
                                         .boundary = {{"xmin", GSLG_INFLOW, "0"}}}}};
  for (int dimension = 2; dimension <= 3; dimension++) {
    gslg_mesh *mesh = box(dimension);
    gslg_solver *solver = run(mesh, &text, unbounded_auto(0.4, 2), 4);
    assert_near(ledger_of(solver, 0).produced, -1.6 * (1 - exp(-2)), 2e-3);
    for (int s = 0; s < 2; s++) {
      assert_near(measures_of(solver, s).error_l2, 0, 2e-3);
      expect_closed(solver, s);
    }
    gslg_solver_destroy(solver);
    gslg_mesh_destroy(mesh);
  }
}

TEST(a_point_gives_the_integral_of_its_rate) {
  const ProblemText text = {.velocity = "1; 0; 0",
                            .species = {{.diffusivity = "0.01",
                                         .boundary = {{"xmin", GSLG_INFLOW, "0"}},
                                         .point = {{0.3, 0.5, 0.5}, "3*t^2"}}}};
  for (int dimension = 2; dimension <= 3; dimension++) {
    gslg_mesh *mesh = box(dimension);
    gslg_solver *solver = run(mesh, &text, unbounded_auto(0.25, 1), 8);
    assert_near(ledger_of(solver, 0).produced, 8, 1e-12);
    assert_near(ledger_of(solver, 0).left, pow(2 - 0.7, 3), 0.15);
    expect_closed(solver, 0);
    gslg_solver_destroy(solver);
    gslg_mesh_destroy(mesh);
  }
}

TEST(a_point_outside_the_mesh_is_refused) {
  const ProblemText text = {.species = {{.point = {{2, 0.5}, "1"}}}};
  gslg_mesh *mesh = box(2);
  gslg_solver *solver;
  assert_fails(try_run(mesh, &text, unbounded_auto(0.1, 1), 0, &solver, error), GSLG_BAD_INPUT,
               "outside the mesh");
  gslg_mesh_destroy(mesh);
}

TEST(the_mean_at_an_outlet_is_weighted_by_the_flow) {
  const ProblemText text = {.velocity = "y; 0",
                            .species = {{.exact = "y", .boundary = {{"xmin", GSLG_INFLOW}}}}};
  gslg_mesh *mesh = box(2);
  gslg_solver *solver = run(mesh, &text, unbounded_auto(0.5, 1), 2);
  for (int side = 0; side < 4; side++) {
    double mean, outflow;
    assert_ok(gslg_solver_get_mean(solver, 0, side, &mean, error));
    assert_ok(gslg_solver_get_outflow(solver, 0, side, &outflow, error));
    assert_near(outflow, side > 1 ? 0 : (2 * side - 1) / 3.0, side > 1 ? 0 : 1e-3);
    assert_true(side > 1 ? isnan(mean) : fabs(mean - 2.0 / 3) < 1e-3);
  }
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

TEST(the_papers_scheme_counts_a_pulse_that_leaves_within_one_step) {
  const ProblemText text = {.velocity = "1; 0",
                            .species = {{.initial = "exp(-(x - 0.4)^2/0.005)",
                                         .boundary = {{"xmin", GSLG_DIRICHLET, "0"}}}}};
  gslg_mesh *mesh = box(2);
  gslg_solver *solver = run(mesh, &text, (gslg_options){.step = 0.4, .degree = 2}, 3);
  assert_near(ledger_of(solver, 0).left, sqrt(0.005 * M_PI), 1e-4);
  assert_null(gslg_solver_take_warning(solver));
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

/* Each step carries off the layer before the outlet, and each solve builds it again. */
TEST(the_papers_ledger_closes_where_the_flow_leaves_through_dirichlet_data) {
  const ProblemText text = {
      .velocity = "1; 0",
      .species = {{.diffusivity = "0.05",
                   .boundary = {{"xmin", GSLG_DIRICHLET, "0"}, {"xmax", GSLG_DIRICHLET, "1"}}}}};
  gslg_mesh *mesh = box(2);
  for (int order = 1; order <= 2; order++) {
    gslg_solver *solver =
        run(mesh, &text, (gslg_options){.step = 0.05, .degree = 2, .order = order}, 40);
    assert_near(ledger_of(solver, 0).unexplained, 0, 0.01 * measures_of(solver, 0).mass);
    gslg_solver_destroy(solver);
  }
  gslg_mesh_destroy(mesh);
}

/* With alpha = |u.n| these are the third-type data, and the front is at x = t. */
TEST(robin_data_on_an_inflow_arrive_on_time_under_either_preset) {
  const ProblemText text = {
      .velocity = "1; 0",
      .species = {{.diffusivity = "1e-4", .boundary = {{"xmin", GSLG_ROBIN, "1", "1"}}}}};
  const gslg_options paper = {.step = 0.1, .degree = 2};
  gslg_mesh *mesh = box(2);
  for (int k = 0; k < 2; k++) {
    gslg_solver *solver = run(mesh, &text, k == 0 ? paper : unbounded_auto(0.1, 2), 5);
    assert_near(measures_of(solver, 0).mass, 0.5, 0.01);
    assert_near(value_at(solver, 0, 0.2, 0.5, 0), 1, 0.01);
    gslg_solver_destroy(solver);
  }
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_signal_shorter_than_a_step_enters_and_leaves_whole),
      cmocka_unit_test(a_chain_decays_along_its_tracks),
      cmocka_unit_test(a_point_gives_the_integral_of_its_rate),
      cmocka_unit_test(a_point_outside_the_mesh_is_refused),
      cmocka_unit_test(the_mean_at_an_outlet_is_weighted_by_the_flow),
      cmocka_unit_test(the_papers_scheme_counts_a_pulse_that_leaves_within_one_step),
      cmocka_unit_test(the_papers_ledger_closes_where_the_flow_leaves_through_dirichlet_data),
      cmocka_unit_test(robin_data_on_an_inflow_arrive_on_time_under_either_preset),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
