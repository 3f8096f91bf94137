/* Smoothed-aggregation multigrid, as a symmetric positive definite approximation of A^-1. */
#pragma once

#include "linear/sparse.h"

typedef struct Multigrid Multigrid;

/* `a` has a positive diagonal, and must outlive the result. */
gslg_status multigrid_create(const Sparse *a, int width, Team team, Multigrid **multigrid,
                             gslg_error *error);

/* x = one cycle for A x = b, from zero. It is the same to the bit on any number of threads. */
void multigrid_apply(const Multigrid *multigrid, const double *b, double *x);

void multigrid_destroy(Multigrid *multigrid);
