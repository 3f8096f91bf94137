#include "io/flow/recovery.h"

#include "linear/dense.h"
#include "mesh/simplex.h"

/* The square of the most standard deviations by which a vertex may lie off its volumes' centres. */
static const double MOST_LEVERAGE = 25;

/* Weighted sums over volumes, of 1, the offset d from the vertex, d d, the velocity u, and d u. */
typedef struct {
  double weight;
  Vector offset, velocity;
  double spread[3][3], slope[3][3];
} Moments;

static void add_volumes_at(const Volumes *volumes, VertexIndex at, VertexIndex vertex,
                           const double *given, Moments *sums) {
  const Mesh *mesh = volumes->mesh;
  FOR_TERMS_AT_VERTEX (term, volumes, at) {
    if (term->row >= volumes->volume_count)
      break;
    Vector d = {0};
    for (int k = 0; k < mesh->dimension; k++)
      d[k] = volumes->rows[term->row].centre[k] - mesh_vertex(mesh, vertex)[k];
    const double *u = given + 3 * (Offset)term->row, square = dot(3, d, d),
                 weight = square > 0 ? 1 / square : 0;
    sums->weight += weight;
    for (int i = 0; i < 3; i++) {
      sums->offset[i] += weight * d[i];
      sums->velocity[i] += weight * u[i];
      for (int j = 0; j < 3; j++) {
        sums->spread[i][j] += weight * d[i] * d[j];
        sums->slope[i][j] += weight * d[i] * u[j];
      }
    }
  }
}

/* False, and `u` is left alone, if the centres do not spread enough in the vertex's direction. */
static bool extrapolate(int n, const Moments *sums, Vector u) {
  double covariance[9] = {0};
  Vector centre = {0}, reach = {0};
  for (int i = 0; i < n; i++)
    reach[i] = centre[i] = sums->offset[i] / sums->weight;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      covariance[i * n + j] =
          (1 + 1e-9 * (i == j)) * sums->spread[i][j] / sums->weight - centre[i] * centre[j];
  int pivot[3] = {0};
  dense_factorise(n, covariance, pivot);
  dense_solve(n, covariance, pivot, reach);
  const double leverage = dot(3, reach, centre);
  if (!(leverage >= 0 && leverage <= MOST_LEVERAGE))
    return false;
  for (int j = 0; j < 3; j++) {
    const double mean = sums->velocity[j] / sums->weight;
    u[j] = mean;
    for (int i = 0; i < n; i++)
      u[j] -= reach[i] * (sums->slope[i][j] / sums->weight - centre[i] * mean);
  }
  return true;
}

/* On the boundary the volumes lie all to one side, so the next ring is taken too. */
static void guess_at(const Volumes *volumes, VertexIndex vertex, const double *given, Vector u) {
  Moments sums = {0};
  add_volumes_at(volumes, vertex, vertex, given, &sums);
  for (int k = 0; k < 3; k++)
    u[k] = sums.weight > 0
               ? sums.velocity[k] / sums.weight
               : given[3 * (Offset)volumes->by_vertex[volumes->first_at[vertex]].row + k];
  const Offset first = volumes->first_at[vertex], end = volumes->first_at[vertex + 1];
  if (end == first + 1) /* within a volume */
    return;
  if (volumes->by_vertex[end - 1].row < volumes->volume_count &&
      extrapolate(volumes->mesh->dimension, &sums, u))
    return;
  FOR_TERMS_AT_VERTEX (own, volumes, vertex)
    FOR_TERMS_OF_ROW (next, volumes, own->row)
      if (own->row < volumes->volume_count && next->vertex != vertex)
        add_volumes_at(volumes, next->vertex, vertex, given, &sums);
  extrapolate(volumes->mesh->dimension, &sums, u);
}

void recovery_guess(const Volumes *volumes, const double *given, double *u) {
  const Mesh *mesh = volumes->mesh;
#pragma omp parallel for num_threads(team_size(mesh->team, volumes->term_count))                   \
    schedule(dynamic, 256)
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    guess_at(volumes, v, given, u + 3 * (Offset)v);
}
