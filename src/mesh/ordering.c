#include "mesh/ordering.h"

#include <string.h>

#include "base/sort.h"
#include "mesh/simplex.h"

enum { BITS = 21, GROUP = 16 };

/* The positions along the Hilbert curve of GROUP points of a grid of 2^BITS a side, by Skilling's
 * method. The innermost loops run over the points, so that the compiler vectorises them. */
INLINE void hilbert_keys(int dimension, uint32_t x[MAX_DIMENSION][GROUP], uint64_t key[GROUP]) {
  for (int bit = BITS - 1; bit > 0; bit--)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      for (int p = 0; p < GROUP; p++) { /* reflect, or exchange with the first axis */
        const uint32_t below = (1u << bit) - 1, set = -(x[k][p] >> bit & 1);
        const uint32_t exchanged = (x[0][p] ^ x[k][p]) & below & ~set;
        x[k][p] ^= exchanged;
        x[0][p] ^= exchanged | (below & set);
      }
  memset(key, 0, GROUP * sizeof *key);
  for (int bit = BITS - 1; bit >= 0; bit--)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      for (int p = 0; p < GROUP; p++) /* interleave, and undo the Gray code */
        key[p] = key[p] << 1 | ((key[p] ^ x[k][p] >> bit) & 1);
}

INLINE void key_cells(int dimension, const Mesh *mesh, const MeshArrays *given, CellIndex first,
                      uint64_t *keys) {
  const Box bounds = mesh_bounds(mesh);
  const double scale = ((1 << BITS) - 1) / box_width(&bounds);
  uint32_t grid[MAX_DIMENSION][GROUP];
  for (int p = 0; p < GROUP; p++) {
    const Offset cell = MIN(first + p, given->cell_count - 1);
    double centre[MAX_DIMENSION];
    simplex_centre(dimension,
                   simplex_at(dimension, given->cells + cell * (dimension + 1), given->coordinates),
                   centre);
    for (int k = 0; k < dimension; k++)
      grid[k][p] = (uint32_t)fmax(0, (centre[k] - bounds.low[k]) * scale);
  }
  hilbert_keys(dimension, grid, keys + first);
}

static gslg_status order_cells(Mesh *mesh, const MeshArrays *given, Team team, gslg_error *error) {
  SCRATCH(scratch);
  const CellIndex count = mesh->cell_count;
  const int corners = mesh->dimension + 1;
  uint64_t *keys;
  ALLOCATE(&scratch, keys, count + GROUP);
  ALLOCATE(&mesh->pool, mesh->given_cell, count);
  ALLOCATE(&mesh->pool, mesh->cell_of_given, count);
  ALLOCATE(&mesh->pool, mesh->cells, (size_t)count * corners + MESH_PADDING);
  memset(mesh->cells + (Offset)count * corners, 0, MESH_PADDING * sizeof(VertexIndex));
#pragma omp parallel for num_threads(team_size(team, count)) schedule(static)
  for (CellIndex first = 0; first < count; first += GROUP) {
    if (mesh->dimension == 2)
      key_cells(2, mesh, given, first, keys);
    else
      key_cells(3, mesh, given, first, keys);
  }
  TRY(sort_by_key(count, keys, mesh->given_cell, team, error));
#pragma omp parallel for num_threads(team_size(team, count)) schedule(static)
  for (Offset cell = 0; cell < count; cell++) {
    const Offset from = mesh->given_cell[cell];
    mesh->cell_of_given[from] = (CellIndex)cell;
    for (int c = 0; c < corners; c++)
      mesh->cells[cell * corners + c] = given->cells[from * corners + c];
  }
  return GSLG_OK;
}

static gslg_status order_vertices(Mesh *mesh, const MeshArrays *given, Team team,
                                  gslg_error *error) {
  const int dimension = mesh->dimension;
  ALLOCATE(&mesh->pool, mesh->vertex_of_given, given->vertex_count);
  ALLOCATE(&mesh->pool, mesh->given_vertex, given->vertex_count);
  memset(mesh->vertex_of_given, -1, given->vertex_count * sizeof(VertexIndex));
  VertexIndex count = 0;
  for (Offset i = 0; i < (Offset)mesh->cell_count * (dimension + 1); i++) {
    VertexIndex *vertex = &mesh->vertex_of_given[mesh->cells[i]];
    if (*vertex < 0) {
      mesh->given_vertex[count] = mesh->cells[i];
      *vertex = count++;
    }
    mesh->cells[i] = *vertex;
  }
  mesh->vertex_count = count;
  ALLOCATE(&mesh->pool, mesh->coordinates, (size_t)count * dimension + MESH_PADDING);
  memset(mesh->coordinates + (Offset)count * dimension, 0, MESH_PADDING * sizeof(double));
#pragma omp parallel for num_threads(team_size(team, count)) schedule(static)
  for (Offset v = 0; v < count; v++)
    for (int k = 0; k < dimension; k++)
      mesh->coordinates[v * dimension + k] =
          given->coordinates[(Offset)mesh->given_vertex[v] * dimension + k];
  return GSLG_OK;
}

gslg_status mesh_order(Mesh *mesh, const MeshArrays *given, Team team, gslg_error *error) {
  TRY(order_cells(mesh, given, team, error));
  return order_vertices(mesh, given, team, error);
}
