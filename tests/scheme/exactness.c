/* What the scheme must get right to round-off. */
#include <stdio.h>

#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static Recipe small(int dimension) {
  return (Recipe){dimension, dimension == 2 ? 8 : 3, 0.2, 1, NULL, NULL};
}

/* Each step of Euler's tracks in u = A x + b, with A A = 0 and A b = 0, is exact. */
TEST(polynomials_of_the_elements_degree_are_carried_exactly_by_an_affine_flow) {
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int degree = 1; degree <= 6 - dimension; degree++)
      for (gslg_cache cache = GSLG_CACHE_AUTO; cache <= GSLG_CACHE_OFF; cache++) {
        char exact[128];
        snprintf(exact, sizeof exact, "(0.3 + x - t*(0.4 + 0.8*y - 0.3*z) - 0.6*y + 0.5*z)^%d + y",
                 degree);
        const ProblemText text = {
            .velocity = "0.4 + 0.8*y - 0.3*z; 0; 0",
            .species = {{.exact = exact, .boundary = {{"all", GSLG_DIRICHLET}}}}};
        gslg_mesh *mesh = mesh_from_recipe(small(dimension));
        assert_near(outcome_of(mesh, &text,
                               (gslg_options){.step = 0.17, .degree = degree, .cache = cache}, 3)
                        .error_l2,
                    0, 1e-12);
        gslg_mesh_destroy(mesh);
      }
}

TEST(every_start_reproduces_a_polynomial_of_the_elements_degree) {
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int degree = 1; degree <= 6 - dimension; degree++)
      for (gslg_start start = GSLG_START_INTERPOLATE; start <= GSLG_START_L2; start++) {
        char exact[64];
        snprintf(exact, sizeof exact, "(1 + x - 2*y + z)^%d", degree);
        ProblemText text = {.species = {{.exact = exact}}};
        if (degree % 2)
          text.species[0].boundary[0] = (BoundaryText){"xmin", GSLG_DIRICHLET, NULL, NULL};
        gslg_mesh *mesh = mesh_from_recipe(small(dimension));
        assert_near(
            outcome_of(mesh, &text, (gslg_options){.step = 1, .degree = degree, .start = start}, 0)
                .error_h1,
            0, 1e-10);
        gslg_mesh_destroy(mesh);
      }
}

TEST(projections_without_dirichlet_data_keep_the_mass) {
  const ProblemText text = {.species = {{.initial = "exp(x + y)"}}};
  gslg_mesh *mesh = mesh_from_recipe(small(2));
  for (gslg_start start = GSLG_START_POISSON; start <= GSLG_START_L2; start++)
    assert_near(outcome_of(mesh, &text, (gslg_options){.step = 1, .start = start}, 0).mass,
                pow(M_E - 1, 2), 1e-12);
  gslg_mesh_destroy(mesh);
}

TEST(stored_and_fresh_operators_and_both_solvers_give_one_result) {
  const ProblemText text = {
      .velocity = "1 - y; x; 0.3",
      .species = {{.diffusivity = "0.01",
                   .source = "x*t",
                   .initial = "sin(3*x + y)",
                   .boundary = {{"xmin", GSLG_DIRICHLET, "sin(y + t)", NULL}}}}};
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int variant = 0; variant < 4; variant++) {
      gslg_mesh *mesh = mesh_from_recipe(small(dimension));
      gslg_options options = {.step = 0.1,
                              .degree = 2,
                              .order = 1 + variant % 2,
                              .integration = variant / 2,
                              .linear = GSLG_LINEAR_CHOLESKY};
      gslg_solver *stored = run(mesh, &text, options, 5);
      options.cache = GSLG_CACHE_OFF;
      options.linear = GSLG_LINEAR_CG;
      gslg_solver *fresh = run(mesh, &text, options, 5);
      assert_true(info_of(stored).operator_stored && !info_of(fresh).operator_stored);
      assert_near(largest_difference(stored, 0, fresh, 0), 0, 1e-11);
      gslg_solver_destroy(stored);
      gslg_solver_destroy(fresh);
      gslg_mesh_destroy(mesh);
    }
}

static bool in_middle(const double *centre) {
  return fabs(centre[0] - 0.5) < 0.25 && fabs(centre[1] - 0.5) < 0.25;
}

/* Rounds the square hole to a circle of radius 1/4, and centres it. */
static void round_hole(double *point) {
  const double x = point[0] - 0.5, y = point[1] - 0.5, ring = fmax(fabs(x), fabs(y));
  const double scale = ring < 0.2 ? 1 : 1 + (ring / hypot(x, y) - 1) * (2 - 4 * ring);
  point[0] = x * scale;
  point[1] = y * scale;
}

TEST(a_constant_stays_constant_in_a_flow_past_a_cylinder) {
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int variant = 0; variant < 4; variant++) {
      ProblemText text = {.velocity =
                              "1 - (x^2 - y^2)/(16*(x^2 + y^2)^2); -x*y/(8*(x^2 + y^2)^2); 0",
                          .species = {{.diffusivity = "1e-3", .initial = "1"}}};
      if (variant % 2)
        text.species[0].boundary[0] = (BoundaryText){"all", GSLG_DIRICHLET, "1 + 0*x", NULL};
      gslg_mesh *mesh = mesh_from_recipe(
          (Recipe){dimension, dimension == 2 ? 24 : 8, 0, 1, in_middle, round_hole});
      const gslg_options options = {.step = 0.04,
                                    .degree = dimension == 2 ? 2 : 1,
                                    .order = 1 + variant / 2,
                                    .feet = variant / 2};
      const gslg_measures end = outcome_of(mesh, &text, options, 30);
      assert_near(end.min, 1, 1e-12);
      assert_near(end.max, 1, 1e-12);
      gslg_mesh_destroy(mesh);
    }
}

TEST(a_jump_in_diffusivity_between_regions_gives_the_kinked_profile) {
  const ProblemText text = {.species = {{.boundary = {{"xmin", GSLG_DIRICHLET, "0", NULL},
                                                      {"xmax", GSLG_DIRICHLET, "1", NULL}}}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 6, 0, 1, NULL, NULL});
  gslg_problem *problem;
  gslg_solver *solver;
  assert_ok(problem_from_text(mesh, &text, &problem, error));
  for (int region = 0; region < 2; region++) {
    gslg_field *nu;
    assert_ok(gslg_field_create_constant(1, (double[]){region ? 3 : 1}, &nu, error));
    assert_ok(gslg_problem_set_region_diffusivity(problem, 0, region ? "2" : "left", nu, error));
    gslg_field_destroy(nu);
    if (region == 0)
      assert_fails(gslg_solver_create(problem, &(gslg_options){.step = 1}, &solver, error),
                   GSLG_BAD_INPUT, "in no region");
  }
  assert_ok(gslg_solver_create(problem, &(gslg_options){.step = 1e14}, &solver, error));
  assert_ok(gslg_solver_step(solver, error));
  assert_near(value_at(solver, 0, 0.5, 0.3, 0), 0.75, 1e-12);
  gslg_solver_destroy(solver);
  gslg_problem_destroy(problem);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(polynomials_of_the_elements_degree_are_carried_exactly_by_an_affine_flow),
      cmocka_unit_test(every_start_reproduces_a_polynomial_of_the_elements_degree),
      cmocka_unit_test(projections_without_dirichlet_data_keep_the_mass),
      cmocka_unit_test(stored_and_fresh_operators_and_both_solvers_give_one_result),
      cmocka_unit_test(a_constant_stays_constant_in_a_flow_past_a_cylinder),
      cmocka_unit_test(a_jump_in_diffusivity_between_regions_gives_the_kinked_profile),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
