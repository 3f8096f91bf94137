/* On a piece, the source's and the target's functions are polynomials of the element's degree. So
 * the piece is taken as an element of its own: with f and g their values at its nodes and M the
 * element's mass matrix, the integral of f g is exactly volume f . M g. Nothing is evaluated
 * outside the piece, so cells of very different sizes lose no precision. */
#include "transport/kernels/pieces.h"

/* Coordinate 0 makes the sum 1. */
INLINE void complete(int dimension, Placement *placement) {
  UNROLLED_FOR (int v = 0; v <= dimension; v++) {
    placement->at[0][v] = real_splat(1);
    UNROLLED_FOR (int c = 1; c <= dimension; c++)
      placement->at[0][v] -= placement->at[c][v];
  }
}

INLINE void place_in_target(int dimension, const Corner *piece, Placement *placement) {
  UNROLLED_FOR (int v = 0; v <= dimension; v++)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      placement->at[k + 1][v] = piece[v].x[k];
  complete(dimension, placement);
}

INLINE void place_in_source(int dimension, const double *records, const Index *record,
                            const Corner *piece, Placement *placement) {
  UNROLLED_FOR (int c = 1; c <= dimension; c++)
    evaluate_plane(dimension, records + 4 * (dimension + c - 1), record, piece, placement->at[c]);
  complete(dimension, placement);
}

/* weighted = volume M value. */
INLINE void apply_mass(int dimension, int degree, const double *mass, Real volume,
                       const Real *value, Real *weighted) {
  const int n = lattice_size(dimension, degree);
  if (degree == 1) { /* M is a multiple of (ones + identity). */
    Real sum = value[0];
    UNROLLED_FOR (int a = 1; a < n; a++)
      sum += value[a];
    UNROLLED_FOR (int a = 0; a < n; a++)
      weighted[a] = volume * mass[1] * (sum + value[a]);
    return;
  }
  UNROLLED_FOR (int a = 0; a < n; a++)
    weighted[a] = real_splat(-0.0);
  for (int b = 0; b < n; b++) {
    const Real scaled = volume * value[b];
    UNROLLED_FOR (int a = 0; a < n; a++)
      weighted[a] += mass[b * n + a] * scaled;
  }
}

INLINE void source_at_nodes(int dimension, int degree, const double *records, const Index *record,
                            const Corner *piece, Real *value) {
  const double *values = records + 8 * dimension;
  Placement source;
  Real phi[MAX_NODES] = {0};
  place_in_source(dimension, records, record, piece, &source);
  UNROLLED_FOR (int j = 0; j < lattice_size(dimension, degree); j += 4)
    real_gather4(values + j, record, phi + j);
  interpolate(dimension, degree, &source, phi, value);
}

INLINE void yield_vectors(int dimension, int degree, const Clipping job, const Queue *queue,
                          int count) {
  const int n = lattice_size(dimension, degree);
  for (int at = 0; at < count; at += LANES) {
    Corner piece[MAX_CORNERS];
    Placement target;
    Real value[MAX_NODES], weighted[MAX_NODES], psi[MAX_NODES], result[MAX_NODES + 4];
    load_piece(dimension, queue, at, piece);
    const Real volume = volume_of(dimension, piece);
    source_at_nodes(dimension, degree, job.records, queue->record + at, piece, value);
    apply_mass(dimension, degree, job.element->mass, volume, value, weighted);
    place_in_target(dimension, piece, &target);
    UNROLLED_FOR (int a = 0; a < n; a++) {
      basis_at(dimension, degree, &target, lattice(dimension, degree)[a], psi);
      UNROLLED_FOR (int i = 0; i < n; i++)
        result[i] = a == 0 ? weighted[a] * psi[i] : result[i] + weighted[a] * psi[i];
    }
    deliver(job.sums, queue->sum + at, n, result, volume, false);
  }
}

/* table[i][a] = function i of a cell's basis at node a of the piece. */
INLINE void tabulate(int dimension, int degree, const Placement *placement,
                     Real table[][MAX_NODES]) {
  const int n = lattice_size(dimension, degree);
  for (int a = 0; a < n; a++) {
    Real psi[MAX_NODES];
    basis_at(dimension, degree, placement, lattice(dimension, degree)[a], psi);
    UNROLLED_FOR (int i = 0; i < n; i++)
      table[i][a] = psi[i];
  }
}

INLINE void yield_matrices(int dimension, int degree, const Clipping job, const Queue *queue,
                           int count) {
  const int n = lattice_size(dimension, degree), matrices = job.yield == YIELD_MATRICES ? 2 : 1;
  for (int at = 0; at < count; at += LANES) {
    Corner piece[MAX_CORNERS];
    Placement source, target;
    Real basis[2][MAX_NODES][MAX_NODES], result[2 * MAX_NODES * MAX_NODES + 4];
    load_piece(dimension, queue, at, piece);
    const Real volume = volume_of(dimension, piece);
    place_in_source(dimension, job.records, queue->record + at, piece, &source);
    place_in_target(dimension, piece, &target);
    tabulate(dimension, degree, &source, basis[0]);
    tabulate(dimension, degree, &target, basis[1]);
    for (int i = 0; i < n; i++) {
      Real weighted[MAX_NODES];
      apply_mass(dimension, degree, job.element->mass, volume, basis[1][i], weighted);
      for (int m = 0; m < matrices; m++)
        UNROLLED_FOR (int j = 0; j < n; j++) {
          Real sum = weighted[0] * basis[m][j][0];
          UNROLLED_FOR (int a = 1; a < n; a++)
            sum += weighted[a] * basis[m][j][a];
          result[(m * n + i) * n + j] = sum;
        }
    }
    deliver(job.sums, queue->sum + at, matrices * n * n, result, volume, false);
  }
}

INLINE void yield(int dimension, int degree, const Clipping *job, const Queue *queue, int count) {
  if (degree > 2 && job->yield == YIELD_VECTOR)
    yield_vectors(dimension, degree, *job, queue, count);
  else
    yield_matrices(dimension, degree, *job, queue, count);
}

void KERNEL(integrate_pieces)(const Clipping *clipping, const Queue *queue, int count) {
  switch (10 * clipping->element->dimension + clipping->element->degree) {
  case 21: yield(2, 1, clipping, queue, count); break;
  case 22: yield(2, 2, clipping, queue, count); break;
  case 23: yield(2, 3, clipping, queue, count); break;
  case 24: yield(2, 4, clipping, queue, count); break;
  case 31: yield(3, 1, clipping, queue, count); break;
  case 32: yield(3, 2, clipping, queue, count); break;
  default: yield(3, 3, clipping, queue, count); break;
  }
}
