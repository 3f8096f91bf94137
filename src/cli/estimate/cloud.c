/* The points are those of a Kronecker sequence, not of a quadrature rule: a rule's points would
 * keep their places in the finer cells, and might be just where the error is least. */
#include "estimate/cloud.h"

#include <math.h>

enum { LEAST_POINTS = 16384 }; /* which gives a norm to a few per cent */

static double volume_of(const gslg_mesh_info *mesh, const double *nodes, const int32_t *corners) {
  double e[3][3] = {[2][2] = 1};
  for (int i = 0; i < mesh->dimension; i++)
    for (int k = 0; k < mesh->dimension; k++)
      e[i][k] = nodes[3 * (size_t)corners[i + 1] + mesh->axes[k]] -
                nodes[3 * (size_t)corners[0] + mesh->axes[k]];
  const double determinant = e[0][0] * (e[1][1] * e[2][2] - e[1][2] * e[2][1]) -
                             e[0][1] * (e[1][0] * e[2][2] - e[1][2] * e[2][0]) +
                             e[0][2] * (e[1][0] * e[2][1] - e[1][1] * e[2][0]);
  return fabs(determinant) / (mesh->dimension == 2 ? 2 : 6);
}

/* Moves towards each corner in turn, by a part whose law makes the point uniform in the cell. */
static void place(int dimension, const double *nodes, const int32_t *corners, size_t index,
                  double xyz[3]) {
  static const double strides[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  for (int k = 0; k < 3; k++)
    xyz[k] = nodes[3 * (size_t)corners[0] + k];
  for (int i = 0; i < dimension; i++) {
    const double part = 1 - pow(fmod(0.5 + strides[i] * (double)index, 1), 1.0 / (i + 1));
    for (int k = 0; k < 3; k++)
      xyz[k] += part * (nodes[3 * (size_t)corners[i + 1] + k] - xyz[k]);
  }
}

gslg_status cloud_scatter(Pool *pool, const Model *model, const gslg_solver *solver, Cloud *cloud,
                          gslg_error *error) {
  SCRATCH(scratch);
  gslg_solver_info info;
  double *nodes;
  int32_t *cells;
  TRY(gslg_solver_get_info(solver, &info, error));
  CALLOCATE(&scratch, nodes, 3 * (size_t)info.nodes);
  CALLOCATE(&scratch, cells, (size_t)info.cells * (size_t)info.nodes_per_cell);
  TRY(gslg_solver_get_nodes(solver, nodes, error));
  TRY(gslg_solver_get_cells(solver, cells, error));

  const size_t each = 1 + LEAST_POINTS / (size_t)info.cells;
  cloud->count = each * (size_t)info.cells;
  CALLOCATE(pool, cloud->xyz, 3 * cloud->count);
  CALLOCATE(pool, cloud->weights, cloud->count);
  for (size_t i = 0; i < cloud->count; i++) {
    const int32_t *corners = cells + i / each * (size_t)info.nodes_per_cell;
    place(model->info.dimension, nodes, corners, i, cloud->xyz + 3 * i);
    cloud->weights[i] = volume_of(&model->info, nodes, corners) / (double)each;
  }
  return GSLG_OK;
}
