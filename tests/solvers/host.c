/* A host that passes a velocity through the C API, for fenics.py. Its input has the numbers of
 * vertices and cells, their coordinates and corners, and the velocity at each cell's six nodes. It
 * prints x, y and phi at the vertices. Its arguments are the velocity's degree, and `auto` or
 * `rk4`. */
#include <gslg/gslg.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 4096, STEPS = 20 };

#define CHECK(call)                                                                                \
  if ((call) != GSLG_OK)                                                                           \
  return fprintf(stderr, "%s\n", error.message), 1

static int32_t counts[2], corners[MOST][3];
static double points[MOST][2], nodal[MOST][6][2], values[4 * MOST];

/* Returns the least weight. */
static double weigh(int cell, double x, double y, double weight[3]) {
  const double *a = points[corners[cell][0]], *b = points[corners[cell][1]],
               *c = points[corners[cell][2]];
  const double area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  weight[1] = ((x - a[0]) * (c[1] - a[1]) - (y - a[1]) * (c[0] - a[0])) / area;
  weight[2] = ((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])) / area;
  weight[0] = 1 - weight[1] - weight[2];
  return fmin(weight[0], fmin(weight[1], weight[2]));
}

/* The cell that has the point, or -1. */
static int locate(double x, double y, double weight[3]) {
  for (int cell = 0; cell < counts[1]; cell++)
    if (weigh(cell, x, y, weight) > -1e-12)
      return cell;
  return -1;
}

/* Beyond its ends the channel's flow goes on unchanged, and within its walls there is none.
 * The nodes after the corners are each opposite one. */
static int velocity(void *degree, double t, size_t count, const double *x, const double *y,
                    const double *z, double *u) {
  (void)t, (void)z;
  for (size_t i = 0; i < 2 * count; i++) {
    double w[3];
    const int cell = locate(fmin(fmax(x[i / 2], 0), 3), y[i / 2], w);
    u[i] = 0;
    for (int c = 0; cell >= 0 && c < 3; c++)
      u[i] += *(const char *)degree == '1'
                  ? w[c] * nodal[cell][c][i % 2]
                  : w[c] * (2 * w[c] - 1) * nodal[cell][c][i % 2] +
                        4 * w[(c + 1) % 3] * w[(c + 2) % 3] * nodal[cell][3 + c][i % 2];
  }
  return 0;
}

static bool read_input(void) {
  return fread(counts, sizeof counts, 1, stdin) == 1 && counts[0] <= MOST && counts[1] <= MOST &&
         fread(points, sizeof *points, counts[0], stdin) == (size_t)counts[0] &&
         fread(corners, sizeof *corners, counts[1], stdin) == (size_t)counts[1] &&
         fread(nodal, sizeof *nodal, counts[1], stdin) == (size_t)counts[1];
}

int main(int argc, char **argv) {
  gslg_error error;
  gslg_mesh *mesh;
  gslg_field *flow, *nu, *inlet, *one;
  gslg_problem *problem;
  gslg_solver *solver;
  gslg_options options = {.step = 0.05, .degree = 2, .threads = 1, .expected_steps = STEPS};
  if (argc != 3 || !read_input())
    return 2;
  CHECK(gslg_mesh_create(2, counts[0], *points, counts[1], *corners, &mesh, &error));
  CHECK(gslg_field_create_formula(NULL, 1, (const char *[]){"x < 1e-9"}, &inlet, &error));
  CHECK(gslg_mesh_add_boundary_where(mesh, "inlet", inlet, &error));
  CHECK(gslg_field_create_callback(2, velocity, argv[1], true, &flow, &error));
  CHECK(gslg_field_create_constant(1, &(double){0.01}, &nu, &error));
  CHECK(gslg_field_create_constant(1, &(double){1}, &one, &error));
  CHECK(gslg_problem_create(mesh, &problem, &error));
  CHECK(gslg_problem_set_velocity(problem, flow, &error));
  CHECK(gslg_problem_add_species(problem, "phi", NULL, &error));
  CHECK(gslg_problem_set_term(problem, 0, GSLG_DIFFUSIVITY, nu, &error));
  CHECK(gslg_problem_set_boundary(problem, 0, "inlet", GSLG_DIRICHLET, one, NULL, &error));
  options.feet = GSLG_FEET_RK4;
  if (*argv[2] == 'a') {
    CHECK(gslg_options_set_preset(&options, GSLG_PRESET_AUTO, &error));
    options.form = GSLG_FORM_INCOMPRESSIBLE;
  }
  CHECK(gslg_solver_create(problem, &options, &solver, &error));
  for (int step = 0; step < STEPS; step++)
    CHECK(gslg_solver_step(solver, &error));
  CHECK(gslg_solver_get_values(solver, 0, values, &error));
  for (int v = 0; v < counts[0]; v++)
    printf("%.17g %.17g %.17g\n", points[v][0], points[v][1], values[v]);
  gslg_solver_destroy(solver);
  gslg_problem_destroy(problem);
  gslg_mesh_destroy(mesh);
  for (gslg_field **field = (gslg_field *[]){flow, nu, inlet, one, NULL}; *field; field++)
    gslg_field_destroy(*field);
  return 0;
}
