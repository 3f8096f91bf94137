/* The limiter. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static const char SLOTTED_CYLINDER[] = "hypot(x, y - 0.5) < 0.3 && (abs(x) > 0.06 || y > 0.7)";

TEST(the_slotted_cylinder_stays_in_range_through_a_turn_and_keeps_its_mass) {
  const ProblemText text = {.velocity = "-y; x", .species = {{.initial = SLOTTED_CYLINDER}}};
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(GSLG_DISK, 160, &mesh, error));
  for (int degree = 1; degree <= 4; degree++) {
    const gslg_options options = {.step = 2 * M_PI / 50,
                                  .degree = degree,
                                  .feet = GSLG_FEET_RK4,
                                  .form = GSLG_FORM_CONSERVATIVE,
                                  .bounded = true,
                                  .upper = 1};
    gslg_solver *solver = run(mesh, &text, options, 0);
    for (int step = 0; step < (degree <= 2 && !SANITIZED ? 50 : 2); step++) {
      assert_ok(gslg_solver_step(solver, error));
      const gslg_measures now = measures_of(solver, 0);
      assert_true(now.min >= 0 && now.max <= 1 && now.max > 0.9);
      assert_near(now.mass / now.mass_initial, 1, 1e-12);
    }
    gslg_solver_destroy(solver);
  }
  gslg_mesh_destroy(mesh);
}

TEST(a_smooth_hill_loses_little_accuracy) {
  const ProblemText text = {
      .velocity = "-y; x",
      .species = {{.exact = "exp(-((x - cos(t)/4)^2 + (y - sin(t)/4)^2)/0.01)",
                   .boundary = {{"all", GSLG_DIRICHLET, "0", NULL}}}}};
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(GSLG_DISK, 256, &mesh, error));
  for (int degree = 1; degree <= 2; degree++) {
    gslg_options options = {
        .step = 2 * M_PI / 64, .degree = degree, .feet = GSLG_FEET_RK4, .upper = 1};
    const double free = outcome_of(mesh, &text, options, 64).error_l2;
    options.bounded = true;
    const double bounded = outcome_of(mesh, &text, options, 64).error_l2;
    print_message("degree %d: %.3g without bounds, %.3g with\n", degree, free, bounded);
    assert_true(bounded < 1.2 * free);
  }
  gslg_mesh_destroy(mesh);
}

TEST(the_correction_stays_near_the_front) {
  const ProblemText text = {
      .velocity = "1; 0",
      .periodic = "x",
      .species = {{.initial = "if(y < 0.25, abs(x - 0.5) < 0.2, min(0.5, 2*(y - 0.25)))"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 80, 0.2, 1, NULL, NULL});
  for (int degree = 1; degree <= 2; degree++) {
    gslg_solver *solver =
        run(mesh, &text,
            (gslg_options){.step = 0.017, .degree = degree, .bounded = true, .upper = 1}, 10);
    assert_near(value_at(solver, 0, 0.5, 0.95, 0), 0.5, 1e-12);
    gslg_solver_destroy(solver);
  }
  gslg_mesh_destroy(mesh);
}

TEST(negative_weights_in_3d_and_a_one_sided_bound_keep_the_mass) {
  const ProblemText text = {
      .velocity = "1; 0.3; 0.1", .periodic = "xyz", .species = {{.initial = "x + y + z < 1"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){3, 4, 0.2, 1, NULL, NULL});
  for (int degree = 2; degree <= 3; degree++) {
    const gslg_measures end = outcome_of(
        mesh, &text,
        (gslg_options){.step = 0.1, .degree = degree, .bounded = true, .upper = INFINITY}, 5);
    assert_true(end.min >= 0);
    assert_near(end.mass / end.mass_initial, 1, 1e-12);
  }
  gslg_mesh_destroy(mesh);
}

TEST(a_field_that_lies_on_a_bound_stays_there) {
  const ProblemText text = {.velocity = "y; -x",
                            .species = {{.diffusivity = "0.01", .initial = "1"}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 20, 0.2, 1, NULL, NULL});
  const gslg_measures end = outcome_of(
      mesh, &text, (gslg_options){.step = 0.1, .degree = 2, .bounded = true, .upper = 1}, 50);
  assert_true(end.max <= 1 && end.min > 1 - 1e-12);
  gslg_mesh_destroy(mesh);
}

TEST(bounds_that_cannot_hold_get_a_message) {
  static const ProblemText texts[] = {
      {.species = {{.source = "1", .initial = "0.75"}}},
      {.species = {{.boundary = {{"xmin", GSLG_DIRICHLET, "4*t", NULL}}}}}};
  static const char *const words[] = {"at t = 0.3 the mass of 'phi' is 1.05",
                                      "is 1.2, outside the bounds [0, 1]"};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 4, 0.2, 1, NULL, NULL});
  for (int k = 0; k < 2; k++) {
    gslg_solver *solver;
    assert_fails(try_run(mesh, &texts[k], (gslg_options){.step = 0.1, .bounded = true, .upper = 1},
                         5, &solver, error),
                 GSLG_BAD_INPUT, words[k]);
    assert_int_equal(info_of(solver).steps, 2);
    gslg_solver_destroy(solver);
  }
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_slotted_cylinder_stays_in_range_through_a_turn_and_keeps_its_mass),
      cmocka_unit_test(a_smooth_hill_loses_little_accuracy),
      cmocka_unit_test(the_correction_stays_near_the_front),
      cmocka_unit_test(negative_weights_in_3d_and_a_one_sided_bound_keep_the_mass),
      cmocka_unit_test(a_field_that_lies_on_a_bound_stays_there),
      cmocka_unit_test(bounds_that_cannot_hold_get_a_message),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
