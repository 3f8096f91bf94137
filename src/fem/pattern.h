/* The pattern of the matrices that couple the unknowns of each cell. */
#pragma once

#include "fem/space.h"
#include "linear/sparse.h"

/* Makes `start` and `column`, and leaves `value` NULL. */
gslg_status pattern_build(Pool *pool, const Space *space, Sparse *pattern, gslg_error *error);

/* A matrix that shares the pattern of `like`, and is `scale` times it, or zero if that has no
 * values. */
gslg_status pattern_copy(Pool *pool, const Sparse *like, double scale, Team team, Sparse *matrix,
                         gslg_error *error);

void pattern_zero(const Sparse *matrix, Team team);

/* The sum of each row; one that is lost in the rounding of its terms is exactly zero. */
void pattern_sum_rows(const Sparse *matrix, Team team, double *sums);

/* The place of an entry that the pattern has. */
static inline Offset pattern_find(const Sparse *matrix, DofIndex row, DofIndex column) {
  Offset at = matrix->start[row];
  for (Offset left = matrix->start[row + 1] - at; left > 1; left -= left / 2)
    at += matrix->column[at + left / 2] <= column ? left / 2 : 0;
  return at;
}

/* Adds to `count` entries that a row has. */
static inline void pattern_add(const Sparse *matrix, DofIndex row, int count,
                               const DofIndex *columns, const double *values) {
  for (int j = 0; j < count; j++)
    matrix->value[pattern_find(matrix, row, columns[j])] += values[j];
}
