/* One level of smoothed aggregation. */
#pragma once

#include "linear/sparse.h"

typedef struct {
  Sparse prolongation; /* P */
  Sparse restriction;  /* its transpose */
  Sparse matrix;       /* P^T A P; it has no rows if smoothing alone will do for A */
} Coarsening;

/* The coarse matrix has at most half the rows of `a`. The arrays come from `pool`. */
gslg_status coarsen(const Sparse *a, Team team, Pool *pool, Coarsening *coarse, gslg_error *error);
