/* Sorting and grouping indices. */
#pragma once

#include "base/memory.h"
#include "base/team.h"

/* Writes the stable permutation that sorts `keys` into `order`. Leaves `keys` in no useful state.
 */
gslg_status sort_by_key(Index count, uint64_t *keys, Index *order, Team team, gslg_error *error);

void sort_indices(Offset count, Index *indices);

/* Writes indices that are all different into `sorted`, which is another array. */
void sort_into(Offset count, const Index *indices, Index *sorted);

/* Sorts them, drops the repeats, and returns how many are left. */
Offset sort_distinct(Offset count, Index *indices);

/* For each target t, the rows start[t] to start[t + 1] - 1 of `row`, ascending. */
typedef struct {
  Offset *start;
  Index *row;
} Incidence;

/* Lists the rows of a table, of `width` entries each, that mention each of `targets` targets. */
gslg_status incidence_build(Pool *pool, Index rows, int width, const Index *table, Index targets,
                            Incidence *incidence, gslg_error *error);

/* The same on a team. That pays where neighbouring rows mention neighbouring targets. */
gslg_status incidence_build_on(Team team, Pool *pool, Index rows, int width, const Index *table,
                               Index targets, Incidence *incidence, gslg_error *error);

/* Turns the counts in start[1] to start[count] into running totals from start[0] = 0. */
void accumulate(Offset count, Offset *start);

/* The smallest index in the set of `i`, in a forest where parent[i] == i marks a root. */
Index sets_find(Index *parent, Index i);
void sets_join(Index *parent, Index a, Index b);
