#include "io/formats/vtk_cells.h"

#include <math.h>

enum { POLY_LINE = 4, STRIP = 6, POLYGON = 7, PIXEL = 8, VOXEL = 11, QUADRATIC_POLYGON = 36 };
enum { PENTAGONAL_PRISM = 15, HEXAGONAL_PRISM = 16, LAST_LINEAR = 16, FIRST_BEZIER = 75 };
enum { DUPLICATE_CELL = 1, REFINED_CELL = 8, HIDDEN_CELL = 32, HIDDEN_POINT = 2 };

/* CELL_KINDS for a type that we do not know. Types come in the order linear, quadratic, other
 * higher orders, Lagrange, Bezier. */
static CellKind kind_of(double type) {
  static const uint8_t types[CELL_KINDS][8] = {
      [CELL_POINT] = {1, 2},
      [CELL_LINE] = {3, POLY_LINE, 21, 35, 68, 75},
      [CELL_TRIANGLE] = {5, STRIP, 22, 34, 69, 76},
      [CELL_QUADRILATERAL] = {9, PIXEL, 23, 28, 30, 70, 77},
      [CELL_POLYGON] = {POLYGON, QUADRATIC_POLYGON},
      [CELL_TETRAHEDRON] = {10, 24, 71, 78},
      [CELL_PYRAMID] = {14, 27, 37, 74, 81},
      [CELL_PRISM] = {13, 26, 31, 32, 73, 80},
      [CELL_HEXAHEDRON] = {12, VOXEL, 25, 29, 33, 72, 79},
      [CELL_POLYHEDRON] = {42, PENTAGONAL_PRISM, HEXAGONAL_PRISM}};
  if (type == 0)
    return CELL_POINT;
  for (CellKind kind = 0; kind < CELL_KINDS; kind++)
    for (const uint8_t *known = types[kind]; *known; known++)
      if (*known == type)
        return kind;
  return CELL_KINDS;
}

int vtk_label_rank(const char *name) {
  static const char *const names[] = {
      "patchID", "ModelRegionID", "ModelFaceID",  "GeometryIds", "gmsh:geometrical",
      "mat_id",  "material",      "MaterialIDs",  "attribute",   "medit:ref",
      "Label",   "CellEntityIds", "gmsh:physical"};
  for (size_t k = 0; k < LENGTH(names); k++)
    if (word_is((Word){name, (int)strnlen(name, 64)}, names[k]))
      return (int)k + 1;
  return 0;
}

bool vtk_marks_ghosts(const char *name) {
  return strcmp(name, "vtkGhostType") == 0 || strcmp(name, "vtkGhostLevels") == 0;
}

Array vtk_describe_array(const char *name, Residence residence, int components) {
  return (Array){.components = components,
                 .residence = residence,
                 .incidental = (residence == AT_CELLS && vtk_label_rank(name) > 0) ||
                               vtk_marks_ghosts(name) || strncmp(name, "vtkOriginal", 11) == 0};
}

static bool is_index(double value, Offset count) {
  return value >= 0 && value < (double)count && value == (double)(Offset)value;
}

static bool has_flag(double flags, int wanted) {
  return is_index(flags, 256) && ((int)flags & wanted);
}

/* The cell that is being added. */
typedef struct {
  Scanner *scanner;
  Dataset *dataset;
  const VtkPiece *piece;
  Index cell;
  Index nodes[MOST_NODES];
} Adder;

static bool is_ghost(const Adder *adder) {
  const VtkPiece *piece = adder->piece;
  return piece->ghosts &&
         (piece->ghosts_are_levels
              ? piece->ghosts[adder->cell] > 0
              : has_flag(piece->ghosts[adder->cell], DUPLICATE_CELL | REFINED_CELL | HIDDEN_CELL));
}

static gslg_status emit(const Adder *adder, Cell cell, gslg_error *error) {
  const VtkPiece *piece = adder->piece;
  const int dimension = cell_traits[cell.kind].dimension;
  TRY(adder->scanner->status);
  TRY(dataset_add_cell(adder->dataset, cell, piece->first_cell + adder->cell, error));
  if (!piece->labels || !is_index(fabs(piece->labels[adder->cell]), INT32_MAX))
    return GSLG_OK;
  return dataset_label(adder->dataset, dimension, &adder->dataset->cells[dimension].labels,
                       (int)piece->labels[adder->cell], 1, error);
}

static void take_points(Adder *adder, int at, int count, const double *points) {
  const VtkPiece *piece = adder->piece;
  for (int k = 0; k < count && ok(adder->scanner); k++)
    if (is_index(points[k], piece->point_count))
      adder->nodes[at + k] = piece->first_point + (Index)points[k];
    else
      scan_fail(adder->scanner, "cell %d names point %g, but the points are 0 to %d", adder->cell,
                points[k], piece->point_count - 1);
}

/* List i, which starts at `*start`; moves that to its end, and returns its length. */
static Offset take_list(Adder *adder, const VtkLists *lists, Index i, Offset *start,
                        const double **entries) {
  *entries = lists->entries;
  if (!is_index(lists->ends[i] - (double)*start, lists->size - *start + 1)) {
    scan_fail(adder->scanner, "the offset of cell %d does not fit the connectivity", adder->cell);
    return 0;
  }
  const Offset length = (Offset)lists->ends[i] - *start;
  *entries += *start;
  *start += length;
  return length;
}

/* Appends a face to the `count` nodes of a polyhedron, and returns their new number. */
static int take_face(Adder *adder, int count, double corners, const double *points) {
  if (corners < 3 || corners > MOST_POLYGON_CORNERS || count + corners >= MOST_NODES) {
    scan_fail(
        adder->scanner,
        "cell %d has a face of %g corners; a face may have 3 to %d, and a polyhedron %d faces "
        "and corners of faces in all",
        adder->cell, corners, MOST_POLYGON_CORNERS, MOST_NODES);
    return 0;
  }
  take_points(adder, count, (int)corners, points);
  adder->nodes[count + (int)corners] = END_OF_FACE;
  return count + (int)corners + 1;
}

/* Returns the number of nodes. */
static int take_counted_faces(Adder *adder, Offset length, const double *list) {
  int count = 0, faces = 0;
  Offset at = 1;
  for (; at < length && is_index(list[at], length - at) && ok(adder->scanner); faces++) {
    count = take_face(adder, count, list[at], list + at + 1);
    at += 1 + (Offset)list[at];
  }
  if (at != length || faces != list[0] || faces == 0)
    scan_fail(adder->scanner, "the faces of cell %d do not fit their counts", adder->cell);
  return count;
}

static int take_listed_faces(Adder *adder, const VtkLists *faces, Offset length,
                             const double *list) {
  int count = 0;
  for (Offset k = 0; k < length && ok(adder->scanner); k++) {
    const Index face = is_index(list[k], faces->count) ? (Index)list[k] : -1;
    if (face < 0 || (face > 0 && !is_index(faces->ends[face - 1], faces->size)))
      return scan_fail(adder->scanner, "cell %d names face %g, which the file does not have",
                       adder->cell, list[k]),
             0;
    Offset start = face == 0 ? 0 : (Offset)faces->ends[face - 1];
    const double *points;
    const Offset corners = take_list(adder, faces, face, &start, &points);
    count = take_face(adder, count, (double)corners, points);
  }
  if (count == 0)
    scan_fail(adder->scanner, "cell %d is a polyhedron without faces", adder->cell);
  return count;
}

/* A prism on a polygon of `n` corners. */
static int take_prism(Adder *adder, int n, const double *points) {
  double base[HEXAGONAL_PRISM] = {0};
  for (int k = 0; k < n; k++)
    base[k] = points[n - 1 - k];
  int count = take_face(adder, take_face(adder, 0, n, base), n, points + n);
  for (int k = 0; k < n; k++) {
    const int next = (k + 1) % n;
    count = take_face(adder, count, 4,
                      (double[]){points[k], points[next], points[n + next], points[n + k]});
  }
  return count;
}

/* A line of many points, or a strip of triangles. */
static gslg_status add_chain(Adder *adder, CellKind kind, Offset length, const double *points,
                             gslg_error *error) {
  const int corners = cell_traits[kind].corners;
  for (Offset k = 0; k + corners <= length; k++) {
    take_points(adder, 0, corners, points + k);
    TRY(emit(adder, (Cell){kind, corners, adder->nodes}, error));
  }
  return GSLG_OK;
}

static void swap(Index *nodes, int a, int b) {
  const Index first = nodes[a];
  nodes[a] = nodes[b];
  nodes[b] = first;
}

static bool fits(CellKind kind, int type, Offset length) {
  if (kind == CELL_POLYHEDRON)
    return length == (type == PENTAGONAL_PRISM ? 10 : 12);
  if (kind == CELL_POLYGON)
    return length >= 3 && length <= MOST_POLYGON_CORNERS &&
           (type == POLYGON || (length % 2 == 0 && length >= 6));
  /* Gmsh gives its quadratic pyramids the type of the linear ones. */
  if (kind == CELL_PYRAMID && (length == 13 || length == 14))
    return true;
  return length >= cell_traits[kind].corners &&
         length <= (type <= LAST_LINEAR ? cell_traits[kind].corners : MOST_NODES);
}

/* Any cell that is given by its points. */
static gslg_status add_cell(Adder *adder, CellKind kind, int type, Offset length,
                            const double *points, gslg_error *error) {
  if (kind == CELL_POINT)
    return GSLG_OK;
  if (type == POLY_LINE || type == STRIP)
    return add_chain(adder, kind, length, points, error);
  if (!fits(kind, type, length))
    return scan_fail(adder->scanner, "cell %d has %lld points, which does not fit its type %d%s",
                     adder->cell, (long long)length, type,
                     kind == CELL_POLYGON ? "; a polygon may have 3 to 100" : "");
  Cell cell = {kind, (int)length, adder->nodes};
  if (kind == CELL_POLYHEDRON) {
    cell.count = take_prism(adder, cell.count / 2, points);
    return emit(adder, cell, error);
  }
  /* A Bezier cell's other points are controls, which do not lie in it. */
  if (type == QUADRATIC_POLYGON || (type >= FIRST_BEZIER && cell.count > cell_corners(cell))) {
    cell.count = kind == CELL_POLYGON ? cell.count / 2 : cell_corners(cell);
    adder->dataset->cells[cell_traits[kind].dimension].high_order = true;
  }
  if (kind == CELL_POLYGON && cell.count <= 4)
    cell.kind = cell.count == 3 ? CELL_TRIANGLE : CELL_QUADRILATERAL;
  take_points(adder, 0, dataset_kept_nodes(adder->dataset, kind, cell.count), points);
  for (int first = 0; (type == PIXEL || type == VOXEL) && first < cell.count; first += 4)
    swap(adder->nodes, first + 2, first + 3);
  return emit(adder, cell, error);
}

static gslg_status open_piece(Scanner *scanner, Dataset *dataset, const VtkPiece *piece) {
  for (Offset k = 0; k < 3 * (Offset)piece->point_count; k++)
    if (!isfinite(dataset->points[3 * (Offset)piece->first_point + k]))
      return scan_fail(scanner, "point %lld has a coordinate that is not finite",
                       (long long)(k / 3));
  dataset->tag_count = piece->first_cell + piece->cell_count;
  return GSLG_OK;
}

gslg_status vtk_add_cells(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                          const VtkUnstructured *grid, gslg_error *error) {
  Adder adder = {scanner, dataset, piece};
  TRY(open_piece(scanner, dataset, piece));
  Offset start = 0, polyhedron_start = 0;
  CellKind kind = CELL_KINDS;
  for (Index i = 0; i < piece->cell_count && ok(scanner); i++) {
    const double type = grid->types[adder.cell = i], *list;
    kind = i > 0 && type == grid->types[i - 1] ? kind : kind_of(type);
    if (kind == CELL_KINDS)
      return scan_fail(scanner, "cell %d is of VTK type %g, which gslg does not know", i, type);
    const bool faced = kind == CELL_POLYHEDRON && type > LAST_LINEAR;
    Offset length = take_list(&adder, &grid->cells, i, &start, &list);
    if (faced && grid->polyhedra.entries)
      length = take_list(&adder, &grid->polyhedra, i, &polyhedron_start, &list);
    if (is_ghost(&adder) || !ok(scanner))
      continue;
    if (dataset->cells[cell_traits[kind].dimension].capacity == 0)
      TRY(dataset_reserve(dataset, cell_traits[kind].dimension, piece->cell_count - i,
                          grid->cells.size - start + length, error));
    if (!faced) {
      TRY(add_cell(&adder, kind, (int)type, length, list, error));
      continue;
    }
    const int count = grid->faces.entries ? take_listed_faces(&adder, &grid->faces, length, list)
                                          : take_counted_faces(&adder, length, list);
    TRY(emit(&adder, (Cell){kind, count, adder.nodes}, error));
  }
  return scanner->status;
}

gslg_status vtk_add_polygons(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                             const VtkLists sections[VTK_SECTIONS], gslg_error *error) {
  static const int types[VTK_SECTIONS] = {0, POLY_LINE, POLYGON, STRIP};
  Adder adder = {scanner, dataset, piece};
  TRY(open_piece(scanner, dataset, piece));
  for (int s = 0; s < VTK_SECTIONS; s++) {
    const CellKind kind = kind_of(types[s]);
    Offset start = 0;
    for (Index i = 0; i < sections[s].count && ok(scanner); i++, adder.cell++) {
      const double *points;
      const Offset length = take_list(&adder, &sections[s], i, &start, &points);
      if (!is_ghost(&adder) && ok(scanner))
        TRY(add_cell(&adder, kind, types[s], length, points, error));
    }
  }
  return scanner->status;
}

gslg_status vtk_add_lattice(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                            const Index size[3], gslg_error *error) {
  static const CellKind kinds[] = {CELL_POINT, CELL_LINE, CELL_QUADRILATERAL, CELL_HEXAHEDRON};
  Adder adder = {scanner, dataset, piece};
  TRY(open_piece(scanner, dataset, piece));
  Index stride[3] = {0}, cells[3] = {1, 1, 1};
  int dimension = 0;
  for (Index k = 0, step = 1; k < 3; step *= size[k++])
    if (size[k] > 1) {
      stride[dimension] = step;
      cells[dimension++] = size[k] - 1;
    }
  const Cell cell = {kinds[dimension], 1 << dimension, adder.nodes};
  TRY(dataset_reserve(dataset, dimension, piece->cell_count, (Offset)piece->cell_count * cell.count,
                      error));
  for (Index i = 0; i < piece->cell_count; adder.cell = ++i) {
    const Index first = i % cells[0] * stride[0] + i / cells[0] % cells[1] * stride[1] +
                        i / cells[0] / cells[1] * stride[2];
    bool hidden = is_ghost(&adder);
    for (int c = 0; c < cell.count; c++) {
      const Index point =
          first + ((c ^ c >> 1) & 1) * stride[0] + (c >> 1 & 1) * stride[1] + (c >> 2) * stride[2];
      hidden |= piece->point_ghosts && has_flag(piece->point_ghosts[point], HIDDEN_POINT);
      adder.nodes[c] = piece->first_point + point;
    }
    if (!hidden)
      TRY(emit(&adder, cell, error));
  }
  return GSLG_OK;
}
