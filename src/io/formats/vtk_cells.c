#include "io/formats/vtk_cells.h"

#include <math.h>

#include "base/text.h"

typedef struct {
  int dimension;
  const char *foreign; /* what it is, if it is no simplex */
} Kind;

/* Types come in the order linear, quadratic, other higher orders, Lagrange, Bezier. */
static Kind kind_of(double type, Offset nodes) {
  switch (type >= 0 && type < 256 ? (int)type : -1) {
  case 0:
  case 1:
  case 2:
  case 4: return (Kind){0, NULL};
  case 3:
  case 21:
  case 35:
  case 68:
  case 75: return (Kind){1, NULL};
  case 5:
  case 22:
  case 34:
  case 69:
  case 76: return (Kind){2, NULL};
  case 10:
  case 24:
  case 71:
  case 78: return (Kind){3, NULL};
  case 6:
  case 7: return (Kind){2, nodes == 3 ? NULL : "polygon or strip"};
  case 8:
  case 9:
  case 23:
  case 28:
  case 70:
  case 77: return (Kind){2, "quadrilateral"};
  case 11:
  case 12:
  case 25:
  case 29:
  case 72:
  case 79: return (Kind){3, "hexahedron"};
  case 13:
  case 26:
  case 32:
  case 73:
  case 80: return (Kind){3, "prism"};
  case 14:
  case 27: return (Kind){3, "pyramid"};
  default: return (Kind){3, "polyhedron, or a cell of an unknown type"};
  }
}

int vtk_label_rank(const char *name) {
  static const char *const names[] = {"gmsh:geometrical", "mat_id",    "material", "MaterialIDs",
                                      "attribute",        "medit:ref", "Label",    "CellEntityIds",
                                      "gmsh:physical"};
  for (size_t k = 0; k < LENGTH(names); k++)
    if (word_is((Word){name, (int)strnlen(name, 64)}, names[k]))
      return (int)k + 1;
  return 0;
}

static bool is_index(double value, Offset count) {
  return value >= 0 && value < (double)count && value == (double)(Offset)value;
}

static gslg_status add_cell(Scanner *scanner, Dataset *dataset, const VtkPiece *piece, Index cell,
                            gslg_error *error) {
  const Offset start = cell == 0 ? 0 : (Offset)piece->ends[cell - 1];
  if (!is_index(piece->ends[cell] - (double)start, piece->connection_count - start + 1))
    return scan_fail(scanner, "the offset of cell %d does not fit the connectivity", cell);
  const Offset nodes = (Offset)piece->ends[cell] - start;
  const Kind kind = kind_of(piece->types[cell], nodes);
  if (kind.foreign && kind.dimension > dataset->foreign_dimension) {
    char what[96];
    text_format(what, sizeof what, "%s (cell %d, of VTK type %g)", kind.foreign, cell,
                piece->types[cell]);
    dataset_note_foreign(dataset, scanner, kind.dimension, what);
  }
  if (kind.foreign || kind.dimension == 0)
    return GSLG_OK;
  if (nodes <= kind.dimension || (piece->types[cell] <= 10 && nodes != kind.dimension + 1))
    return scan_fail(scanner, "cell %d has %lld points, which does not fit its type %g", cell,
                     (long long)nodes, piece->types[cell]);
  Index corners[4] = {0};
  for (int c = 0; c <= kind.dimension; c++) {
    if (!is_index(piece->connections[start + c], piece->point_count))
      return scan_fail(scanner, "cell %d names point %g, but the points are 0 to %d", cell,
                       piece->connections[start + c], piece->point_count - 1);
    corners[c] = piece->first_point + (Index)piece->connections[start + c];
  }
  dataset->high_order[kind.dimension] |= nodes > kind.dimension + 1;
  if (dataset->simplices[kind.dimension].count == dataset->simplices[kind.dimension].capacity)
    TRY(dataset_reserve(dataset, kind.dimension, piece->cell_count - cell, error));
  dataset_add_simplex(dataset, kind.dimension, corners, piece->first_cell + cell);
  if (!piece->labels || !is_index(piece->labels[cell], INT32_MAX))
    return GSLG_OK;
  return dataset_label(dataset, kind.dimension, &dataset->simplices[kind.dimension].labels,
                       (int)piece->labels[cell], 1, error);
}

gslg_status vtk_add_cells(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                          gslg_error *error) {
  for (Offset k = 0; k < 3 * (Offset)piece->point_count; k++)
    if (!isfinite(dataset->points[3 * (Offset)piece->first_point + k]))
      return scan_fail(scanner, "point %lld has a coordinate that is not finite",
                       (long long)(k / 3));
  for (Index cell = 0; cell < piece->cell_count; cell++)
    TRY(add_cell(scanner, dataset, piece, cell, error));
  return GSLG_OK;
}
