/* Inflow, walls, obstacles and periodic sides. */
#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

static gslg_mesh *shape(gslg_shape kind, int n) {
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create_shape(kind, n, &mesh, error));
  return mesh;
}

TEST(a_wave_enters_the_square_and_goes_round_it_accurately) {
  ProblemText text = {.velocity = "1; 0.5",
                      .species = {{.exact = "sin(2*pi*(x - t))*cos(2*pi*(y - t/2))",
                                   .boundary = {{"all", GSLG_DIRICHLET}}}}};
  gslg_mesh *mesh = shape(GSLG_SQUARE, 48);
  assert_near(outcome_of(mesh, &text, (gslg_options){.step = 1.0 / 90, .degree = 2}, 90).error_l2,
              0, 1e-3);
  text.periodic = "xy";
  assert_near(outcome_of(mesh, &text, (gslg_options){.step = 1.0 / 7, .degree = 2}, 7).error_l2, 0,
              1e-4);
  gslg_mesh_destroy(mesh);
}

/* The diagonal is made of edges, and its tracks hit the corner between the two inlets. */
TEST(inlets_that_meet_each_fill_their_own_side) {
  const ProblemText text = {.velocity = "1; 1",
                            .species = {{.initial = "0",
                                         .boundary = {{"xmin", GSLG_DIRICHLET, "1", NULL},
                                                      {"ymin", GSLG_DIRICHLET, "-1", NULL}}}}};
  gslg_mesh *mesh = shape(GSLG_SQUARE, 32);
  gslg_solver *solver = run(mesh, &text, (gslg_options){.step = 2}, 1);
  for (int k = 20; k < 32; k++)
    assert_near(value_at(solver, 0, k / 32.0, k / 32.0, 0), 0, 1e-6);
  assert_near(value_at(solver, 0, 0.25, 0.75, 0), 1, 1e-3);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

TEST(tracks_cross_periodic_sides_any_number_of_times) {
  static const char *const axes[] = {"x", "xz", "xyz"};
  static const char *const velocities[] = {"1000.25; 0; 0", "1000.25; 0; -37", "1000.25; 12; -37"};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){3, 4, 0, 1, NULL, NULL});
  for (int k = 0; k < 3; k++) {
    const ProblemText text = {
        .velocity = velocities[k],
        .periodic = axes[k],
        .species = {{.exact = "sin(2*pi*(x - t/4)) + cos(2*pi*y)*sin(2*pi*z)"}}};
    assert_near(outcome_of(mesh, &text, (gslg_options){.step = 1, .degree = 2}, 2).error_l2, 0,
                1e-10);
  }
  gslg_mesh_destroy(mesh);
}

static bool in_plate(const double *centre) {
  return centre[0] > 0.5 && centre[0] < 0.625 && centre[1] > 0.25 && centre[1] < 0.75;
}

static void thin_plate(double *point) {
  point[0] -=
      fmin(fmax(point[0] - 0.5, 0), 0.125) * (1 - 1e-3) * (point[1] > 0.2 && point[1] < 0.8);
}

static bool in_wall(const double *centre) {
  return centre[0] > 0.5 && centre[0] < 0.625;
}

static void close_gap(double *point) {
  point[0] -= fmin(fmax(point[0] - 0.5, 0), 0.125);
}

TEST(tracks_do_not_jump_a_wall_of_no_thickness) {
  const ProblemText text = {
      .velocity = "1; 0.1; 0",
      .species = {{.initial = "0", .boundary = {{"xmin", GSLG_DIRICHLET, "1", NULL}}}}};
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int variant = 0; variant < 3; variant++) {
      gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, 8, 0, 1, in_wall, close_gap});
      gslg_solver *solver =
          run(mesh, &text,
              (gslg_options){.step = 0.3, .feet = variant == 1, .integration = variant == 2}, 6);
      assert_near(value_at(solver, 0, 0.45, 0.5, 0.5), 1, 1e-3);
      for (int k = 0; k < 7; k++)
        assert_near(value_at(solver, 0, 0.51 + 0.05 * k, 0.13 * k, 0.5), 0, 1e-12);
      gslg_solver_destroy(solver);
      gslg_mesh_destroy(mesh);
    }
}

TEST(a_thin_plate_casts_a_shadow) {
  const ProblemText text = {
      .velocity = "1; 0",
      .species = {{.initial = "x < 0.45", .boundary = {{"xmin", GSLG_DIRICHLET, "1", NULL}}}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 32, 0, 1, in_plate, thin_plate});
  gslg_solver *solver = run(mesh, &text, (gslg_options){.step = 0.4}, 1);
  assert_near(value_at(solver, 0, 0.6, 0.5, 0), 0, 1e-3);
  assert_near(value_at(solver, 0, 0.6, 0.05, 0), 1, 1e-3);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

TEST(a_curved_slip_wall_does_not_hold_the_field_back) {
  const ProblemText text = {.velocity = "-y; x", .species = {{.exact = "x*cos(t) + y*sin(t)"}}};
  gslg_mesh *mesh = shape(GSLG_DISK, 64);
  gslg_solver *solver =
      run(mesh, &text, (gslg_options){.step = 0.4, .degree = 2, .feet = GSLG_FEET_RK4}, 15);
  assert_near(measures_of(solver, 0).error_l2, 0, 2e-3);
  assert_null(gslg_solver_take_warning(solver));
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

TEST(inflow_without_data_gets_one_warning) {
  const ProblemText text = {.velocity = "t > 0.15; 0", .species = {{.initial = "y"}}};
  gslg_mesh *mesh = shape(GSLG_SQUARE, 4);
  gslg_solver *solver = run(mesh, &text, (gslg_options){.step = 0.1}, 4);
  assert_non_null(strstr(gslg_solver_take_warning(solver),
                         "at t = 0.2 there is inflow through boundary 'xmin'"));
  assert_null(gslg_solver_take_warning(solver));
  assert_near(value_at(solver, 0, 0.1, 0.3, 0), 0.3, 1e-13);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

static double outflow(const gslg_solver *solver, int boundary) {
  double mass;
  assert_ok(gslg_solver_get_outflow(solver, 0, boundary, &mass, error));
  return mass;
}

TEST(diffusion_through_each_boundary_accounts_for_the_change_of_mass) {
  const ProblemText text = {.species = {{.diffusivity = "0.3",
                                         .initial = "x*y",
                                         .boundary = {{"xmin", GSLG_DIRICHLET, "t", NULL},
                                                      {"xmax", GSLG_FLUX, "2*y", NULL},
                                                      {"ymin", GSLG_ROBIN, "1", "3"}}}}};
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int order = 1; order <= 2; order++) {
      gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, 3, 0.2, 1, NULL, NULL});
      gslg_solver *solver =
          run(mesh, &text, (gslg_options){.step = 0.05, .degree = 2, .order = order}, 10);
      const gslg_measures end = measures_of(solver, 0);
      assert_near(outflow(solver, -1), end.mass_initial - end.mass, 1e-12);
      assert_near(outflow(solver, 0) + outflow(solver, 1) + outflow(solver, 2), outflow(solver, -1),
                  1e-13);
      assert_near(outflow(solver, 1), -0.5, 1e-13);
      assert_near(outflow(solver, 3), 0, 0);
      gslg_solver_destroy(solver);
      gslg_mesh_destroy(mesh);
    }
}

TEST(the_flow_carries_its_known_mass_in_and_out) {
  const ProblemText text = {
      .velocity = "2*y; 0",
      .species = {{.exact = "x - 2*y*t", .boundary = {{"xmin", GSLG_DIRICHLET}}}}};
  gslg_mesh *mesh = shape(GSLG_SQUARE, 6);
  gslg_solver *solver = run(mesh, &text, (gslg_options){.step = 0.1}, 10);
  assert_near(outflow(solver, 0), 2.0 / 3, 1e-12);
  assert_near(outflow(solver, 1), 1.0 / 3, 1e-12);
  gslg_solver_destroy(solver);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_wave_enters_the_square_and_goes_round_it_accurately),
      cmocka_unit_test(inlets_that_meet_each_fill_their_own_side),
      cmocka_unit_test(tracks_cross_periodic_sides_any_number_of_times),
      cmocka_unit_test(tracks_do_not_jump_a_wall_of_no_thickness),
      cmocka_unit_test(a_thin_plate_casts_a_shadow),
      cmocka_unit_test(a_curved_slip_wall_does_not_hold_the_field_back),
      cmocka_unit_test(inflow_without_data_gets_one_warning),
      cmocka_unit_test(diffusion_through_each_boundary_accounts_for_the_change_of_mass),
      cmocka_unit_test(the_flow_carries_its_known_mass_in_and_out),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
