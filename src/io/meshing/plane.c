#include "io/meshing/plane.h"

#include <float.h>

#include "base/sets.h"
#include "mesh/simplex.h"

/* A mesh is plane if it is thinner than this part of its width: single precision is enough. Along
 * no axis, every coordinate is rounded, and perhaps to six digits. */
static const double PLANE = 1e-6, TILTED_PLANE = 1e-5;

/* How far a prism may be from straight, as a part of its size. */
static const double STRAIGHT = 1e-3;

static const double *point_at(const Dataset *dataset, Index point) {
  return dataset->points + 3 * (Offset)point;
}

static Embedding across_axis(int across, double level) {
  return (Embedding){.axes = {across == 0, across == 2 ? 1 : 2, across}, .level = level};
}

static void normalise(double vector[3]) {
  const double length = sqrt(dot(3, vector, vector));
  for (int k = 0; k < 3; k++)
    vector[k] /= length;
}

/* The sum of the cells' areas as vectors, each turned to agree with the sum so far. */
static void find_normal(const Dataset *dataset, double normal[3]) {
  const CellList *cells = &dataset->cells[2];
  for (Index i = 0; i < cells->count; i++) {
    const Cell cell = cell_at(cells, i);
    for (int c = 2; c < cell_corners(cell); c++) {
      double edge[2][3], area[3];
      for (int k = 0; k < 3; k++)
        for (int e = 0; e < 2; e++)
          edge[e][k] =
              point_at(dataset, cell.nodes[c - e])[k] - point_at(dataset, cell.nodes[0])[k];
      cross(edge[0], edge[1], area);
      const double sign = copysign(1, dot(3, area, normal));
      for (int k = 0; k < 3; k++)
        normal[k] += sign * area[k];
    }
  }
  normalise(normal);
}

/* The plane's own axes follow the two of space that are nearest to it. */
static Embedding tilt(const double normal[3]) {
  int across = 2;
  for (int k = 1; k >= 0; k--)
    across = fabs(normal[k]) > fabs(normal[across]) + 1e-6 ? k : across;
  Embedding plane = across_axis(across, 0);
  plane.tilted = true;
  for (int k = 0; k < 3; k++) {
    plane.basis[2][k] = normal[k] * copysign(1, normal[across]);
    plane.basis[0][k] = (k == plane.axes[0]) - normal[plane.axes[0]] * normal[k];
  }
  normalise(plane.basis[0]);
  cross(plane.basis[2], plane.basis[0], plane.basis[1]);
  const double sign = copysign(1, plane.basis[1][plane.axes[1]]);
  for (int k = 0; k < 3; k++)
    plane.basis[1][k] *= sign;
  return plane;
}

static gslg_status find_tilted(const Dataset *dataset, const VertexIndex *vertex, const Box *box,
                               Embedding *plane, gslg_error *error) {
  double normal[3] = {0}, low = INFINITY, high = -INFINITY, size = 0;
  find_normal(dataset, normal);
  *plane = tilt(normal);
  for (Index p = 0; p < dataset->point_count; p++)
    if (vertex[p] >= 0) {
      low = fmin(low, dot(3, plane->basis[2], point_at(dataset, p)));
      high = fmax(high, dot(3, plane->basis[2], point_at(dataset, p)));
    }
  for (int k = 0; k < 3; k++)
    size += fabs(normal[k]) * fmax(fabs(box->low[k]), fabs(box->high[k]));
  plane->level = low + (high - low) / 2;
  const double width = box_width(box);
  if (low <= high && high - low <= TILTED_PLANE * fmin(width + size, 100 * width))
    return GSLG_OK;
  return FAIL(
      GSLG_BAD_INPUT,
      "the cells form a curved surface, from %s to %s, and there are no solids; gslg takes "
      "volumes, and plane meshes. If this bounds a volume, mesh that and give it a physical group",
      phrase_point(3, box->low).text, phrase_point(3, box->high).text);
}

gslg_status plane_of_surface(const Dataset *dataset, const VertexIndex *vertex, Embedding *plane,
                             gslg_error *error) {
  Box box = box_at(3, point_at(dataset, dataset->cells[2].nodes[0]));
  for (Index p = 0; p < dataset->point_count; p++)
    if (vertex[p] >= 0)
      box_include(&box, 3, point_at(dataset, p));
  int across = 2;
  for (int k = 1; k >= 0; k--)
    across = box.high[k] - box.low[k] < box.high[across] - box.low[across] ? k : across;
  const double depth = box.high[across] - box.low[across];
  if (depth > PLANE * box_width(&box) + 8 * DBL_EPSILON * fabs(box.low[across]))
    return find_tilted(dataset, vertex, &box, plane, error);
  *plane = across_axis(across, box.low[across] + depth / 2);
  return GSLG_OK;
}

static double depth_of(const Dataset *dataset, const Embedding *plane, Index point) {
  return point_at(dataset, point)[plane->axes[2]] - plane->level;
}

static double gap_along(const Dataset *dataset, const Embedding *plane, Index a, Index b) {
  const double *p = point_at(dataset, a), *q = point_at(dataset, b);
  return fabs(p[plane->axes[0]] - q[plane->axes[0]]) + fabs(p[plane->axes[1]] - q[plane->axes[1]]);
}

/* Counts a face that lies in the lower plane. */
static bool is_face_of_prism(const Dataset *dataset, const Embedding *plane, const Index *face,
                             int *bases) {
  const int n = face_length(face);
  int below = 0;
  double lean = 0, width = 0;
  for (int c = 0; c < n; c++) {
    const Index a = face[c], b = face[(c + 1) % n];
    const double depth = depth_of(dataset, plane, a), gap = gap_along(dataset, plane, a, b);
    if (!(fabs(fabs(depth) - plane->thickness / 2) <= STRAIGHT * plane->thickness))
      return false;
    below += depth < 0;
    if ((depth < 0) == (depth_of(dataset, plane, b) < 0))
      width = fmax(width, gap);
    else
      lean = fmax(lean, gap);
  }
  *bases += below == n;
  return lean <= STRAIGHT * width || lean == 0;
}

static bool is_layer(const Dataset *dataset, const Embedding *plane) {
  const CellList *cells = &dataset->cells[3];
  for (Index i = 0; i < cells->count; i++) {
    Index faces[MOST_NODES];
    const Cell cell = cell_at(cells, i);
    if (cell.kind < CELL_PRISM)
      return false;
    int bases = 0;
    for (int at = 0, count = cell_faces(cell, faces); at < count; at += face_length(faces + at) + 1)
      if (!is_face_of_prism(dataset, plane, faces + at, &bases))
        return false;
    if (bases != 1)
      return false;
  }
  return true;
}

bool plane_of_layer(const Dataset *dataset, Embedding *plane) {
  if (dataset->cells[3].count < 2)
    return false;
  const Cell first = cell_at(&dataset->cells[3], 0);
  Box box = box_at(3, point_at(dataset, first.nodes[0]));
  for (int c = 0; c < cell_corners(first); c++)
    if (first.nodes[c] != END_OF_FACE)
      box_include(&box, 3, point_at(dataset, first.nodes[c]));
  for (int across = 2; across >= 0; across--) {
    Embedding layer = across_axis(across, (box.low[across] + box.high[across]) / 2);
    layer.thickness = box.high[across] - box.low[across];
    if (layer.thickness > 0 && is_layer(dataset, &layer)) {
      *plane = layer;
      return true;
    }
  }
  return false;
}

void layer_join_sides(const Dataset *dataset, const Embedding *plane, Index *parent) {
  for (Index i = 0; i < dataset->cells[3].count; i++) {
    Index faces[MOST_NODES];
    const int count = cell_faces(cell_at(&dataset->cells[3], i), faces);
    for (int k = 0; k + 1 < count; k++)
      if (faces[k] != END_OF_FACE && faces[k + 1] != END_OF_FACE &&
          (depth_of(dataset, plane, faces[k]) < 0) != (depth_of(dataset, plane, faces[k + 1]) < 0))
        sets_join(parent, faces[k], faces[k + 1]);
  }
}

Cell layer_base(const Dataset *dataset, const Embedding *plane, Cell prism,
                Index nodes[MOST_NODES]) {
  const int count = cell_faces(prism, nodes);
  Cell base = {CELL_POLYGON, 0, nodes};
  for (int at = 0, below = -1; at < count && below != base.count; at += base.count + 1) {
    base = (Cell){CELL_POLYGON, face_length(nodes + at), nodes + at};
    below = 0;
    for (int c = 0; c < base.count; c++)
      below += depth_of(dataset, plane, base.nodes[c]) < 0;
  }
  return base;
}
