/* Orders of convergence, on manufactured solutions. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

typedef struct {
  double l2, h1;
} Orders;

/* From n to 2n cells a side, with `steps` and `finer_steps` steps to t = `end`. */
static Orders orders(const ProblemText *text, Recipe recipe, gslg_options options, double end,
                     int steps, int finer_steps) {
  gslg_measures level[2];
  for (int l = 0; l < 2; l++, recipe.n *= 2, steps = finer_steps) {
    gslg_mesh *mesh = mesh_from_recipe(recipe);
    options.step = end / steps;
    level[l] = outcome_of(mesh, text, options, steps);
    gslg_mesh_destroy(mesh);
  }
  const Orders found = {log2(level[0].error_l2 / level[1].error_l2),
                        log2(level[0].error_h1 / level[1].error_h1)};
  print_message("L2 %.3g, order %.2f; H1 %.3g, order %.2f\n", level[1].error_l2, found.l2,
                level[1].error_h1, found.h1);
  return found;
}

/* The paper's theorem: dt + h^2 + h^(k+1) in L2, and dt + h^2 + h^k in H1. */
TEST(a_solution_in_3d_converges_at_the_orders_of_the_papers_theorem) {
  const ProblemText text = {.velocity =
                                "sin(pi*x)*sin(pi*y)*sin(pi*z); sin(pi*x)*sin(pi*y)*sin(pi*z)/2; "
                                "-sin(pi*x)*sin(pi*y)*sin(pi*z)/3",
                            .species = {{.diffusivity = "0.1",
                                         .source = "manufactured",
                                         .exact = "cos(2*t)*sin(pi*x)*sin(pi*y)*sin(pi*z)",
                                         .boundary = {{"all", GSLG_DIRICHLET, "0", NULL}}}}};
  for (int degree = 1; degree <= 2; degree++) {
    const Orders found =
        orders(&text, (Recipe){3, degree == 1 ? 8 : 4, 0.1, 1, NULL, NULL},
               (gslg_options){.degree = degree, .start = GSLG_START_POISSON}, 0.25, 8, 32);
    assert_true(found.l2 > 1.8);
    assert_true(found.h1 > degree - 0.2);
  }
}

#define WAVE "sin(2*x + y - z + t)"
#define WAVE_SLOPE "cos(2*x + y - z + t)"

static void expect_second_order(ProblemText text, gslg_options options) {
  text.species[0].source = "manufactured";
  text.species[0].exact = text.species[0].exact ? text.species[0].exact : WAVE;
  options.degree = 2;
  assert_true(orders(&text, (Recipe){2, 8, 0.2, 1, NULL, NULL}, options, 0.5, 8, 32).l2 > 1.85);
  assert_true(orders(&text, (Recipe){3, 2, 0.1, 1, NULL, NULL}, options, 0.5, 4, 16).l2 > 1.7);
  options.order = 2;
  assert_true(orders(&text, (Recipe){2, 16, 0.2, 1, NULL, NULL}, options, 0.5, 24, 48).l2 > 1.8);
}

TEST(time_dependent_dirichlet_data_with_inflow_keeps_the_order) {
  expect_second_order((ProblemText){.velocity = "1 + y/2; 0.5 - x*t/4; 0.2",
                                    .species = {{.diffusivity = "1e-3",
                                                 .reaction = "1 + x",
                                                 .boundary = {{"all", GSLG_DIRICHLET}}}}},
                      (gslg_options){0});
}

TEST(flux_and_robin_data_on_walls_and_outlets_keep_the_order) {
  expect_second_order(
      (ProblemText){.velocity = "1 + y; 0; 0",
                    .species = {{.diffusivity = "0.1",
                                 .boundary = {{"all", GSLG_DIRICHLET},
                                              {"xmax", GSLG_FLUX, "0.2*" WAVE_SLOPE, NULL},
                                              {"ymin", GSLG_FLUX, "-0.1*" WAVE_SLOPE, NULL},
                                              {"ymax", GSLG_ROBIN,
                                               WAVE "+ 0.1*" WAVE_SLOPE "/(1 + x)", "1 + x"}}}}},
      (gslg_options){.source = GSLG_SOURCE_QUADRATURE});
}

TEST(variable_and_tensor_diffusivities_keep_the_order) {
  static const char *const kinds[] = {"0.1 + x*y/5",
                                      "0.2 + x/10; 0.05*y; 0; 0.05*y; 0.1; 0.02; 0; 0.02; 0.3"};
  for (int k = 0; k < 2; k++)
    expect_second_order((ProblemText){.velocity = "y; -x/2; 0",
                                      .species = {{.diffusivity = kinds[k],
                                                   .boundary = {{"all", GSLG_DIRICHLET}}}}},
                        (gslg_options){.feet = GSLG_FEET_RK4});
}

TEST(the_conservative_form_keeps_the_order_in_a_compressible_flow_with_inflow) {
  expect_second_order(
      (ProblemText){.velocity = "1 + x; 0.3 + y^2/2; 0",
                    .species = {{.diffusivity = "1e-3", .boundary = {{"all", GSLG_DIRICHLET}}}}},
      (gslg_options){.form = GSLG_FORM_CONSERVATIVE});
}

TEST(periodic_sides_keep_the_order) {
  const ProblemText text = {.velocity = "1 + sin(2*pi*y)/4; 0.5; 0.7",
                            .periodic = "xy",
                            .species = {{.diffusivity = "0.01",
                                         .source = "manufactured",
                                         .exact = "sin(2*pi*(x - t))*cos(2*pi*y)"}}};
  assert_true(orders(&text, (Recipe){2, 16, 0.2, 1, NULL, NULL},
                     (gslg_options){.degree = 2, .order = 2}, 1, 40, 80)
                  .l2 > 1.8);
}

TEST(degrees_3_and_4_converge_at_their_own_orders) {
  const ProblemText text = {.velocity = "1; 0.5",
                            .periodic = "xy",
                            .species = {{.exact = "sin(2*pi*(x - t))*cos(2*pi*(y - t/2))"}}};
  for (int degree = 3; degree <= 4; degree++)
    assert_true(
        orders(&text, (Recipe){2, 8, 0.2, 1, NULL, NULL}, (gslg_options){.degree = degree}, 1, 7, 7)
            .l2 > degree + 0.6);
}

TEST(runge_kutta_feet_follow_a_long_step_in_sub_steps) {
  const ProblemText text = {
      .velocity = "-y*(1 + cos(3*t)); x*(1 + cos(3*t))",
      .species = {
          {.exact = "exp(-30*((x - 0.3*cos(t + sin(3*t)/3))^2 + (y - 0.3*sin(t + sin(3*t)/3))^2))",
           .boundary = {{"all", GSLG_DIRICHLET, "0", NULL}}}}};
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(GSLG_DISK, 96, &mesh, error));
  assert_near(
      outcome_of(mesh, &text, (gslg_options){.step = M_PI, .degree = 3, .feet = GSLG_FEET_RK4}, 2)
          .error_l2,
      0, 3e-4);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_solution_in_3d_converges_at_the_orders_of_the_papers_theorem),
      cmocka_unit_test(time_dependent_dirichlet_data_with_inflow_keeps_the_order),
      cmocka_unit_test(flux_and_robin_data_on_walls_and_outlets_keep_the_order),
      cmocka_unit_test(variable_and_tensor_diffusivities_keep_the_order),
      cmocka_unit_test(the_conservative_form_keeps_the_order_in_a_compressible_flow_with_inflow),
      cmocka_unit_test(periodic_sides_keep_the_order),
      cmocka_unit_test(degrees_3_and_4_converge_at_their_own_orders),
      cmocka_unit_test(runge_kutta_feet_follow_a_long_step_in_sub_steps),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
