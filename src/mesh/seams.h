/* Where the parts of a mesh meet without sharing their faces. */
#pragma once

#include "mesh/boundary.h"

typedef struct {
  bool coincide;      /* some vertices do */
  FaceIndex touching; /* a face that lies against another, or -1 */
} Seams;

/* Looks at faces that lie against each other; two that are both `labelled` are a thin wall. Makes
 * `twin` a forest, as sets_join takes it, that joins those of the first `count` given vertices that
 * coincide on unlabelled ones. */
void seams_find(const Boundary *outline, const bool *labelled, VertexIndex count, Index *twin,
                Seams *seams);

/* The parts are the sets of cells that faces join. `second` is a cell of the second, if any. */
gslg_status seams_count_parts(const Mesh *mesh, Index *parts, CellIndex *second, gslg_error *error);
