/* Points and cells that a file has more than once. */
#pragma once

#include "io/formats/dataset.h"

/* Joins points with exactly the same coordinates, in a forest as sets_join takes it. */
gslg_status repeats_join_points(Dataset *dataset, Index *parent, gslg_error *error);

/* Sets original[i] to the first cell that has the vertices of cell i. */
gslg_status repeats_find_cells(const CellList *cells, const VertexIndex *vertex_of_point,
                               Index *original, gslg_error *error);
