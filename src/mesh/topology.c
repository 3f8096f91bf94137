#include "mesh/topology.h"

#include <omp.h>

#include "base/incidence.h"
#include "mesh/simplex.h"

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

/* A side, in the hash table of its lowest vertex. */
typedef struct {
  uint64_t others;   /* its other vertices */
  VertexIndex after; /* one more than that vertex; any other value marks the entry as free */
  Index first;       /* the first cell at it, with its side and parity in the low bits; or PAIRED */
} Side;

enum { PAIRED = -1, NO_FAULT = INT32_MAX };

static size_t table_size(const Incidence *star, VertexIndex vertex) {
  size_t size = 16;
  while (size < 8 * (size_t)(star->start[vertex + 1] - star->start[vertex]))
    size *= 2;
  return size;
}

/* Joins a cell to the one across the side opposite its k-th lowest vertex. They see that side with
 * opposite parities, unless they lie on top of each other. Returns NO_FAULT, or twice the cell,
 * plus one if it is the third there. */
INLINE Index join(int dimension, Mesh *mesh, CellIndex cell, const Sorted *sorted, int k,
                  Side *table, size_t size) {
  const VertexIndex *vertex = sorted->vertex, after = vertex[k == 0] + 1;
  const uint64_t others =
      (uint64_t)vertex[side_corner(k, 1)] << 32 | (uint64_t)vertex[side_corner(k, dimension - 1)];
  const int side = sorted->corner[k], parity = (sorted->odd ^ k) & 1;
  size_t at = others * 0x9e3779b97f4a7c15u >> 32;
  while (table[at &= size - 1].after == after && table[at].others != others)
    at++;
  CellIndex *across = &mesh->neighbours[(Offset)cell * (dimension + 1) + side];
  const Index first = table[at].first;
  if (table[at].after != after) {
    table[at] = (Side){others, after, cell << 3 | side << 1 | parity};
    *across = -1;
    return NO_FAULT;
  }
  if (first == PAIRED || (first & 1) == parity)
    return 2 * cell + (first == PAIRED);
  *across = first >> 3;
  mesh->neighbours[(Offset)*across * (dimension + 1) + (first >> 1 & 3)] = cell;
  table[at].first = PAIRED;
  return NO_FAULT;
}

/* Pairs the sides whose lowest vertex this is, and returns the least fault. */
INLINE Index pair_at(int dimension, Mesh *mesh, const Incidence *star, VertexIndex vertex,
                     Side *table) {
  const size_t size = table_size(star, vertex);
  Index least = NO_FAULT;
  for (Offset s = star->start[vertex]; s < star->start[vertex + 1]; s++) {
    const CellIndex cell = star->row[s];
    const Sorted sorted = sort_corners(dimension, mesh_cell(mesh, cell));
    UNROLLED_FOR (int k = 0; k <= dimension; k++) {
      const Index fault = sorted.vertex[k == 0] == vertex
                              ? join(dimension, mesh, cell, &sorted, k, table, size)
                              : NO_FAULT;
      least = MIN(least, fault);
    }
  }
  return least;
}

/* Lists each cell at its two lowest vertices: one of them is the lowest of each of its sides. */
static gslg_status list_stars(Pool *pool, const Mesh *mesh, Team team, Incidence *star,
                              gslg_error *error) {
  SCRATCH(scratch);
  VertexIndex *lowest;
  ALLOCATE(&scratch, lowest, 2 * (size_t)mesh->cell_count);
#pragma omp parallel for num_threads(team_size(team, mesh->cell_count)) schedule(static)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    VertexIndex first = INT32_MAX, second = INT32_MAX;
    for (int c = 0; c <= mesh->dimension; c++) {
      const VertexIndex vertex = mesh_cell(mesh, cell)[c], higher = MAX(first, vertex);
      first = MIN(first, vertex);
      second = MIN(second, higher);
    }
    lowest[2 * cell] = first;
    lowest[2 * cell + 1] = second;
  }
  return incidence_build_on(team, pool, mesh->cell_count, 2, lowest, mesh->vertex_count, star,
                            error);
}

/* Sets each neighbour to the cell across that side, or -1. */
static gslg_status pair_sides(Mesh *mesh, Team team, CellIndex *culprit, gslg_error *error) {
  SCRATCH(scratch);
  Incidence star;
  TRY(list_stars(&scratch, mesh, team, &star, error));
  const int threads = team_size(team, mesh->cell_count);
  size_t largest = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(max : largest)
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    largest = MAX(largest, table_size(&star, v));
  Side *tables;
  CALLOCATE(&scratch, tables, largest * threads);
  Index least = NO_FAULT;
#pragma omp parallel for num_threads(threads) schedule(dynamic, 1024) reduction(min : least)
  for (VertexIndex v = 0; v < mesh->vertex_count; v++) {
    Side *table = tables + largest * omp_get_thread_num();
    const Index fault = mesh->dimension == 2 ? pair_at(2, mesh, &star, v, table)
                                             : pair_at(3, mesh, &star, v, table);
    least = MIN(least, fault);
  }
  if (least == NO_FAULT)
    return GSLG_OK;
  *culprit = least / 2;
  return refuse_side(mesh, *culprit, least % 2, error);
}

gslg_status mesh_connect(Mesh *mesh, Team team, CellIndex *culprit, gslg_error *error) {
  const int corners = mesh->dimension + 1;
  const Index slots = mesh->cell_count * corners;
  ALLOCATE(&mesh->pool, mesh->neighbours, slots + MESH_PADDING);
  team_zero(team, mesh->neighbours, (slots + MESH_PADDING) * sizeof(CellIndex));
  TRY(pair_sides(mesh, team, culprit, error));
  FaceIndex faces = 0;
#pragma omp parallel for num_threads(team_size(team, slots / 8)) schedule(static) reduction(+ : faces)
  for (Index slot = 0; slot < slots; slot++)
    faces += mesh->neighbours[slot] < 0;
  ALLOCATE(&mesh->pool, mesh->faces, faces);
  for (Index slot = 0; slot < slots; slot++)
    if (mesh->neighbours[slot] < 0) {
      mesh->faces[mesh->face_count] = (BoundaryFace){slot / corners, slot % corners};
      mesh->neighbours[slot] = -1 - mesh->face_count++;
    }
  return GSLG_OK;
}
