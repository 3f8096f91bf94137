#include "mesh/orientation.h"

#include <float.h>

#include "mesh/simplex.h"

/* Makes a cell's volume positive; false if a height is lost in the rounding of its coordinates. */
INLINE bool orient(int dimension, VertexIndex *vertices, const double *coordinates) {
  const Simplex simplex = simplex_at(dimension, vertices, coordinates);
  const Shape shape = simplex_shape(dimension, simplex);
  bool solid = true;
  for (int c = 0; c <= dimension; c++) {
    double blur = 0;
    for (int k = 0; k < dimension; k++)
      blur +=
          fabs(shape.gradient[c][k]) * (fabs(simplex.corner[0][k]) + fabs(simplex.corner[c][k]));
    solid &= blur * DBL_EPSILON < 0.5;
  }
  if (shape.volume < 0) {
    const VertexIndex first = vertices[0];
    vertices[0] = vertices[1];
    vertices[1] = first;
  }
  for (int c = 1; c <= dimension; c++)
    for (int other = 0; other < c; other++)
      solid &= vertices[c] != vertices[other];
  return solid;
}

gslg_status mesh_orient(Mesh *mesh, Team team, CellIndex *culprit, gslg_error *error) {
  CellIndex flat = mesh->cell_count;
#pragma omp parallel for num_threads(team_size(team, mesh->cell_count)) reduction(min : flat)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    VertexIndex *vertices = mesh->cells + (Offset)cell * (mesh->dimension + 1);
    if (!(mesh->dimension == 2 ? orient(2, vertices, mesh->coordinates)
                               : orient(3, vertices, mesh->coordinates)))
      flat = MIN(flat, cell);
  }
  if (flat == mesh->cell_count)
    return GSLG_OK;
  *culprit = flat;
  return FAIL(GSLG_BAD_INPUT, "the cell near %s is flat: it has no %s; mesh that place again",
              mesh_phrase_cell(mesh, flat).text, mesh->dimension == 2 ? "area" : "volume");
}
