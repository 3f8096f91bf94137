/* Several species in one flow. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

TEST(each_species_equals_its_own_run_and_equal_matrices_share_a_factor) {
  const ProblemText all = {
      .velocity = "1 + y*cos(t); 0.3 - x/2; 0.1",
      .count = 8,
      .species = {
          {"a", "0.01", NULL, NULL, "x", NULL, {{"xmin", GSLG_DIRICHLET, "1", NULL}}},
          {"b", "1/100", "0", "x*t", "y", NULL, {{"xmin", GSLG_DIRICHLET, "sin(y + t)", NULL}}},
          {"c", "0.01", NULL, NULL, "x*y", NULL, {{"ymin", GSLG_DIRICHLET, "x", NULL}}},
          {"d", "0.02", NULL, "1", "1", NULL, {{"xmin", GSLG_FLUX, "t", NULL}}},
          {"e", "0.02", NULL, NULL, "cos(5*x)", NULL, {{NULL}}},
          {"f", "0.02", "x", NULL, "1 - y", NULL, {{"all", GSLG_DIRICHLET, "1 - y", NULL}}},
          {"g", NULL, NULL, NULL, "x < 0.5", NULL, {{"xmax", GSLG_ROBIN, "1", "2"}}},
          {"h", NULL, NULL, NULL, "y < 0.5", NULL, {{"xmax", GSLG_ROBIN, "y", "2"}}}}};
  for (int variant = 0; variant < 4; variant++) {
    gslg_mesh *mesh =
        mesh_from_recipe((Recipe){2 + variant / 2, variant < 2 ? 10 : 3, 0.2, 1, NULL, NULL});
    const gslg_options options = {
        .step = 0.15, .degree = 1 + variant % 2, .order = 1 + variant % 2};
    gslg_solver *together = run(mesh, &all, options, 4);
    assert_int_equal(info_of(together).factors, 5);
    for (int s = 0; s < all.count; s++) {
      gslg_solver *alone = run(
          mesh, &(ProblemText){.velocity = all.velocity, .species = {all.species[s]}}, options, 4);
      assert_near(largest_difference(together, s, alone, 0), 0, 1e-11);
      assert_int_equal(info_of(together).pairs > 2 * info_of(alone).pairs, false);
      gslg_solver_destroy(alone);
    }
    gslg_solver_destroy(together);
    gslg_mesh_destroy(mesh);
  }
}

#define CARRIED "(2 + sin(2*pi*(x - t)))"

static void expect_order_in_time(const ProblemText *text, gslg_source source) {
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 12, 0.2, 1, NULL, NULL});
  for (int order = 1; order <= 2; order++) {
    gslg_solver *solver[2];
    for (int l = 0; l < 2; l++)
      solver[l] = run(
          mesh, text,
          (gslg_options){.step = 0.0125 / (1 + l), .degree = 4, .order = order, .source = source},
          40 * (1 + l));
    for (int s = 0; s < text->count; s++)
      assert_near(log2(measures_of(solver[0], s).error_l2 / measures_of(solver[1], s).error_l2),
                  order, 0.2);
    gslg_solver_destroy(solver[0]);
    gslg_solver_destroy(solver[1]);
  }
  gslg_mesh_destroy(mesh);
}

/* Bateman's solution, listed from the end of the chain. */
TEST(a_decay_chain_converges_at_the_order_of_the_scheme) {
  const ProblemText text = {
      .velocity = "1; 0",
      .periodic = "x",
      .count = 3,
      .species = {
          {.name = "c", .source = "2*b", .exact = CARRIED "*(1 - 2*exp(-t) + exp(-2*t))"},
          {.name = "b", .reaction = "2", .source = "a", .exact = CARRIED "*(exp(-t) - exp(-2*t))"},
          {.name = "a", .reaction = "1", .exact = CARRIED "*exp(-t)"}}};
  expect_order_in_time(&text, GSLG_SOURCE_INTERPOLATE);
}

TEST(species_that_feed_each_other_converge_at_the_order_of_the_scheme_with_inflow) {
  const ProblemText text = {.velocity = "1; 0",
                            .count = 2,
                            .species = {{.name = "a",
                                         .source = "-b",
                                         .exact = "(2 + x - t)*cos(t)",
                                         .boundary = {{"xmin", GSLG_DIRICHLET}}},
                                        {.name = "b",
                                         .source = "a",
                                         .exact = "(2 + x - t)*sin(t)",
                                         .boundary = {{"xmin", GSLG_DIRICHLET}}}}};
  expect_order_in_time(&text, GSLG_SOURCE_QUADRATURE);
}

TEST(a_coupling_too_stiff_for_the_step_is_an_error) {
  const ProblemText text = {.species = {{.source = "-30*phi", .initial = "1"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 2, 0, 1, NULL, NULL});
  gslg_solver *solver;
  assert_fails(try_run(mesh, &text, (gslg_options){.step = 0.1}, 1, &solver, error),
               GSLG_SOLVE_FAILED, "use scheme: auto");
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_species_equals_its_own_run_and_equal_matrices_share_a_factor),
      cmocka_unit_test(a_decay_chain_converges_at_the_order_of_the_scheme),
      cmocka_unit_test(
          species_that_feed_each_other_converge_at_the_order_of_the_scheme_with_inflow),
      cmocka_unit_test(a_coupling_too_stiff_for_the_step_is_an_error),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
