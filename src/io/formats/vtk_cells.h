/* What legacy VTK and VTU files share: their cells, and the arrays that label them. */
#pragma once

#include "io/formats/dataset.h"

/* One piece of a grid, with its numbers as they were read. */
typedef struct {
  Index first_point, point_count;
  Offset first_cell; /* the tag of its first cell */
  Index cell_count;
  Offset connection_count;
  const double *connections;
  const double *ends; /* of each cell in the connections */
  const double *types;
  const double *labels; /* or NULL */
} VtkPiece;

/* Adds the cells, and checks the piece's points. Faults are placed where the scanner is. */
gslg_status vtk_add_cells(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                          gslg_error *error);

/* How well a cell array of this name serves as labels: higher is better, and 0 is not at all. */
int vtk_label_rank(const char *name);

static inline bool vtk_is_wanted(const Dataset *dataset, const char *name) {
  return dataset->wants_fields && (!dataset->wanted || strcmp(dataset->wanted, name) == 0);
}
