/* Clips targets by the planes of their sources, and integrates over the pieces, exactly. Integrals
 * are relative to the target cell's volume. */
#pragma once

#include "fem/element.h"
#include "transport/kernels/flood.h"

/* What is added to the sums, with psi_i the target's basis and chi_j the source's. */
typedef enum {
  YIELD_VECTOR,  /* for each target, [i]: the integral of phi psi_i */
  YIELD_MATRIX,  /* for each pair, [i][j]: the integral of chi_j psi_i */
  YIELD_MATRICES /* that, then [i][j]: the integral of psi_j psi_i */
} Yield;

INLINE int round_to_four(int count) {
  return (count + 3) / 4 * 4;
}

/* The volume of the pieces follows those numbers. */
INLINE int yield_size(Yield yield, int nodes) {
  return round_to_four(1 + (yield == YIELD_VECTOR   ? nodes
                            : yield == YIELD_MATRIX ? nodes * nodes
                                                    : 2 * nodes * nodes));
}

/* Doubles of work space that splitting needs for each pair. Four each go to the planes that cut
 * after the first, and to the source's planes 1 to d; phi comes last. */
INLINE int record_size(int dimension, int nodes) {
  return 8 * dimension + round_to_four(nodes);
}

typedef struct {
  const Element *element;
  Yield yield;
  Pairs pairs;
  const double *phi; /* for YIELD_VECTOR */
  const DofIndex *dofs;
  double *records;
  double *sums; /* with room for SLACK more pairs; zeroed, unless fans or cones yield matrices */
} Clipping;

typedef void ClipKernel(const Clipping *clipping);

/* For every dimension and degree, and as precise on slivers as on any other cell. It yields vectors
 * only where the two below cannot. */
DECLARE_KERNELS(ClipKernel, clip_by_splitting);

/* Several times as fast, for triangles and for tetrahedra, at degrees 1 and 2 and for the first two
 * yields. Where they would lose precision, the volumes that they give do not add up. */
DECLARE_KERNELS(ClipKernel, clip_by_fans);
DECLARE_KERNELS(ClipKernel, clip_by_cones);

/* From matrices to the loads of a block of functions: for each pair,
 * loads[target][i][k] += matrix[i][j] phi[the source's unknown j][k]. */
typedef struct {
  int nodes, width;
  Index count;
  const CellIndex *source;
  const Index *target;
  const double *matrices; /* yield_size(YIELD_MATRIX) apart */
  const DofIndex *dofs;
  const double *phi;
  double *loads;
} Carriage;

typedef void CarryKernel(const Carriage *carriage);
DECLARE_KERNELS(CarryKernel, carry_pairs);
