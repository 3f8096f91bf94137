/* The points of structured grids. */
#pragma once

#include "io/formats/vtk_cells.h"

/* Point (i, j, k) is at origin + direction (x_i, y_j, z_k). Along an axis without `coordinates`,
 * x_i is (first + i) spacing. */
typedef struct {
  Index size[3];
  double origin[3], first[3], spacing[3], direction[9];
  const double *coordinates[3];
} Lattice;

#define UNIT_LATTICE ((Lattice){.spacing = {1, 1, 1}, .direction = {1, 0, 0, 0, 1, 0, 0, 0, 1}})

/* Takes the numbers of points along the axes, and sets the piece's counts. Since a few bytes can
 * describe any number of points, refuses more than `bytes` of data could have values for. */
gslg_status lattice_measure(Scanner *scanner, const double size[3], size_t bytes, Dataset *dataset,
                            Lattice *lattice, VtkPiece *piece);

gslg_status lattice_add_points(const Lattice *lattice, Dataset *dataset, gslg_error *error);
