#include "io/fields/quadratic.h"

#include "gslg/field.h"
#include "linear/dense.h"
#include "mesh/parts.h"
#include "mesh/simplex.h"

enum { MOST_TERMS = 10 };

/* A node is an edge's middle if it is within this part of the edge's length. */
static const double MIDDLE = 1e-3;

gslg_status edges_number(Pool *pool, const Mesh *mesh, Edges *edges, gslg_error *error) {
  Part parts[6] = {{0}};
  edges->per_cell = mesh->dimension == 2 ? 3 : 6;
  for (int e = 0; e < edges->per_cell; e++)
    parts[e][EDGE_CORNERS[e][0]] = parts[e][EDGE_CORNERS[e][1]] = 1;
  ALLOCATE(pool, edges->number, (size_t)mesh->cell_count * edges->per_cell);
  return parts_number(mesh, edges->per_cell, (const Part *)parts, mesh->team, edges->number,
                      &edges->count, error);
}

bool quadratic_loses_order(const FileMesh *file) {
  static const int most[CELL_KINDS] = {
      [CELL_TRIANGLE] = 7, [CELL_QUADRILATERAL] = 9, [CELL_TETRAHEDRON] = 15,
      [CELL_PYRAMID] = 19, [CELL_PRISM] = 21,        [CELL_HEXAHEDRON] = 27};
  const CellList *cells = &file->dataset.cells[file->origin.dimension];
  bool beyond = false, kept = false;
  for (Index i = 0; i < cells->count; i++) {
    const Cell cell = cell_at(cells, i);
    kept |= cell.count > cell_corners(cell);
    beyond |= cell.count > cell_corners(cell) && cell.count > most[cell.kind];
  }
  return beyond || !kept;
}

/* One cell of the file. */
typedef struct {
  const FileMesh *file;
  const Raw *raw;
  Cell cell;
  /* The quadratic nearest to its nodes, in the barycentric coordinates of one of its simplices. */
  bool fitted;
  Simplex simplex;
  Shape shape;
  double coefficient[GSLG_MAX_COMPONENTS][MOST_TERMS];
} Source;

static void place_node(const Source *source, int node, double point[3]) {
  mesh_from_space(source->file->mesh,
                  source->file->dataset.points + 3 * (Offset)source->cell.nodes[node], point);
}

static const double *row_of(const Source *source, int node) {
  return source->raw->points + (Offset)source->cell.nodes[node] * source->raw->components;
}

/* Returns their number. */
static int find_terms(const Source *source, const double *point, double terms[MOST_TERMS]) {
  const int dimension = source->file->mesh->dimension;
  double weight[MAX_CORNERS];
  simplex_weights(dimension, source->simplex, &source->shape, point, weight);
  int count = 0;
  terms[count++] = 1;
  for (int a = 1; a <= dimension; a++)
    terms[count++] = weight[a];
  for (int a = 1; a <= dimension; a++)
    for (int b = 1; b <= a; b++)
      terms[count++] = weight[a] * weight[b];
  return count;
}

static void fit(Source *source, CellIndex cell) {
  const Mesh *mesh = source->file->mesh;
  double normal[MOST_TERMS * MOST_TERMS] = {0}, terms[MOST_TERMS], point[3] = {0};
  int n = 0;
  source->fitted = true;
  source->simplex = simplex_of_cell(mesh, cell);
  source->shape = simplex_shape(mesh->dimension, source->simplex);
  memset(source->coefficient, 0, sizeof source->coefficient);
  for (int node = 0; node < source->cell.count; node++) {
    place_node(source, node, point);
    n = find_terms(source, point, terms);
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < n; j++)
        normal[i * n + j] += terms[i] * terms[j];
      for (int k = 0; k < source->raw->components; k++)
        source->coefficient[k][i] += terms[i] * row_of(source, node)[k];
    }
  }
  /* A cell may be quadratic along some axes only. */
  for (int i = mesh->dimension + 1; i < n; i++)
    normal[i * n + i] += 1e-12 * normal[0];
  int pivot[MOST_TERMS];
  dense_factorise(n, normal, pivot);
  for (int k = 0; k < source->raw->components; k++) {
    dense_solve(n, normal, pivot, source->coefficient[k]);
    if (!isfinite(source->coefficient[k][0]))
      memset(source->coefficient[k], 0, sizeof source->coefficient[k]);
  }
}

/* The node at the middle of an edge, or -1. That of a curved simplex lies off the straight edge,
 * and its value is moved there: a wall's velocity then stays zero. */
static int find_middle(const Source *source, const VertexIndex ends[2], const double *middle) {
  const Mesh *mesh = source->file->mesh;
  const Cell cell = source->cell;
  const int corners = cell_corners(cell), edges = corners * (corners - 1) / 2;
  const bool ordered = cell_is_simplex(cell.kind) && cell.count >= corners + edges &&
                       cell.count <= (corners == 3 ? 7 : 15);
  for (int e = 0; ordered && e < edges; e++) {
    const VertexIndex a = file_mesh_vertex(source->file, cell.nodes[EDGE_CORNERS[e][0]]),
                      b = file_mesh_vertex(source->file, cell.nodes[EDGE_CORNERS[e][1]]);
    if (MIN(a, b) == MIN(ends[0], ends[1]) && MAX(a, b) == MAX(ends[0], ends[1]))
      return corners + e;
  }
  const double reach =
      MIDDLE * distance(mesh->dimension, mesh_vertex(mesh, ends[0]), mesh_vertex(mesh, ends[1]));
  int nearest = -1;
  double point[3] = {0}, least = reach;
  for (int node = corners; node < cell.count; node++) {
    place_node(source, node, point);
    const double gap = distance(mesh->dimension, point, middle);
    nearest = gap < least ? node : nearest;
    least = fmin(least, gap);
  }
  return nearest;
}

static void add_bump(Source *source, CellIndex cell, int edge, const double *at_vertices,
                     double *bump) {
  const Mesh *mesh = source->file->mesh;
  const Offset width = source->raw->components;
  const VertexIndex ends[2] = {mesh_cell(mesh, cell)[EDGE_CORNERS[edge][0]],
                               mesh_cell(mesh, cell)[EDGE_CORNERS[edge][1]]};
  const double *a = at_vertices + ends[0] * width, *b = at_vertices + ends[1] * width;
  double middle[3] = {0}, terms[3][MOST_TERMS] = {{0}};
  for (int k = 0; k < mesh->dimension; k++)
    middle[k] = (mesh_vertex(mesh, ends[0])[k] + mesh_vertex(mesh, ends[1])[k]) / 2;
  const int node = find_middle(source, ends, middle);
  for (int k = 0; node >= 0 && k < width; k++)
    bump[k] += row_of(source, node)[k] - (a[k] + b[k]) / 2;
  if (node >= 0 && cell_is_simplex(source->cell.kind))
    return;
  if (!source->fitted)
    fit(source, cell);
  /* The fit adds the way to the middle: from a node that is only near it, or else from the ends. */
  double near[3] = {0};
  if (node >= 0)
    place_node(source, node, near);
  for (int end = 0; end < 2; end++)
    find_terms(source, node >= 0 ? near : mesh_vertex(mesh, ends[end]), terms[end]);
  find_terms(source, middle, terms[2]);
  /* What is zero at both ends is likely to lie along a wall, where a fit would not be. */
  for (int k = 0; k < width; k++)
    for (int i = 0; (a[k] != 0 || b[k] != 0) && i < MOST_TERMS; i++)
      bump[k] += source->coefficient[k][i] * (terms[2][i] - (terms[0][i] + terms[1][i]) / 2);
}

gslg_status quadratic_bumps(const FileMesh *file, const Edges *edges, const Raw *raw,
                            const double *at_vertices, double *bumps, gslg_error *error) {
  SCRATCH(scratch);
  const CellList *cells = &file->dataset.cells[file->origin.dimension];
  const CellIndex *first = file->origin.first_cell;
  const Offset width = raw->components;
  Index *votes;
  CALLOCATE(&scratch, votes, edges->count);
  memset(bumps, 0, edges->count * width * sizeof *bumps);
  for (Index i = 0; i < cells->count; i++) {
    Source source = {file, raw, cell_at(cells, i)};
    for (CellIndex given = first[i];
         source.cell.count > cell_corners(source.cell) && given < first[i + 1]; given++)
      for (int e = 0; e < edges->per_cell; e++) {
        const CellIndex cell = file->mesh->cell_of_given[given];
        const Offset edge = edges->number[(Offset)cell * edges->per_cell + e];
        add_bump(&source, cell, e, at_vertices, bumps + edge * width);
        votes[edge]++;
      }
  }
  for (Offset k = 0; k < edges->count * width; k++)
    bumps[k] /= MAX(votes[k / width], 1);
  return GSLG_OK;
}
