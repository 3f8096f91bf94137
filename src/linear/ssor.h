/* Symmetric successive relaxation as a preconditioner, in Eisenstat's form. With A = L + omega D +
 * U, conjugate gradients run on D (D + L)^-1 A (D + U)^-1 D. As A = (D + L) + (D + U) - (2 - omega)
 * D, a product with that costs two sweeps, or as much as one with A; and a mass matrix needs half
 * as many. The bits do not depend on the team. */
#pragma once

#include "linear/sparse.h"

typedef struct Ssor Ssor;

/* `a` has a positive diagonal. The result lives in `pool`. */
gslg_status ssor_create(Pool *pool, const Sparse *a, int width, Team team, Ssor **ssor,
                        gslg_error *error);

/* r = D (D + L)^-1 r. */
void ssor_transform(const Ssor *ssor, double *r);

/* t = (D + U)^-1 D p, and q = D (D + L)^-1 A t. */
void ssor_multiply(const Ssor *ssor, const double *p, double *t, double *q);
