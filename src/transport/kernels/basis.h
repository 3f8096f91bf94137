/* What the two clippers share: Lagrange bases, and a pair's data, a lane at a time. */
#pragma once

#include "base/simd.h"
#include "transport/kernels/clip.h"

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

/* Fills the idle lanes of the last vector with targets that lie outside their sources, in
 * general position. */
INLINE void pad_pairs(int dimension, const Pairs *pairs) {
  pad_indices(pairs->source, pairs->count);
  pad_indices(pairs->target, pairs->count);
  for (int row = 0; row < (dimension + 1) * (dimension + 1); row++)
    real_store(pairs->lambda + (Offset)row * pairs->stride + pairs->count,
               real_splat(-1 - row * row));
}

/* Where the targets lie in their sources. */
INLINE void load_pairs(int dimension, const Pairs *pairs, Index first, Placement *target) {
  const double *row = pairs->lambda + first;
  UNROLLED_FOR (int v = 0; v <= dimension; v++)
    UNROLLED_FOR (int c = 0; c <= dimension; c++, row += pairs->stride)
      target->at[c][v] = real_load(row);
}

INLINE void gather_phi(int nodes, const Clipping *job, Index first, Real *phi) {
  const Places sources = places_of(tags_load(job->pairs.source + first) * nodes);
  UNROLLED_FOR (int j = 0; j < nodes; j++)
    phi[j] = real_look_up(job->phi, job->dofs + j, sources.at);
}

/* Where the results of pairs go in the sums. */
INLINE Tags sums_of(int nodes, Yield yield, const Pairs *pairs, Index first) {
  return (yield == YIELD_VECTOR ? tags_load(pairs->target + first) : tags_from(first)) *
         yield_size(yield, nodes);
}

/* Working from moments evaluates the source's basis all over the target, where it grows as a power
 * of the barycentric coordinates, and rounding with it. Where that growth is too large, this spoils
 * the volume, so that the cell does not add up and is done again piece by piece. */
INLINE Real checked_volume(int dimension, int degree, const Placement *target, Real volume) {
  const double most_growth = 4096;
  Real reach = real_splat(0);
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    UNROLLED_FOR (int v = 0; v <= dimension; v++)
      reach = real_max(reach, target->at[c][v]);
  return real_select(real_greater(reach, real_splat(degree == 1 ? most_growth : sqrt(most_growth))),
                     real_splat(2), volume);
}

/* Adds `count` results, and then the volume, to the sums of the lanes. */
INLINE void deliver(double *sums, const Index *sum, int count, Real *result, Real volume) {
  result[count] = volume;
  for (int i = count + 1; i % 4; i++)
    result[i] = real_splat(0);
  for (int i = 0; i <= count; i += 4)
    real_scatter_add4(sums + i, sum, result + i);
}
