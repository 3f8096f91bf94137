/* The kinds of cell that files hold. Corners are in VTK's order, of either handedness. */
#pragma once

#include <stdbool.h>

#include "base/index.h"

typedef enum {
  CELL_POINT,
  CELL_LINE,
  CELL_TRIANGLE,
  CELL_QUADRILATERAL,
  CELL_POLYGON,
  CELL_TETRAHEDRON,
  CELL_PYRAMID,
  CELL_PRISM,
  CELL_HEXAHEDRON,
  CELL_POLYHEDRON,
  CELL_KINDS
} CellKind;

enum { MOST_NODES = 2048, MOST_POLYGON_CORNERS = 100, END_OF_FACE = -1 };

typedef struct {
  const char *name;
  int dimension;
  int corners; /* 0 if all nodes are */
} CellTraits;

extern const CellTraits cell_traits[CELL_KINDS];

/* The corners come first, then any nodes of higher order; those of a quadratic simplex are in VTK's
 * order. A polyhedron's nodes are its faces, each followed by END_OF_FACE. */
typedef struct {
  CellKind kind;
  int count;
  const Index *nodes;
} Cell;

static inline int cell_corners(Cell cell) {
  return cell_traits[cell.kind].corners ? cell_traits[cell.kind].corners : cell.count;
}

static inline bool cell_is_simplex(CellKind kind) {
  return cell_traits[kind].corners == cell_traits[kind].dimension + 1;
}

/* Writes a solid's faces as a polyhedron has them, and returns the number of entries. */
int cell_faces(Cell cell, Index faces[MOST_NODES]);

/* The corners of the face that starts here. */
static inline int face_length(const Index *face) {
  int length = 0;
  while (face[length] != END_OF_FACE)
    length++;
  return length;
}
