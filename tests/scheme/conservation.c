/* The conservative form in closed flows. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static void expect_mass_kept(gslg_mesh *mesh, const char *velocity, int degree) {
  const ProblemText text = {
      .velocity = velocity,
      .species = {{.diffusivity = "1e-3", .initial = "if(x + y/3 < 0.5, 1, 0.1)"}}};
  for (int variant = 0; variant < 4; variant++) {
    const gslg_options options = {.step = 0.01,
                                  .degree = degree,
                                  .order = 1 + variant % 2,
                                  .form = GSLG_FORM_CONSERVATIVE,
                                  .feet = variant == 3,
                                  .bounded = variant / 2,
                                  .lower = 0,
                                  .upper = 1,
                                  .linear = variant % 3 ? GSLG_LINEAR_CG : GSLG_LINEAR_CHOLESKY};
    const gslg_measures end = outcome_of(mesh, &text, options, SANITIZED ? 30 : 1000);
    assert_near(end.mass / end.mass_initial, 1, 1e-12);
  }
  gslg_mesh_destroy(mesh);
}

TEST(mass_is_kept_over_1000_steps_of_a_compressible_flow_in_2d) {
  for (int degree = 1; degree <= 2; degree++)
    expect_mass_kept(mesh_from_recipe((Recipe){2, 12, 0.2, 1, NULL, NULL}),
                     "sin(pi*x)*cos(pi*y + t); sin(pi*y)*(x - 0.3)*cos(t)", degree);
}

TEST(mass_is_kept_over_1000_steps_of_a_steady_swirl) {
  expect_mass_kept(mesh_from_recipe((Recipe){2, 16, 0.2, 1, NULL, NULL}),
                   "sin(pi*x)^2*sin(2*pi*y); -sin(pi*y)^2*sin(2*pi*x)", 2);
}

TEST(mass_is_kept_over_1000_steps_in_3d) {
  expect_mass_kept(mesh_from_recipe((Recipe){3, 3, 0.2, 1, NULL, NULL}),
                   "sin(pi*x)*cos(pi*y + t); sin(pi*y)*(z - 0.3)*cos(t); sin(pi*z)*(x - y)", 1);
  expect_mass_kept(mesh_from_recipe((Recipe){3, 3, 0.2, 1, NULL, NULL}),
                   "sin(pi*x)*cos(pi*y); -sin(pi*y)*cos(pi*x); sin(pi*z)*(x - y)/4", 2);
}

TEST(mass_is_kept_along_a_curved_wall) {
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(GSLG_DISK, 48, &mesh, error));
  expect_mass_kept(mesh, "-y*(1 + x/2); x*(1 + x/2)", 1);
}

/* No cell leaves the mesh, but the Runge-Kutta method shrinks it a little. */
TEST(mass_is_kept_when_a_step_turns_the_disk_by_whole_segments) {
  const ProblemText text = {.velocity = "-y; x", .species = {{.initial = "2 + x"}}};
  const gslg_options options = {
      .step = M_PI / 16, .feet = GSLG_FEET_RK4, .form = GSLG_FORM_CONSERVATIVE};
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(GSLG_DISK, 64, &mesh, error));
  const gslg_measures end = outcome_of(mesh, &text, options, 100);
  assert_near(end.mass / end.mass_initial, 1, 1e-12);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(mass_is_kept_over_1000_steps_of_a_compressible_flow_in_2d),
      cmocka_unit_test(mass_is_kept_over_1000_steps_of_a_steady_swirl),
      cmocka_unit_test(mass_is_kept_over_1000_steps_in_3d),
      cmocka_unit_test(mass_is_kept_along_a_curved_wall),
      cmocka_unit_test(mass_is_kept_when_a_step_turns_the_disk_by_whole_segments),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
