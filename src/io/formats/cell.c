#include "io/formats/cell.h"

#include <string.h>

const CellTraits cell_traits[CELL_KINDS] = {
    [CELL_POINT] = {"point", 0, 1},           [CELL_LINE] = {"line", 1, 2},
    [CELL_TRIANGLE] = {"triangle", 2, 3},     [CELL_QUADRILATERAL] = {"quadrilateral", 2, 4},
    [CELL_POLYGON] = {"polygon", 2, 0},       [CELL_TETRAHEDRON] = {"tetrahedron", 3, 4},
    [CELL_PYRAMID] = {"pyramid", 3, 5},       [CELL_PRISM] = {"prism", 3, 6},
    [CELL_HEXAHEDRON] = {"hexahedron", 3, 8}, [CELL_POLYHEDRON] = {"polyhedron", 3, 0}};

/* Corners as digits. All faces of a solid turn the same way. */
static const char *const FACES[CELL_KINDS] = {[CELL_TETRAHEDRON] = "021 013 123 203 ",
                                              [CELL_PYRAMID] = "0321 014 124 234 304 ",
                                              [CELL_PRISM] = "021 345 0143 1254 2035 ",
                                              [CELL_HEXAHEDRON] = "0321 4567 0154 1265 2376 3047 "};

int cell_faces(Cell cell, Index faces[MOST_NODES]) {
  if (cell.kind == CELL_POLYHEDRON) {
    memcpy(faces, cell.nodes, cell.count * sizeof *faces);
    return cell.count;
  }
  int count = 0;
  for (const char *digit = FACES[cell.kind]; *digit; digit++)
    faces[count++] = *digit == ' ' ? END_OF_FACE : cell.nodes[*digit - '0'];
  return count;
}
