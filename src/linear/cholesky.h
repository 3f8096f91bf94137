/* A = L L^T, on all threads, and with the same bits on any number of them. CHOLMOD takes the
 * subtrees of the dissection side by side, and the separators above them are dense fronts. Columns
 * are packed as soon as they are known, so the factor is held only once. */
#pragma once

#include "linear/subtree.h"

/* Empty when zeroed. */
typedef struct {
  Tree tree;
  Team team;
  Fill fill;          /* with the leaves' part estimated from a sample of them */
  double front_bytes; /* that the largest elimination holds */
} Analysis;

/* `coordinate` is as for dissection_order. Whether it fails or not, the caller clears the tree. */
gslg_status cholesky_analyse(const Sparse *a, const double *const coordinate[3], Team team,
                             Analysis *analysis, gslg_error *error);

/* For solves of `width` vectors. `negligible` is as for fronts and packers: 0 keeps every entry
 * that is not zero.
 */
gslg_status cholesky_factorise(const Analysis *analysis, int width, double negligible,
                               Factor **factor, gslg_error *error);
