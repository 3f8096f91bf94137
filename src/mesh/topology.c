#include "mesh/topology.h"

#include <float.h>
#include <string.h>

#include "mesh/parts.h"
#include "mesh/simplex.h"

/* Makes a cell's volume positive; false if a height is lost in the rounding of its coordinates. */
INLINE bool orient(int dimension, VertexIndex *vertices, const double *coordinates) {
  const Simplex simplex = simplex_at(dimension, vertices, coordinates);
  const Shape shape = simplex_shape(dimension, simplex);
  bool solid = true;
  for (int c = 0; c <= dimension; c++) {
    double blur = 0;
    for (int k = 0; k < dimension; k++)
      blur +=
          fabs(shape.gradient[c][k]) * (fabs(simplex.corner[0][k]) + fabs(simplex.corner[c][k]));
    solid &= blur * DBL_EPSILON < 0.5;
  }
  if (shape.volume < 0) {
    const VertexIndex first = vertices[0];
    vertices[0] = vertices[1];
    vertices[1] = first;
  }
  for (int c = 1; c <= dimension; c++)
    for (int other = 0; other < c; other++)
      solid &= vertices[c] != vertices[other];
  return solid;
}

static gslg_status orient_cells(Mesh *mesh, Team team, CellIndex *culprit, gslg_error *error) {
  CellIndex flat = mesh->cell_count;
#pragma omp parallel for num_threads(team_size(team, mesh->cell_count)) reduction(min : flat)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    VertexIndex *vertices = mesh->cells + (Offset)cell * (mesh->dimension + 1);
    if (!(mesh->dimension == 2 ? orient(2, vertices, mesh->coordinates)
                               : orient(3, vertices, mesh->coordinates)))
      flat = MIN(flat, cell);
  }
  if (flat == mesh->cell_count)
    return GSLG_OK;
  *culprit = flat;
  return FAIL(GSLG_BAD_INPUT, "the cell near %s is flat: it has no %s; mesh that place again",
              mesh_phrase_cell(mesh, flat).text, mesh->dimension == 2 ? "area" : "volume");
}

/* The two cells at a side see it with opposite parities, unless they lie on top of each other. */
static bool side_parity(const Mesh *mesh, CellIndex cell, int side) {
  const VertexIndex *vertices = mesh_cell(mesh, cell);
  int exchanges = side;
  for (int a = 1; a < mesh->dimension; a++)
    for (int b = 0; b < a; b++)
      exchanges += vertices[side_corner(side, a)] < vertices[side_corner(side, b)];
  return exchanges & 1;
}

static gslg_status refuse_side(const Mesh *mesh, CellIndex cell, bool third, gslg_error *error) {
  const char *side = mesh->dimension == 2 ? "an edge" : "a face";
  const Phrase place = mesh_phrase_cell(mesh, cell);
  if (third)
    return FAIL(GSLG_BAD_INPUT,
                "the mesh is not manifold: the cell near %s is the third at %s; remove repeated or "
                "overlapping cells",
                place.text, side);
  return FAIL(GSLG_BAD_INPUT,
              "the cell near %s overlaps one with which it shares %s: it is repeated, or the mesh "
              "is folded or not manifold there",
              place.text, side);
}

/* Replaces the number of each side, in `neighbours`, by the cell across it, or -1. */
static gslg_status pair_sides(Mesh *mesh, Index sides, CellIndex *culprit, gslg_error *error) {
  enum { UNSEEN = -1, PAIRED = -2 };
  SCRATCH(scratch);
  const int corners = mesh->dimension + 1;
  Index *first; /* the first cell at each side, with its side and parity in the low bits */
  ALLOCATE(&scratch, first, sides);
  memset(first, UNSEEN, sides * sizeof *first);
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
    for (int side = 0; side < corners; side++) {
      CellIndex *across = &mesh->neighbours[(Offset)cell * corners + side];
      Index *seen = &first[*across];
      const bool parity = side_parity(mesh, cell, side);
      if (*seen == UNSEEN) {
        *seen = cell << 3 | side << 1 | parity;
        *across = -1;
      } else if (*seen == PAIRED || (*seen & 1) == parity) {
        *culprit = cell;
        return refuse_side(mesh, cell, *seen == PAIRED, error);
      } else {
        *across = *seen >> 3;
        mesh->neighbours[(Offset)*across * corners + (*seen >> 1 & 3)] = cell;
        *seen = PAIRED;
      }
    }
  return GSLG_OK;
}

gslg_status mesh_connect(Mesh *mesh, Team team, CellIndex *culprit, gslg_error *error) {
  static const Part sides_of_cell[MAX_CORNERS] = {
      {0, 1, 1, 1}, {1, 0, 1, 1}, {1, 1, 0, 1}, {1, 1, 1, 0}};
  const int corners = mesh->dimension + 1;
  const Index slots = mesh->cell_count * corners;
  TRY(orient_cells(mesh, team, culprit, error));
  Index sides;
  CALLOCATE(&mesh->pool, mesh->neighbours, slots + INDEX_PADDING);
  TRY(parts_number(mesh, corners, sides_of_cell, team, mesh->neighbours, &sides, error));
  TRY(pair_sides(mesh, sides, culprit, error));
  ALLOCATE(&mesh->pool, mesh->faces, 2 * sides - slots);
  for (Index slot = 0; slot < slots; slot++)
    if (mesh->neighbours[slot] < 0) {
      mesh->faces[mesh->face_count] = (BoundaryFace){slot / corners, slot % corners};
      mesh->neighbours[slot] = -1 - mesh->face_count++;
    }
  return GSLG_OK;
}
