#include "base/sort.h"

#include <stdlib.h>
#include <string.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, FEW = 128 };

typedef struct {
  uint64_t *key;
  Index *item;
} Keyed;

/* One stable pass of a radix sort. `place` has room for DIGITS counts per slice. */
static void distribute(Index count, int shift, Keyed from, Keyed to, int slices,
                       Index (*place)[DIGITS]) {
#pragma omp parallel num_threads(slices)
  {
#pragma omp for schedule(static)
    for (Offset s = 0; s < slices; s++) {
      memset(place[s], 0, sizeof place[s]);
      for (Offset i = count * s / slices, end = count * (s + 1) / slices; i < end; i++)
        place[s][(from.key[i] >> shift) % DIGITS]++;
    }
#pragma omp single
    for (Index digit = 0, total = 0; digit < DIGITS; digit++)
      for (int s = 0; s < slices; s++) {
        const Index size = place[s][digit];
        place[s][digit] = total;
        total += size;
      }
#pragma omp for schedule(static)
    for (Offset s = 0; s < slices; s++)
      for (Offset i = count * s / slices, end = count * (s + 1) / slices; i < end; i++) {
        const Index at = place[s][(from.key[i] >> shift) % DIGITS]++;
        to.key[at] = from.key[i];
        to.item[at] = from.item[i];
      }
  }
}

gslg_status sort_by_key(Index count, uint64_t *keys, Index *order, Team team, gslg_error *error) {
  SCRATCH(scratch);
  const int slices = team_size(team, count);
  Keyed own, spare;
  Index(*place)[DIGITS];
  own.key = keys;
  own.item = order;
  ALLOCATE(&scratch, spare.key, count);
  ALLOCATE(&scratch, spare.item, count);
  ALLOCATE(&scratch, place, slices);
  uint64_t used = 0;
  for (Index i = 0; i < count; i++) {
    order[i] = i;
    used |= keys[i];
  }
  for (int shift = 0; shift < 64 && used >> shift; shift += 2 * DIGIT_BITS) {
    distribute(count, shift, own, spare, slices, place);
    distribute(count, shift + DIGIT_BITS, spare, own, slices, place);
  }
  return GSLG_OK;
}

static int compare_indices(const void *a, const void *b) {
  const Index x = *(const Index *)a, y = *(const Index *)b;
  return (x > y) - (x < y);
}

void sort_indices(Offset count, Index *indices) {
  if (count > FEW) {
    qsort(indices, count, sizeof *indices, compare_indices);
    return;
  }
  for (Offset i = 1; i < count; i++) {
    const Index moved = indices[i];
    Offset at = i;
    for (; at > 0 && indices[at - 1] > moved; at--)
      indices[at] = indices[at - 1];
    indices[at] = moved;
  }
}

Offset sort_distinct(Offset count, Index *indices) {
  sort_indices(count, indices);
  Offset kept = 0;
  for (Offset i = 0; i < count; i++)
    if (kept == 0 || indices[i] != indices[kept - 1])
      indices[kept++] = indices[i];
  return kept;
}

void accumulate(Offset count, Offset *start) {
  start[0] = 0;
  for (Offset i = 0; i < count; i++)
    start[i + 1] += start[i];
}

gslg_status incidence_build(Pool *pool, Index rows, int width, const Index *table, Index targets,
                            Incidence *incidence, gslg_error *error) {
  const Offset entries = (Offset)rows * width;
  Offset *start;
  Index *row;
  CALLOCATE(pool, start, (size_t)targets + 2);
  ALLOCATE(pool, row, entries);
  /* Counted one place late, so that filling moves each start to where it belongs. */
  for (Offset e = 0; e < entries; e++)
    start[table[e] + 2]++;
  accumulate(targets, start + 1);
  for (Index r = 0; r < rows; r++)
    for (int k = 0; k < width; k++)
      row[start[table[(Offset)r * width + k] + 1]++] = r;
  *incidence = (Incidence){start, row};
  return GSLG_OK;
}

Index sets_find(Index *parent, Index i) {
  while (parent[i] != i)
    i = parent[i] = parent[parent[i]];
  return i;
}

void sets_join(Index *parent, Index a, Index b) {
  a = sets_find(parent, a);
  b = sets_find(parent, b);
  parent[MAX(a, b)] = MIN(a, b);
}
