/* On a piece, the source's and the target's functions are polynomials of the element's degree. So
 * the piece is taken as an element of its own: with f and g their values at its nodes and M the
 * element's mass matrix, the integral of f g is exactly volume f . M g. Nothing is evaluated
 * outside the piece, so cells of very different sizes lose no precision. */
#include "transport/kernels/pieces.h"

/* Barycentric coordinate c of the piece's corner v is at[c][v]. */
typedef struct {
  Real at[MAX_CORNERS][MAX_CORNERS];
} Placement;

INLINE Real volume_of(int dimension, const Corner *piece) {
  Real e[MAX_DIMENSION][MAX_DIMENSION];
  UNROLL
  for (int c = 0; c < dimension; c++)
    UNROLL
  for (int k = 0; k < dimension; k++)
    e[c][k] = piece[c + 1].x[k] - piece[0].x[k];
  const Real xy = e[0][0] * e[1][1] - e[0][1] * e[1][0];
  if (dimension == 2)
    return real_abs(xy);
  const Real yz = e[0][1] * e[1][2] - e[0][2] * e[1][1], zx = e[0][2] * e[1][0] - e[0][0] * e[1][2];
  return real_abs(xy * e[2][2] + yz * e[2][0] + zx * e[2][1]);
}

/* Coordinate 0 makes the sum 1. */
INLINE void complete(int dimension, Placement *placement) {
  UNROLL
  for (int v = 0; v <= dimension; v++) {
    placement->at[0][v] = real_splat(1);
    UNROLL
    for (int c = 1; c <= dimension; c++)
      placement->at[0][v] -= placement->at[c][v];
  }
}

INLINE void place_in_target(int dimension, const Corner *piece, Placement *placement) {
  UNROLL
  for (int v = 0; v <= dimension; v++)
    UNROLL
  for (int k = 0; k < dimension; k++)
    placement->at[k + 1][v] = piece[v].x[k];
  complete(dimension, placement);
}

INLINE void place_in_source(int dimension, const double *records, const Index *record,
                            const Corner *piece, Placement *placement) {
  UNROLL
  for (int c = 1; c <= dimension; c++)
    evaluate_plane(dimension, records + 4 * c, record, piece, placement->at[c]);
  complete(dimension, placement);
}

/* A cell's basis at one node of the piece: element_basis, a lane at a time. */
INLINE void basis_at(int dimension, int degree, const Placement *placement, const Part node,
                     Real *psi) {
  Real factor[MAX_CORNERS][MAX_DEGREE + 1];
  UNROLL
  for (int c = 0; c <= dimension; c++) {
    Real scaled = real_splat(-0.0); /* degree times coordinate c; adding to -0 costs nothing */
    UNROLL
    for (int v = 0; v <= dimension; v++)
      if (!__builtin_constant_p(node[v]) || node[v] > 0)
        scaled += (double)node[v] * placement->at[c][v];
    factor[c][0] = real_splat(1);
    UNROLL
    for (int j = 0; j < degree; j++)
      factor[c][j + 1] = factor[c][j] * (scaled * (1.0 / (j + 1)) - (double)j / (j + 1));
  }
  UNROLL
  for (int i = 0; i < lattice_size(dimension, degree); i++) {
    psi[i] = real_splat(1);
    UNROLL
    for (int c = 0; c <= dimension; c++)
      psi[i] *= factor[c][lattice(dimension, degree)[i][c]];
  }
}

/* weighted = volume M value. */
INLINE void apply_mass(int dimension, int degree, const double *mass, Real volume,
                       const Real *value, Real *weighted) {
  const int n = lattice_size(dimension, degree);
  if (degree == 1) { /* M is a multiple of (ones + identity). */
    Real sum = value[0];
    UNROLL
    for (int a = 1; a < n; a++)
      sum += value[a];
    UNROLL
    for (int a = 0; a < n; a++)
      weighted[a] = volume * mass[1] * (sum + value[a]);
    return;
  }
  for (int a = 0; a < n; a++) {
    Real sum = mass[a * n] * value[0];
    UNROLL
    for (int b = 1; b < n; b++)
      sum += mass[a * n + b] * value[b];
    weighted[a] = volume * sum;
  }
}

/* Adds `count` results, and then the volume, to the sums of the lanes. */
INLINE void deliver(double *sums, const Index *sum, int count, Real *result, Real volume) {
  result[count] = volume;
  for (int i = count + 1; i % 4; i++)
    result[i] = real_splat(0);
  for (int i = 0; i <= count; i += 4)
    real_scatter_add4(sums + i, sum, result + i);
}

INLINE void source_at_nodes(int dimension, int degree, const double *records, const Index *record,
                            const Corner *piece, Real *value) {
  const int n = lattice_size(dimension, degree);
  if (degree == 1) {
    evaluate_plane(dimension, records + planes_size(dimension), record, piece, value);
    return;
  }
  Placement source;
  Real phi[MAX_NODES], chi[MAX_NODES];
  place_in_source(dimension, records, record, piece, &source);
  UNROLL
  for (int j = 0; j < n; j += 4)
    real_gather4(records + planes_size(dimension) + j, record, phi + j);
  UNROLL
  for (int a = 0; a < n; a++) {
    basis_at(dimension, degree, &source, lattice(dimension, degree)[a], chi);
    value[a] = phi[0] * chi[0];
    UNROLL
    for (int j = 1; j < n; j++)
      value[a] += phi[j] * chi[j];
  }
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
    UNROLL
    for (int a = 0; a < n; a++) {
      basis_at(dimension, degree, &target, lattice(dimension, degree)[a], psi);
      UNROLL
      for (int i = 0; i < n; i++)
        result[i] = a == 0 ? weighted[a] * psi[i] : result[i] + weighted[a] * psi[i];
    }
    deliver(job.sums, queue->sum + at, n, result, volume);
  }
}

/* table[i][a] = function i of a cell's basis at node a of the piece. */
INLINE void tabulate(int dimension, int degree, const Placement *placement,
                     Real table[][MAX_NODES]) {
  const int n = lattice_size(dimension, degree);
  for (int a = 0; a < n; a++) {
    Real psi[MAX_NODES];
    basis_at(dimension, degree, placement, lattice(dimension, degree)[a], psi);
    UNROLL
    for (int i = 0; i < n; i++)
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
        for (int j = 0; j < n; j++) {
          Real sum = weighted[0] * basis[m][j][0];
          UNROLL
          for (int a = 1; a < n; a++)
            sum += weighted[a] * basis[m][j][a];
          result[(m * n + i) * n + j] = sum;
        }
    }
    deliver(job.sums, queue->sum + at, matrices * n * n, result, volume);
  }
}

INLINE void yield(int dimension, int degree, const Clipping *job, const Queue *queue, int count) {
  if (degree <= 2 && job->yield == YIELD_VECTOR)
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

INLINE void carry(int n, int width, const double *matrix, const DofIndex *dofs, const double *phi,
                  double *sums) {
  int k = 0;
  for (; k + LANES <= width; k += LANES)
    for (int i = 0; i < n; i++) {
      Real sum = real_load(sums + i * width + k);
      for (int j = 0; j < n; j++)
        sum += matrix[i * n + j] * real_load(phi + (Offset)dofs[j] * width + k);
      real_store(sums + i * width + k, sum);
    }
  for (; k < width; k++)
    for (int i = 0; i < n; i++) {
      double sum = sums[i * width + k];
      for (int j = 0; j < n; j++)
        sum += matrix[i * n + j] * phi[(Offset)dofs[j] * width + k];
      sums[i * width + k] = sum;
    }
}

void KERNEL(pair_carry)(int nodes, int width, const double *matrix, const DofIndex *dofs,
                        const double *phi, double *sums) {
  switch (nodes) {
  case 3: carry(3, width, matrix, dofs, phi, sums); break;
  case 4: carry(4, width, matrix, dofs, phi, sums); break;
  case 6: carry(6, width, matrix, dofs, phi, sums); break;
  case 10: carry(10, width, matrix, dofs, phi, sums); break;
  default: carry(nodes, width, matrix, dofs, phi, sums); break;
  }
}
