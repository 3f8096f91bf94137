#include "mesh/parts.h"

#include <omp.h>
#include <string.h>

#include "base/incidence.h"
#include "mesh/simplex.h"

enum { MAX_PARTS = 20, CHUNK = 1024 };

/* A part that belongs to the vertex at hand: its other vertices, ascending. */
typedef struct {
  VertexIndex rest[3];
  VertexIndex owner; /* one more than that vertex; any other value marks the entry as free */
  Index rank;
} Entry;

typedef struct {
  const Mesh *mesh;
  int count;
  const Part *parts;
  uint8_t support[MAX_PARTS]; /* a bit for each corner that the part takes */
  Incidence star;             /* the cells at each vertex */
} Numbering;

static Index find_or_add(Entry *table, size_t size, const VertexIndex *tuple, Index *distinct) {
  const uint64_t hash = ((uint64_t)tuple[1] * 0x9e3779b1u + (uint64_t)tuple[2] * 0x85ebca77u +
                         (uint64_t)tuple[3] * 0xc2b2ae3du) *
                        0x9e3779b97f4a7c15u;
  for (size_t at = (hash >> 32) & (size - 1);; at = (at + 1) & (size - 1)) {
    Entry *entry = &table[at];
    if (entry->owner != tuple[0] + 1)
      *entry = (Entry){{tuple[1], tuple[2], tuple[3]}, tuple[0] + 1, (*distinct)++};
    if (entry->rest[0] == tuple[1] && entry->rest[1] == tuple[2] && entry->rest[2] == tuple[3])
      return entry->rank;
  }
}

static size_t table_size(const Numbering *numbering, VertexIndex vertex) {
  const Offset *start = &numbering->star.start[vertex];
  size_t size = 16;
  while (size < 2 * (size_t)(start[1] - start[0]) * numbering->count)
    size *= 2;
  return size;
}

/* Numbers, from 0, the parts whose lowest vertex is `vertex`, and counts them. */
static Index number_at_vertex(const Numbering *numbering, VertexIndex vertex, Entry *table,
                              Index *number) {
  const int corners = numbering->mesh->dimension + 1;
  const size_t size = table_size(numbering, vertex);
  Index distinct = 0;
  for (Offset s = numbering->star.start[vertex]; s < numbering->star.start[vertex + 1]; s++) {
    const Offset cell = numbering->star.row[s];
    const VertexIndex *vertices = mesh_cell(numbering->mesh, cell);
    unsigned own = 0, lower = 0;
    for (int c = 0; c < corners; c++) {
      own |= (vertices[c] == vertex) << c;
      lower |= (vertices[c] < vertex) << c;
    }
    const Sorted sorted = corners == 3 ? sort_corners(2, vertices) : sort_corners(3, vertices);
    for (int p = 0; p < numbering->count; p++) {
      if ((numbering->support[p] & (own | lower)) != own)
        continue;
      VertexIndex tuple[8] = {0};
      for (int c = 0, length = 0; c < corners; c++) {
        for (int k = 0; k < 4; k++) /* no branch on the multiplicity */
          tuple[length + k] = sorted.vertex[c];
        length += numbering->parts[p][sorted.corner[c]];
        memset(&tuple[length], 0, 4 * sizeof *tuple);
      }
      number[cell * numbering->count + p] = find_or_add(table, size, tuple, &distinct);
    }
  }
  return distinct;
}

static void add_first_numbers(const Numbering *numbering, const Offset *first, Team team,
                              Index *number) {
  const Mesh *mesh = numbering->mesh;
#pragma omp parallel for num_threads(team_size(team, mesh->cell_count)) schedule(static)
  for (Offset cell = 0; cell < mesh->cell_count; cell++)
    for (int p = 0; p < numbering->count; p++) {
      VertexIndex lowest = INT32_MAX;
      for (int c = 0; c <= mesh->dimension; c++)
        if (numbering->support[p] >> c & 1)
          lowest = MIN(lowest, mesh_cell(mesh, cell)[c]);
      number[cell * numbering->count + p] += (Index)first[lowest];
    }
}

gslg_status parts_number(const Mesh *mesh, int count, const Part *parts, Team team, Index *number,
                         Index *total, gslg_error *error) {
  SCRATCH(scratch);
  Numbering numbering = {.mesh = mesh, .count = count, .parts = parts};
  for (int p = 0; p < count; p++)
    for (int c = 0; c <= mesh->dimension; c++)
      numbering.support[p] |= (parts[p][c] > 0) << c;
  TRY(incidence_build_on(team, &scratch, mesh->cell_count, mesh->dimension + 1, mesh->cells,
                         mesh->vertex_count, &numbering.star, error));
  size_t largest = 0;
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    largest = MAX(largest, table_size(&numbering, v));
  const int threads = team_size(team, mesh->cell_count);
  Entry *tables;
  Offset *first;
  CALLOCATE(&scratch, tables, largest * threads);
  ALLOCATE(&scratch, first, (size_t)mesh->vertex_count + 1);
#pragma omp parallel for num_threads(threads) schedule(dynamic, CHUNK)
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    first[v + 1] = number_at_vertex(&numbering, v, tables + largest * omp_get_thread_num(), number);
  accumulate(mesh->vertex_count, first);
  *total = (Index)first[mesh->vertex_count];
  add_first_numbers(&numbering, first, team, number);
  return GSLG_OK;
}
