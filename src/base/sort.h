/* Sorting indices. */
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
