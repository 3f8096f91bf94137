/* A = L U for a matrix that is not symmetric, but whose pattern nearly is, by UMFPACK. */
#pragma once

#include "linear/sparse.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  const Sparse *a;
  int64_t *start, *column;
  void *symbolic, *numeric;
} Lu;

/* Looks at the pattern of `a`, which must outlive it, for pivots in this order. */
gslg_status lu_analyse(Lu *lu, const Sparse *a, const Index *order, gslg_error *error);

/* Of the values that the matrix has now. A singular one gives solutions that are not finite. */
gslg_status lu_factorise(Lu *lu, gslg_error *error);

gslg_status lu_solve(const Lu *lu, const double *b, double *x, gslg_error *error);

void lu_clear(Lu *lu);
