/* Clips targets by the planes of their sources, and integrates over the pieces, exactly. Integrals
 * are relative to the target cell's volume. */
#pragma once

#include "fem/element.h"
#include "transport/kernels/planes.h"

/* What is added at a pair's `sum`, with psi_i the target's basis and chi_j the source's. */
typedef enum {
  YIELD_VECTOR,  /* [i]: the integral of phi psi_i; for degrees 1 and 2 */
  YIELD_MATRIX,  /* [i][j]: the integral of chi_j psi_i */
  YIELD_MATRICES /* that, then [i][j]: the integral of psi_j psi_i */
} Yield;

/* The volume of the pieces is added after those numbers. */
INLINE int yield_volume_at(Yield yield, int nodes) {
  return yield == YIELD_VECTOR ? nodes : yield == YIELD_MATRIX ? nodes * nodes : 2 * nodes * nodes;
}

INLINE int round_to_four(int count) {
  return (count + 3) / 4 * 4;
}

INLINE int yield_size(Yield yield, int nodes) {
  return round_to_four(yield_volume_at(yield, nodes) + 1);
}

typedef struct {
  const Element *element;
  Yield yield;
  /* After its planes, a record for YIELD_VECTOR has the source's phi: at degree 1 in the form of a
   * plane, else at its nodes. */
  const double *records;
  double *sums;
  Index count;
  Index *record, *sum; /* where each pair's data start in those two arrays */
} Clipping;

typedef void ClipKernel(const Clipping *clipping);
DECLARE_KERNELS(ClipKernel, clip_pairs);

/* sums[i][k] += matrix[i][j] phi[dofs[j]][k], for each of `width` functions k. */
typedef void CarryKernel(int nodes, int width, const double *matrix, const DofIndex *dofs,
                         const double *phi, double *sums);
DECLARE_KERNELS(CarryKernel, pair_carry);
