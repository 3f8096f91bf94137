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

void accumulate(Offset count, Offset *start) {
  start[0] = 0;
  for (Offset i = 0; i < count; i++)
    start[i + 1] += start[i];
}

/* A stretch of a table's rows, and the least and the greatest target in it. */
enum { STRETCH = 256 };

typedef struct {
  Index least, greatest;
} Span;

typedef struct {
  Index rows, stretches;
  int width;
  const Index *table;
  Span *span; /* NULL for a single thread */
  Offset *next;
  Index *row;
} Listing;

static Span span_of(const Listing *l, Offset stretch) {
  Span span = {INT32_MAX, 0};
  for (Offset e = stretch * STRETCH * l->width;
       e < MIN((stretch + 1) * STRETCH, l->rows) * l->width; e++)
    span = (Span){MIN(span.least, l->table[e]), MAX(span.greatest, l->table[e])};
  return span;
}

/* Counts the mentions of the targets in `own` or, once there is room, lists them. */
static void list_mentions(Listing l, Span own) {
  for (Offset stretch = 0; stretch < l.stretches; stretch++) {
    if (l.span && (l.span[stretch].greatest < own.least || l.span[stretch].least > own.greatest))
      continue;
    for (Offset r = stretch * STRETCH; r < MIN((stretch + 1) * STRETCH, l.rows); r++)
      for (const Index *target = l.table + r * l.width; target < l.table + (r + 1) * l.width;
           target++) {
        if (*target < own.least || *target > own.greatest)
          continue;
        if (l.row)
          l.row[l.next[*target]] = (Index)r;
        l.next[*target]++;
      }
  }
}

static Span share_of(Index targets, Offset part, int parts) {
  return (Span){(Index)(targets * part / parts), (Index)(targets * (part + 1) / parts - 1)};
}

/* Returns the number of mentions. */
static Offset count_share(Listing l, Span own) {
  Offset total = 0;
  memset(l.next + own.least, 0, (own.greatest - own.least + 1) * sizeof *l.next);
  l.row = NULL;
  list_mentions(l, own);
  for (Index t = own.least; t <= own.greatest; t++)
    total += l.next[t];
  return total;
}

/* Each target's `next` goes from the start of its list to the end, which is the next one's start.
 */
static void fill_share(Listing l, Span own, Offset first) {
  for (Index t = own.least; t <= own.greatest; t++) {
    first += l.next[t];
    l.next[t] = first - l.next[t];
  }
  list_mentions(l, own);
}

gslg_status incidence_build_on(Team team, Pool *pool, Index rows, int width, const Index *table,
                               Index targets, Incidence *incidence, gslg_error *error) {
  SCRATCH(scratch);
  const int parts = team_size(team, (Offset)rows * width / 8);
  ALLOCATE(pool, incidence->start, (size_t)targets + 1);
  ALLOCATE(pool, incidence->row, (Offset)rows * width);
  Listing l = {rows, rows / STRETCH + 1, width, table, NULL, incidence->start + 1, incidence->row};
  incidence->start[0] = 0;
  if (parts == 1) {
    count_share(l, share_of(targets, 0, 1));
    fill_share(l, share_of(targets, 0, 1), 0);
    return GSLG_OK;
  }
  Offset *first;
  ALLOCATE(&scratch, l.span, l.stretches);
  ALLOCATE(&scratch, first, parts + 1);
#pragma omp parallel num_threads(parts)
  {
#pragma omp for schedule(static)
    for (Index stretch = 0; stretch < l.stretches; stretch++)
      l.span[stretch] = span_of(&l, stretch);
#pragma omp for schedule(static)
    for (int part = 0; part < parts; part++)
      first[part + 1] = count_share(l, share_of(targets, part, parts));
#pragma omp single
    accumulate(parts, first);
#pragma omp for schedule(static)
    for (int part = 0; part < parts; part++)
      fill_share(l, share_of(targets, part, parts), first[part]);
  }
  return GSLG_OK;
}

gslg_status incidence_build(Pool *pool, Index rows, int width, const Index *table, Index targets,
                            Incidence *incidence, gslg_error *error) {
  return incidence_build_on((Team){1, GSLG_KERNEL_SCALAR}, pool, rows, width, table, targets,
                            incidence, error);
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
