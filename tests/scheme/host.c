/* A host program with its own arrays, callbacks and time loop. */
#include <pthread.h>

#include "support/check.h"
#include "support/meshes.h"
#include "support/runs.h"

enum { N = 12, VERTICES = (N + 1) * (N + 1) + 1, CELLS = 2 * N * N };

/* The unit square, with vertex 0 left unused. */
static gslg_mesh *host_mesh(double points[VERTICES][2]) {
  int32_t cells[CELLS][3];
  points[0][0] = points[0][1] = NAN;
  for (int j = 0, count = 0; j <= N; j++)
    for (int i = 0; i <= N; i++) {
      const int32_t v = 1 + j * (N + 1) + i;
      points[v][0] = (double)i / N;
      points[v][1] = (double)j / N;
      if (i < N && j < N) {
        memcpy(cells[count++], (int32_t[]){v, v + 1, v + N + 2}, sizeof cells[0]);
        memcpy(cells[count++], (int32_t[]){v, v + N + 1, v + N + 2}, sizeof cells[0]);
      }
    }
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create(2, VERTICES, (double *)points, CELLS, (int32_t *)cells, &mesh, error));
  return mesh;
}

static void set_swirl(gslg_solver *solver, double points[VERTICES][2], double strength) {
  double velocity[VERTICES][2];
  for (int v = 0; v < VERTICES; v++) {
    velocity[v][0] = strength * sin(M_PI * points[v][0]) * cos(M_PI * points[v][1]);
    velocity[v][1] = -strength * cos(M_PI * points[v][0]) * sin(M_PI * points[v][1]);
  }
  assert_ok(gslg_solver_set_velocity(solver, (double *)velocity, error));
}

static const SpeciesText BLOB = {.diffusivity = "1e-3",
                                 .initial = "exp(-20*((x - 0.4)^2 + (y - 0.6)^2))"};

TEST(nodal_velocities_give_the_result_of_their_formula) {
  double points[VERTICES][2];
  gslg_mesh *mesh = host_mesh(points);
  const ProblemText text = {
      .velocity = "min(1 + t, 1.2)*sin(pi*x)*cos(pi*y); -min(1 + t, 1.2)*cos(pi*x)*sin(pi*y)",
      .species = {BLOB}};
  for (gslg_feet feet = GSLG_FEET_EULER; feet <= GSLG_FEET_RK4; feet++) {
    const gslg_options options = {.step = 0.04, .degree = 2, .order = 2, .feet = feet};
    gslg_solver *by_formula = run(mesh, &text, options, 20),
                *by_host = run(mesh, &(ProblemText){.species = {BLOB}}, options, 0);
    for (int step = 1; step <= 20; step++) {
      set_swirl(by_host, points, fmin(1 + step * 0.04, 1.2));
      assert_ok(gslg_solver_step(by_host, error));
    }
    /* Between vertices, curved tracks see the interpolant of the velocity. */
    assert_near(largest_difference(by_formula, 0, by_host, 0), 0,
                feet == GSLG_FEET_EULER ? 1e-12 : 2e-2);
    assert_true(info_of(by_host).operator_stored);
    set_swirl(by_host, points, 0.5);
    assert_ok(gslg_solver_step(by_host, error));
    assert_false(info_of(by_host).operator_stored);
    gslg_solver_destroy(by_formula);
    gslg_solver_destroy(by_host);
  }
  gslg_mesh_destroy(mesh);
}

static int plane_wave(void *speed, double t, size_t count, const double *x, const double *y,
                      const double *z, double *values) {
  for (size_t p = 0; p < count; p++)
    values[p] = x[p] - *(double *)speed * t + 2 * y[p] + z[p];
  return 0;
}

TEST(callbacks_give_data_and_values_come_back_in_the_hosts_order) {
  double points[VERTICES][2], speed = 0.7;
  gslg_mesh *mesh = host_mesh(points);
  gslg_problem *problem;
  gslg_field *wave;
  gslg_solver *solver;
  assert_ok(problem_from_text(mesh, &(ProblemText){.velocity = "0.7; 0"}, &problem, error));
  assert_ok(gslg_field_create_callback(1, plane_wave, &speed, false, &wave, error));
  assert_ok(gslg_problem_set_term(problem, 0, GSLG_INITIAL, wave, error));
  assert_ok(gslg_problem_set_boundary(problem, 0, "all", GSLG_DIRICHLET, wave, NULL, error));
  assert_ok(gslg_solver_create(
      problem, &(gslg_options){.step = 0.3, .degree = 2, .start = GSLG_START_POISSON}, &solver,
      error));
  assert_fails(gslg_problem_set_periodic(problem, 0, error), GSLG_BAD_INPUT,
               "while a solver uses it");
  gslg_field_destroy(wave);
  gslg_problem_destroy(problem);
  gslg_mesh_destroy(mesh);
  assert_ok(gslg_solver_step(solver, error));

  enum { NODES = (2 * N + 1) * (2 * N + 1) + 1 };
  double values[NODES], xyz[NODES][3];
  assert_int_equal(info_of(solver).nodes, NODES);
  assert_ok(gslg_solver_get_values(solver, 0, values, error));
  assert_ok(gslg_solver_get_nodes(solver, (double *)xyz, error));
  for (int node = 1; node < NODES; node++) {
    if (node < VERTICES)
      assert_memory_equal(xyz[node], points[node], sizeof points[0]);
    assert_near(values[node], xyz[node][0] - 0.21 + 2 * xyz[node][1], 1e-11);
    values[node] = xyz[node][0] * xyz[node][1];
  }
  assert_ok(gslg_solver_set_values(solver, 0, values, error));
  assert_near(measures_of(solver, 0).mass, 0.25, 1e-14);
  assert_near(value_at(solver, 0, 0.3, 1, 0), 0.3, 1e-14);
  assert_true(isnan(value_at(solver, 0, 0.3, 1.001, 0)));
  gslg_solver_destroy(solver);
}

typedef struct {
  gslg_problem *problem;
  int threads;
  gslg_solver *solver;
  gslg_status status;
} Errand;

static void *run_errand(void *argument) {
  Errand *errand = argument;
  const gslg_options options = {.step = 0.03,
                                .degree = 2,
                                .order = 2,
                                .bounded = true,
                                .upper = 2,
                                .threads = errand->threads,
                                .feet = GSLG_FEET_RK4};
  errand->status = gslg_solver_create(errand->problem, &options, &errand->solver, NULL);
  for (int step = 0; errand->status == GSLG_OK && step < 4; step++)
    errand->status = gslg_solver_step(errand->solver, NULL);
  return NULL;
}

TEST(two_threaded_solvers_run_at_once_on_one_problem) {
  const ProblemText text = {.velocity = "1 + y*t; 0.2",
                            .species = {{.diffusivity = "1e-3*(1 + x)",
                                         .source = "x*t",
                                         .exact = "x < 0.3",
                                         .boundary = {{"all", GSLG_DIRICHLET}}}}};
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 72, 0.2, 1, NULL, NULL});
  Errand errands[3] = {{.threads = 1}, {.threads = 2}, {.threads = 3}};
  pthread_t threads[3];
  assert_ok(problem_from_text(mesh, &text, &errands[0].problem, error));
  run_errand(&errands[0]);
  for (int e = 1; e < 3; e++) {
    errands[e].problem = errands[0].problem;
    assert_int_equal(pthread_create(&threads[e], NULL, run_errand, &errands[e]), 0);
  }
  for (int e = 1; e < 3; e++) {
    assert_int_equal(pthread_join(threads[e], NULL), 0);
    assert_int_equal(errands[e].status, GSLG_OK);
    assert_near(largest_difference(errands[0].solver, 0, errands[e].solver, 0), 0, 1e-12);
    gslg_solver_destroy(errands[e].solver);
  }
  gslg_solver_destroy(errands[0].solver);
  gslg_problem_destroy(errands[0].problem);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(nodal_velocities_give_the_result_of_their_formula),
      cmocka_unit_test(callbacks_give_data_and_values_come_back_in_the_hosts_order),
      cmocka_unit_test(two_threaded_solvers_run_at_once_on_one_problem),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
