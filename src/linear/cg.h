/* Preconditioned conjugate gradients. A solve depends on its arguments alone: not on earlier
 * solves, nor on the number of threads. */
#pragma once

#include "linear/sparse.h"

typedef struct Cg Cg;

typedef enum { BY_DIAGONAL, BY_MULTIGRID, BY_SSOR } Preconditioning;

/* `a` must outlive the solver. */
gslg_status cg_create(const Sparse *a, int width, Preconditioning preconditioning, Team team,
                      Cg **cg, gslg_error *error);

/* Iterates from the guess in `x` until, for each vector, max |r_i / A_ii| is below 1e-14 of
 * max |b_i / A_ii|, or below the part `reduction` of what it was at first; with SSOR, the residual
 * is that after its forward sweep. Adds to `iterations`. */
gslg_status cg_solve(Cg *cg, const double *b, double reduction, double *x, int64_t *iterations,
                     gslg_error *error);

void cg_destroy(Cg *cg);
