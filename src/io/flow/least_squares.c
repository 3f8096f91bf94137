#include "io/flow/least_squares.h"

#include "linear/dense.h"
#include "mesh/simplex.h"

enum { MOST_ITERATIONS = 300, SLICES = 64 };

/* The move is itself a small correction to the guess, so it needs few digits. */
static const double TOLERANCE = 3e-3;

typedef struct {
  const Volumes *volumes;
  const Goal *goals;
  int threads;
  double *mass;     /* by vertex, with the inertia */
  Freedom *inverse; /* of each vertex's own block, within its freedom */
  double *misfit;   /* by row: its weighted mean, and flux */
} System;

static void invert_block(const System *system, VertexIndex vertex, const Freedom *freedom,
                         double inertia) {
  const Volumes *volumes = system->volumes;
  double block[9] = {0}, mass = 0, diagonal = 0;
  FOR_TERMS_AT_VERTEX (term, volumes, vertex) {
    const Goal *goal = &system->goals[term->row];
    Vector flux = {term->flux[0], term->flux[1], term->flux[2]};
    freedom_apply(freedom, flux);
    mass += term->row < volumes->volume_count ? inertia * term->mean * volumes->rows[term->row].size
                                              : 0;
    diagonal += goal->mean_weight * term->mean * term->mean;
    for (int k = 0; k < 9; k++)
      block[k] += goal->flux_weight * flux[k / 3] * flux[k % 3];
  }
  system->mass[vertex] = mass;
  for (int k = 0; k < 3; k++)
    block[4 * k] += mass + diagonal;
  Freedom inverse = *freedom;
  int pivot[3];
  dense_factorise(3, block, pivot);
  for (int k = 0; k < 3; k++) {
    dense_solve(3, block, pivot, inverse.matrix[k]);
    freedom_apply(freedom, inverse.matrix[k]);
  }
  system->inverse[vertex] = inverse;
}

/* Half the gradient of the rows' part of the sum, or with `moved`, its change along x. */
static void apply(const System *system, const double *x, bool moved, double *y) {
  const Volumes *volumes = system->volumes;
#pragma omp parallel num_threads(system->threads)
  {
#pragma omp for schedule(static)
    for (Index r = 0; r < volumes->volume_count + volumes->side_count; r++) {
      const Goal *goal = &system->goals[r];
      double *misfit = system->misfit + 4 * (Offset)r;
      volumes_mean(volumes, r, x, misfit);
      for (int k = 0; k < 3; k++)
        misfit[k] = goal->mean_weight * (misfit[k] - (moved ? 0 : goal->mean[k]));
      misfit[3] = goal->flux_weight * (volumes_flux(volumes, r, x) - (moved ? 0 : goal->flux));
    }
#pragma omp for schedule(static)
    for (Offset v = 0; v < volumes->mesh->vertex_count; v++) {
      Vector sum;
      for (int k = 0; k < 3; k++)
        sum[k] = moved ? system->mass[v] * x[3 * v + k] : 0;
      FOR_TERMS_AT_VERTEX (term, volumes, v) {
        const double *misfit = system->misfit + 4 * (Offset)term->row;
        for (int k = 0; k < 3; k++)
          sum[k] += term->mean * misfit[k] + term->flux[k] * misfit[3];
      }
      memcpy(y + 3 * v, sum, sizeof sum);
    }
  }
}

static double inner(const System *system, const double *x, const double *y) {
  const Offset count = 3 * (Offset)system->volumes->mesh->vertex_count;
  double slices[SLICES] = {0}, sum = 0;
#pragma omp parallel for num_threads(system->threads) schedule(static)
  for (int s = 0; s < SLICES; s++) {
    double part = 0;
    for (Offset k = count * s / SLICES; k < count * (s + 1) / SLICES; k++)
      part += x[k] * y[k];
    slices[s] = part;
  }
  for (int s = 0; s < SLICES; s++)
    sum += slices[s];
  return sum;
}

/* Returns its product with the gradient. */
static double precondition(const System *system, const double *gradient, double *z) {
#pragma omp parallel for num_threads(system->threads) schedule(static)
  for (Offset v = 0; v < system->volumes->mesh->vertex_count; v++) {
    memcpy(z + 3 * v, gradient + 3 * v, sizeof(Vector));
    freedom_apply(&system->inverse[v], z + 3 * v);
  }
  return inner(system, gradient, z);
}

gslg_status least_squares_solve(const Volumes *volumes, const Goal *goals, const Freedom *freedoms,
                                double inertia, double *u, gslg_error *error) {
  SCRATCH(scratch);
  const Offset vertices = volumes->mesh->vertex_count, count = 3 * vertices;
  System system = {volumes, goals, team_size(volumes->mesh->team, volumes->term_count / 8)};
  double *gradient, *direction, *work;
  ALLOCATE(&scratch, system.mass, vertices);
  ALLOCATE(&scratch, system.inverse, vertices);
  ALLOCATE(&scratch, system.misfit, 4 * ((size_t)volumes->volume_count + volumes->side_count));
  ALLOCATE(&scratch, gradient, count);
  ALLOCATE(&scratch, direction, count);
  ALLOCATE(&scratch, work, count);
#pragma omp parallel for num_threads(system.threads) schedule(static)
  for (VertexIndex v = 0; v < vertices; v++)
    invert_block(&system, v, &freedoms[v], inertia);
  apply(&system, u, false, gradient);
  double size = precondition(&system, gradient, direction);
  const double enough = TOLERANCE * TOLERANCE * size;
  for (int iteration = 0; iteration < MOST_ITERATIONS && size > enough; iteration++) {
    apply(&system, direction, true, work);
    const double step = size / inner(&system, direction, work), before = size;
    if (!isfinite(step))
      break;
#pragma omp parallel for num_threads(system.threads) schedule(static)
    for (Offset k = 0; k < count; k++) {
      u[k] -= step * direction[k];
      gradient[k] -= step * work[k];
    }
    size = precondition(&system, gradient, work);
#pragma omp parallel for num_threads(system.threads) schedule(static)
    for (Offset k = 0; k < count; k++)
      direction[k] = work[k] + size / before * direction[k];
  }
  return GSLG_OK;
}
