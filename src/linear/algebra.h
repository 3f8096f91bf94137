/* New sparse matrices from old ones. Their arrays come from `pool`. */
#pragma once

#include "linear/sparse.h"

/* Given the length of each row i in start[i + 1], completes `start` and allocates the entries. */
gslg_status algebra_allocate_rows(Pool *pool, Sparse *a, gslg_error *error);

/* T = A^T, where A has `columns` columns. */
gslg_status algebra_transpose(const Sparse *a, Index columns, Pool *pool, Sparse *t,
                              gslg_error *error);

/* C = A B, where B has `columns` columns. */
gslg_status algebra_multiply(const Sparse *a, const Sparse *b, Index columns, Team team, Pool *pool,
                             Sparse *c, gslg_error *error);
