/* The inner loop of every sparse product. */
#pragma once

#include "linear/chunks.h"
#include "linear/sparse.h"

/* y = base + scale A x, on the rows of `chunk`. `y` and `base` point at the chunk's first row;
 * `base` may be `y`, or NULL for zero. */
typedef void ProductKernel(const Sparse *a, Chunk chunk, double scale, int width, const double *x,
                           const double *base, double *y);

DECLARE_KERNELS(ProductKernel, product_rows);

/* The threads that a product with `a` is worth. */
static inline int product_threads(const Sparse *a, int width, Team team) {
  return team_size(team, a->start[a->rows] * width / 2);
}
