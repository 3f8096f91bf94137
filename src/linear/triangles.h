/* Splits A into L + w D + U, for a given w and for an order of its unknowns in which sweeps are
 * parallel twice over. Rows go in blocks, and blocks by colours: those of one colour are not
 * coupled, and threads share them. Within a block the rows go by colours too, and those of one
 * colour fill slices. */
#pragma once

#include "base/incidence.h"
#include "linear/chunks.h"
#include "linear/slices.h"
#include "linear/sparse.h"

enum { LOWER, UPPER };

typedef struct {
  Index rows;
  int shift; /* a block has 2^shift rows */
  Index blocks, colours;
  Incidence of_colour; /* the blocks */
  Offset *first_slice; /* of each block, and of one past the last */
  Slices part[2];      /* D^-1 L and D^-1 U, each in the order of its own sweep */
  double *diagonal;    /* D */
} Triangles;

/* `a` has a symmetric pattern and a positive diagonal. The arrays come from `pool`. */
gslg_status triangles_split(Pool *pool, const Sparse *a, double w, int threads,
                            Triangles *triangles, gslg_error *error);

static inline Chunk triangles_block(const Triangles *t, Index block) {
  return (Chunk){block, block << t->shift, MIN((Offset)(block + 1) << t->shift, t->rows)};
}
