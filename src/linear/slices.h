/* A triangular matrix in slices of rows that do not depend on one another. A slice's rows are
 * interleaved, and padded with zeros to one length: each has a lane, and no row ends in a branch or
 * in a sum across lanes. */
#pragma once

#include "base/index.h"
#include "base/kernel.h"

enum { SLICE = 8 };

typedef struct {
  Index (*unknown)[SLICE]; /* of each row; a slice with too few rows repeats its last */
  Offset *start;           /* of each slice, and of one past the last, in the two below */
  Index (*column)[SLICE];
  double (*value)[SLICE];
} Slices;

/* x -= T x on the rows of the slices `first` to `end` - 1, in that order. */
typedef void SlicesKernel(const Slices *t, Offset first, Offset end, int width, double *x);

DECLARE_KERNELS(SlicesKernel, slices_substitute);
