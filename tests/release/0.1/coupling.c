/* A host program that owns the mesh and the time loop. At each step it computes a velocity at its
 * vertices, as a flow solver would, and lets gslg carry a tracer through it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <gslg/gslg.h>

enum { N = 64, VERTICES = (N + 1) * (N + 1), CELLS = 2 * N * N, STEPS = 100 };

static const double PI = 3.14159265358979323846, STEP = 0.01;

static double points[2 * VERTICES], velocity[2 * VERTICES], tracer[VERTICES];
static int32_t cells[3 * CELLS];
static gslg_error error;

static void check(gslg_status status) {
  if (status != GSLG_OK) {
    fprintf(stderr, "coupling: %s\n", error.message);
    exit(EXIT_FAILURE);
  }
}

static void make_grid(void) {
  int32_t *corner = cells;
  for (int j = 0, v = 0; j <= N; j++)
    for (int i = 0; i <= N; i++, v++) {
      const int32_t two_cells[6] = {v, v + 1, v + N + 2, v, v + N + 2, v + N + 1};
      points[2 * v] = (double)i / N;
      points[2 * v + 1] = (double)j / N;
      for (int k = 0; k < 6 && i < N && j < N; k++)
        *corner++ = two_cells[k];
    }
}

/* A vortex that slows down and turns back. */
static void solve_flow(double t) {
  for (int v = 0; v < VERTICES; v++) {
    const double x = PI * points[2 * v], y = PI * points[2 * v + 1];
    velocity[2 * v] = cos(PI * t) * sin(x) * cos(y);
    velocity[2 * v + 1] = -cos(PI * t) * cos(x) * sin(y);
  }
}

static int blob(void *context, double t, size_t count, const double *x, const double *y,
                const double *z, double *values) {
  (void)context, (void)t, (void)z;
  for (size_t p = 0; p < count; p++)
    values[p] = exp(-50 * (pow(x[p] - 0.5, 2) + pow(y[p] - 0.75, 2)));
  return 0;
}

static gslg_solver *make_solver(void) {
  const double nu = 1e-4;
  gslg_mesh *mesh;
  gslg_field *initial, *diffusivity;
  gslg_problem *problem;
  gslg_solver *solver;
  int species;
  check(gslg_mesh_create(2, VERTICES, points, CELLS, cells, &mesh, &error));
  check(gslg_field_create_callback(1, blob, NULL, true, &initial, &error));
  check(gslg_field_create_constant(1, &nu, &diffusivity, &error));
  check(gslg_problem_create(mesh, &problem, &error));
  check(gslg_problem_add_species(problem, "tracer", &species, &error));
  check(gslg_problem_set_term(problem, species, GSLG_INITIAL, initial, &error));
  check(gslg_problem_set_term(problem, species, GSLG_DIFFUSIVITY, diffusivity, &error));
  const gslg_options options = {
      .step = STEP, .feet = GSLG_FEET_RK4, .form = GSLG_FORM_CONSERVATIVE, .expected_steps = STEPS};
  check(gslg_solver_create(problem, &options, &solver, &error));

  /* The solver keeps what it needs. */
  gslg_problem_destroy(problem);
  gslg_field_destroy(diffusivity);
  gslg_field_destroy(initial);
  gslg_mesh_destroy(mesh);
  return solver;
}

int main(void) {
  make_grid();
  gslg_solver *solver = make_solver();
  for (int step = 1; step <= STEPS; step++) {
    solve_flow(step * STEP);
    check(gslg_solver_set_velocity(solver, velocity, &error));
    check(gslg_solver_step(solver, &error));
    check(gslg_solver_get_values(solver, 0, tracer, &error)); /* by the host's own vertices */
  }
  gslg_measures end;
  check(gslg_solver_measure(solver, 0, &end, &error));
  printf("mass kept: %.12f; tracer at (0.5, 0.75): %.2f\n", end.mass / end.mass_initial,
         tracer[3 * N / 4 * (N + 1) + N / 2]);
  gslg_solver_destroy(solver);
  return 0;
}
