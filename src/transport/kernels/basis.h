/* What the clippers share: Lagrange bases, and a pair's data, a lane at a time. */
#pragma once

#include "base/simd.h"
#include "transport/kernels/clip.h"

/* A point, by the target's barycentric coordinates 1 to d. */
typedef struct {
  Real x[MAX_DIMENSION];
} Corner;

INLINE Corner choose(int dimension, Mask mask, Corner a, Corner b) {
  Corner chosen = b;
  UNROLLED_FOR (int k = 0; k < dimension; k++)
    chosen.x[k] = real_select(mask, a.x[k], b.x[k]);
  return chosen;
}

INLINE Mask is_inside(Real height) {
  return real_greater(height, real_splat(0));
}

/* The part of the way at which an affine function with these values at the two ends is zero. If
 * both have one sign it is some part between 0 and 1. */
INLINE Real root(Real from, Real to) {
  return real_abs(from) / (real_abs(from) + real_abs(to) + 0x1p-1000);
}

/* Barycentric coordinate c of a simplex's corner v, in some cell, is at[c][v]. */
typedef struct {
  Real at[MAX_CORNERS][MAX_CORNERS];
} Placement;

/* A cell's basis at one node of the simplex: element_basis, a lane at a time. */
INLINE void basis_at(int dimension, int degree, const Placement *placement, const Part node,
                     Real *psi) {
  Real factor[MAX_CORNERS][MAX_DEGREE + 1];
  UNROLLED_FOR (int c = 0; c <= dimension; c++) {
    Real scaled = real_splat(-0.0); /* degree times coordinate c; adding to -0 costs nothing */
    UNROLLED_FOR (int v = 0; v <= dimension; v++)
      if (!__builtin_constant_p(node[v]) || node[v] > 0)
        scaled += (double)node[v] * placement->at[c][v];
    factor[c][0] = real_splat(1);
    UNROLLED_FOR (int j = 0; j < degree; j++)
      factor[c][j + 1] = factor[c][j] * (scaled * (1.0 / (j + 1)) - (double)j / (j + 1));
  }
  UNROLLED_FOR (int i = 0; i < lattice_size(dimension, degree); i++) {
    psi[i] = real_splat(1);
    UNROLLED_FOR (int c = 0; c <= dimension; c++)
      psi[i] *= factor[c][lattice(dimension, degree)[i][c]];
  }
}

/* The values at the nodes of the simplex of the cell's function with nodal values `phi`. */
INLINE void interpolate(int dimension, int degree, const Placement *placement, const Real *phi,
                        Real *value) {
  const int n = lattice_size(dimension, degree);
  UNROLLED_FOR (int a = 0; a < n; a++) {
    Real chi[MAX_NODES];
    basis_at(dimension, degree, placement, lattice(dimension, degree)[a], chi);
    value[a] = phi[0]; /* so that a constant stays one, however large the coordinates */
    UNROLLED_FOR (int j = 1; j < n; j++)
      value[a] += (phi[j] - phi[0]) * chi[j];
  }
}

/* Fills the idle lanes of the last vector with targets that lie far outside their sources. */
INLINE void pad_pairs(int dimension, const Pairs *pairs) {
  pad_indices(pairs->source, pairs->count);
  pad_indices(pairs->target, pairs->count);
  double *row = pairs->lambda + pairs->count;
  for (int v = 0; v <= dimension; v++)
    for (int c = 0; c <= dimension; c++, row += pairs->stride)
      real_store(row, real_splat((c == v) + (c == 0 ? -2 * dimension : 2)));
}

/* Where the targets lie in their sources. */
INLINE void load_pairs(int dimension, const Pairs *pairs, Index first, Placement *target) {
  const double *row = pairs->lambda + first;
  UNROLLED_FOR (int v = 0; v <= dimension; v++)
    UNROLLED_FOR (int c = 0; c <= dimension; c++, row += pairs->stride)
      target->at[c][v] = real_load(row);
}

INLINE void gather_phi(int nodes, const Clipping *job, const CellIndex *source, Real *phi) {
  const Places sources = places_of(tags_load(source) * nodes);
  UNROLLED_FOR (int j = 0; j < nodes; j++)
    phi[j] = real_look_up(job->phi, job->dofs + j, sources.at);
}

/* Where the results of pairs go in the sums. */
INLINE Tags sums_of(int nodes, Yield yield, const Pairs *pairs, Index first) {
  return (yield == YIELD_VECTOR ? tags_load(pairs->target + first) : tags_from(first)) *
         yield_size(yield, nodes);
}

/* Adds `count` results, and then the volume, to the sums of the lanes; or writes them there, if
 * they are `whole`. */
INLINE void deliver(double *sums, const Index *sum, int count, Real *result, Real volume,
                    bool whole) {
  result[count] = volume;
  for (int i = count + 1; i % 4; i++)
    result[i] = real_splat(0);
  for (int i = 0; i <= count; i += 4)
    if (whole)
      real_scatter4(sums + i, sum, result + i);
    else
      real_scatter_add4(sums + i, sum, result + i);
}
