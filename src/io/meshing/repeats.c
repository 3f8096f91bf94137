#include "io/meshing/repeats.h"

#include "base/hash.h"
#include "base/sets.h"

/* Sets first[i] to the first of the rows, of `size` bytes each, that equals row i. */
static gslg_status find_repeats(Index count, size_t size, const void *rows, Index *first,
                                gslg_error *error) {
  SCRATCH(scratch);
  size_t places = 16;
  while (places < 2 * (size_t)count)
    places *= 2;
  Index *table;
  ALLOCATE(&scratch, table, places);
  memset(table, -1, places * sizeof *table);
  for (Index i = 0; i < count; i++) {
    const char *row = (const char *)rows + i * size;
    uint64_t hash = 0;
    for (size_t at = 0; at < size; at += sizeof(uint32_t)) {
      uint32_t word;
      memcpy(&word, row + at, sizeof word);
      hash = hash_word(hash, word);
    }
    while (table[hash %= places] >= 0 &&
           memcmp((const char *)rows + table[hash] * size, row, size) != 0)
      hash++;
    first[i] = table[hash] = table[hash] < 0 ? i : table[hash];
  }
  return GSLG_OK;
}

gslg_status repeats_join_points(Dataset *dataset, Index *parent, gslg_error *error) {
  SCRATCH(scratch);
  Index *first;
  ALLOCATE(&scratch, first, dataset->point_count);
  for (Offset k = 0; k < 3 * (Offset)dataset->point_count; k++)
    dataset->points[k] += 0.0; /* no negative zeros */
  TRY(find_repeats(dataset->point_count, 3 * sizeof(double), dataset->points, first, error));
  for (Index p = 0; p < dataset->point_count; p++)
    sets_join(parent, p, first[p]);
  return GSLG_OK;
}

/* Two sums over a cell's corners stand for them, whatever their number and order. */
gslg_status repeats_find_cells(const CellList *cells, const VertexIndex *vertex_of_point,
                               Index *original, gslg_error *error) {
  SCRATCH(scratch);
  uint64_t *sums;
  CALLOCATE(&scratch, sums, 2 * (size_t)cells->count);
  for (Offset i = 0; i < cells->count; i++) {
    const Cell cell = cell_at(cells, (Index)i);
    for (int c = 0; c < cell_corners(cell); c++) {
      const uint64_t hash = cell.nodes[c] == END_OF_FACE
                                ? 0
                                : hash_word(hash_word(1, vertex_of_point[cell.nodes[c]]), 0);
      sums[2 * i] += hash;
      sums[2 * i + 1] += hash_word(hash_word(hash, 0), 0);
    }
  }
  return find_repeats(cells->count, 2 * sizeof *sums, sums, original, error);
}
