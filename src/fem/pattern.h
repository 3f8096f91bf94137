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

/* The sum of each row; one that is lost in the rounding of its terms is exactly zero. */
void pattern_sum_rows(const Sparse *matrix, Team team, double *sums);

/* The place of an entry that the pattern has. */
static inline Offset pattern_find(const Sparse *matrix, DofIndex row, DofIndex column) {
  Offset at = matrix->start[row];
  for (Offset left = matrix->start[row + 1] - at; left > 1; left -= left / 2)
    at += matrix->column[at + left / 2] <= column ? left / 2 : 0;
  return at;
}

/* Adds to the entries that a row has for the unknowns of a cell. The searches go side by side, so
 * that none waits for another's loads. */
INLINE void pattern_add(const Sparse *matrix, DofIndex row, int count, const DofIndex *columns,
                        const double *values) {
  const DofIndex *column = matrix->column + matrix->start[row];
  double *value = matrix->value + matrix->start[row];
  uint32_t at[MAX_NODES] = {0};
  for (uint32_t left = (uint32_t)sparse_row_length(matrix, row); left > 1; left -= left / 2)
    UNROLLED_FOR (int j = 0; j < count; j++)
      at[j] += column[at[j] + left / 2] <= columns[j] ? left / 2 : 0;
  UNROLLED_FOR (int j = 0; j < count; j++)
    value[at[j]] += values[j];
}
