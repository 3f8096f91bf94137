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
#pragma omp parallel for num_threads(slices) schedule(static) reduction(| : used)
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

/* An index goes after as many as are below it. For a few, counting those beats any branch. */
void sort_into(Offset count, const Index *indices, Index *sorted) {
  typedef Index Four __attribute__((vector_size(4 * sizeof(Index))));
  if (count > FEW) {
    sort_indices(count, memcpy(sorted, indices, count * sizeof *sorted));
    return;
  }
  for (Offset first = 0; first < count; first += 4) {
    const Offset last = count - 1;
    const Four own = {indices[first], indices[MIN(first + 1, last)], indices[MIN(first + 2, last)],
                      indices[MIN(first + 3, last)]};
    Four below = {0};
    for (Offset i = 0; i < count; i++)
      below -= indices[i] < own;
    for (int lane = 0; lane < 4; lane++)
      sorted[below[lane]] = own[lane];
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
