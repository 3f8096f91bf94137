#include "io/formats/lattice.h"

#include <math.h>

#include "gslg/mesh.h"

enum { POINTS_PER_BYTE = 64, FREE_POINTS = 1 << 20 };

gslg_status lattice_measure(Scanner *scanner, const double size[3], size_t bytes, Dataset *dataset,
                            Lattice *lattice, VtkPiece *piece) {
  const double debt = size[0] * size[1] * size[2] - POINTS_PER_BYTE * (double)bytes;
  bool sound = size[0] * size[1] * size[2] <= GSLG_MAX_CELLS &&
               (dataset->lattice_debt += debt) <= FREE_POINTS;
  for (int k = 0; k < 3; k++)
    sound &= size[k] >= 1 && size[k] == floor(size[k]);
  if (!sound)
    scan_fail(scanner,
              "a grid of %g by %g by %g points is not one that a file of this size can hold",
              size[0], size[1], size[2]);
  TRY(scanner->status);
  piece->point_count = piece->cell_count = 1;
  for (int k = 0; k < 3; k++) {
    lattice->size[k] = (Index)size[k];
    piece->point_count *= lattice->size[k];
    piece->cell_count *= MAX(lattice->size[k] - 1, 1);
  }
  return GSLG_OK;
}

gslg_status lattice_add_points(const Lattice *lattice, Dataset *dataset, gslg_error *error) {
  const Index *size = lattice->size, count = size[0] * size[1] * size[2];
  double *point;
  TRY(dataset_add_points(dataset, count, &point, error));
  for (Index p = 0; p < count; p++) {
    const Index index[3] = {p % size[0], p / size[0] % size[1], p / size[0] / size[1]};
    double along[3];
    for (int k = 0; k < 3; k++)
      along[k] = lattice->coordinates[k] ? lattice->coordinates[k][index[k]]
                                         : (lattice->first[k] + index[k]) * lattice->spacing[k];
    for (int k = 0; k < 3; k++) {
      const double *row = lattice->direction + 3 * k;
      *point++ = lattice->origin[k] + row[0] * along[0] + row[1] * along[1] + row[2] * along[2];
    }
  }
  return GSLG_OK;
}
