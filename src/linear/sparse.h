/* Sparse matrices by rows, and their products with blocks of vectors. A block of `width` vectors is
 * interleaved: entry i of vector k is at [i * width + k]. */
#pragma once

#include "base/memory.h"
#include "base/team.h"

/* Row i holds the entries start[i] to start[i + 1] - 1, by ascending column. The arrays belong to
 * a pool of the matrix's owner; matrices of one pattern may share `start` and `column`. */
typedef struct {
  Index rows;
  Offset *start;
  Index *column;
  double *value;
} Sparse;

/* In the products, each vector's result is the same to the bit on any number of threads. */

/* y = scale A x. */
void sparse_multiply(const Sparse *a, double scale, int width, const double *x, double *y,
                     Team team);

/* y += scale A x. */
void sparse_multiply_add(const Sparse *a, double scale, int width, const double *x, double *y,
                         Team team);

/* energy[k] = x_k . A x_k, for a symmetric A and `width` up to GSLG_MAX_SPECIES. */
void sparse_energy(const Sparse *a, int width, const double *x, double *energy, Team team);

static inline Offset sparse_row_length(const Sparse *a, Index i) {
  return a->start[i + 1] - a->start[i];
}

/* A_ii, or 0 if row i has no such entry. */
static inline double sparse_diagonal(const Sparse *a, Index i) {
  for (Offset e = a->start[i]; e < a->start[i + 1]; e++)
    if (a->column[e] == i)
      return a->value[e];
  return 0;
}

/* The message of every solver that finds this out. */
#define NOT_POSITIVE_DEFINITE                                                                      \
  "the matrix is not positive definite; check the signs of the diffusivity, the reaction and the " \
  "Robin coefficients"
