/* Point data on cells of higher order, as a continuous field that is quadratic on each simplex:
 * its linear part, and for each edge the bump by which the middle exceeds the mean of the ends. */
#pragma once

#include "io/fields/nodal.h"

/* The corners of each edge of a simplex, in VTK's order; a triangle has the first three. */
static const uint8_t EDGE_CORNERS[6][2] = {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {1, 3}, {2, 3}};

typedef struct {
  int per_cell;
  Index count;
  Index *number; /* [cell][edge] */
} Edges;

gslg_status edges_number(Pool *pool, const Mesh *mesh, Edges *edges, gslg_error *error);

/* Whether the cells have nodes beyond those of the second order, which are only fitted. */
bool quadratic_loses_order(const FileMesh *file);

/* Writes a row for each edge, given those of the vertices. */
gslg_status quadratic_bumps(const FileMesh *file, const Edges *edges, const Raw *raw,
                            const double *at_vertices, double *bumps, gslg_error *error);
