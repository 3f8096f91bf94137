/* Duff and Reid's multifrontal method. The front of a node is a dense symmetric matrix over its
 * members: its columns of A, plus its children's updates. Eliminating those columns turns them into
 * columns of L, and leaves the node's own update in the rest. */
#pragma once

#include "linear/blas.h"
#include "linear/tree.h"

/* The columns `first` to `end` - 1, from row `first` down. */
typedef struct {
  Pool pool;
  Index first, end;
  Dense matrix;
} Band;

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  int bands, pivots; /* the first `pivots` bands hold the node's columns */
  Band *band;
} Front;

/* The width of the bands into which `columns` are cut, if about `side` is wanted. */
Index front_band_width(Index columns, Index side);

/* Assembles and eliminates fronts[k], and clears its children. Large fronts are shared out as
 * OpenMP tasks, in a way that does not depend on the team. Entries of at most `negligible`
 * min(A_ii, A_jj) may be taken for zero. */
gslg_status front_factorise(const Tree *tree, Index k, Index side, double negligible, Front *fronts,
                            gslg_error *error);

/* Makes a front of one band of zeros, for the update of a leaf. */
gslg_status front_start_update(const Node *leaf, Front *front, gslg_error *error);

void front_clear(Front *front);

/* The front from row i and column j on, as far as the band goes. */
static inline Dense band_from(const Band *band, Index i, Index j) {
  return dense_from(band->matrix, i - band->first, j - band->first);
}
