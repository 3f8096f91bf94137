/* Splits cells of any kind into a conforming mesh of simplices. A face is cut by a rule that both
 * its cells follow, and a solid is the cone over its faces from one of its corners, which gives a
 * hexahedron six tetrahedra, or else from a new vertex within. Where a warped face hides part of a
 * cell from every such point, that face gets a vertex at its centre, and the split starts again. */
#pragma once

#include "base/memory.h"
#include "io/formats/cell.h"

/* A part of an added vertex. */
typedef struct {
  VertexIndex added, from; /* `from` comes before `added` */
  double weight;
} Share;

typedef struct {
  Pool *pool;
  int dimension;
  VertexIndex own_count, vertex_count; /* of the cells' own vertices, and with those added */
  double *coordinates;                 /* [vertex][dimension] */
  CellIndex cell_count;
  VertexIndex *cells;
  Offset share_count;
  Share *shares; /* by ascending added vertex */

  size_t coordinate_capacity, cell_capacity, share_capacity, centre_capacity;
  struct FaceCentre *centres; /* the first `centre_count` are sorted, and in use */
  Index centre_count, asked_count;
  struct Workspace *workspace;
} Split;

/* Adds the simplices of a cell whose nodes are vertices. `*stuck` is set if there is no way, and
 * none is added; then, if the split has `asked` for centres, it may work after split_restart. */
gslg_status split_add(Split *split, Cell cell, bool *stuck, gslg_error *error);

static inline bool split_has_asked(const Split *split) {
  return split->asked_count > split->centre_count;
}

/* Forgets the simplices, and takes the centres asked for into use. */
void split_restart(Split *split);
