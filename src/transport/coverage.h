/* What the cells have taken from the mesh in one pass. Threads add to it in whole numbers, whose
 * sums do not depend on their order. */
#pragma once

#include "fem/space.h"

/* The number that stands for a whole cell, or for the volume round an unknown. */
static const double COVERAGE_UNIT = 0x1p44;

typedef struct {
  double *weight; /* of each cell: the part of its load that the pass has given it */
  /* The rest is NULL if it is not wanted, as in the advective form. */
  int64_t *cells; /* the part of each cell that the affine images take */
  int64_t *dofs;  /* the integral of each basis function over all that is taken */
  double *scale;  /* of that, for each unknown */
  bool is_shared; /* by several threads */
} Coverage;

static inline void coverage_add(const Coverage *coverage, int64_t *sum, double amount) {
  if (coverage->is_shared)
    __atomic_fetch_add(sum, (int64_t)amount, __ATOMIC_RELAXED);
  else
    *sum += (int64_t)amount;
}
