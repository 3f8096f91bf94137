#include "base/incidence.h"

#include <string.h>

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
