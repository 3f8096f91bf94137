/* The matrices of quadratic tetrahedra. A pair has about seven pieces and a hundred entries, so it
 * pays to sum only the 35 moments of the pieces, and to form the matrix from them once. */
#include "transport/kernels/pieces.h"

enum { ORDER = 4, MOMENTS = 35, NODES = 10 };

/* [i][j][k]: the integral of x^i y^j z^k, in the target's coordinates. */
typedef Real Moments[ORDER + 1][ORDER + 1][ORDER + 1];

#define FOR_POWERS(order)                                                                          \
  UNROLLED_FOR (int i = 0; i <= (order); i++)                                                      \
    UNROLLED_FOR (int j = 0; i + j <= (order); j++)                                                \
      UNROLLED_FOR (int k = 0; i + j + k <= (order); k++)

/* Over a tetrahedron, the mean of x^i y^j z^k is 6 i! j! k! / (i + j + k + 3)! times a coefficient
 * of the product of 1 / (1 - r x - s y - t z) over its corners. This multiplies by one such factor.
 */
INLINE void take_corner(Corner corner, Moments series) {
  FOR_POWERS (ORDER) {
    if (i > 0)
      series[i][j][k] += corner.x[0] * series[i - 1][j][k];
    if (j > 0)
      series[i][j][k] += corner.x[1] * series[i][j - 1][k];
    if (k > 0)
      series[i][j][k] += corner.x[2] * series[i][j][k - 1];
  }
}

void KERNEL(sum_moments)(const Clipping *clipping, const Queue *queue, int count) {
  for (int at = 0; at < count; at += LANES) {
    Corner piece[MAX_CORNERS];
    Moments series;
    Real list[MOMENTS + 1], *next = list;
    load_piece(3, queue, at, piece);
    const Real volume = volume_of(3, piece);
    FOR_POWERS (ORDER)
      series[i][j][k] = i + j + k == 0 ? volume : real_splat(-0.0);
    UNROLLED_FOR (int c = 0; c < MAX_CORNERS; c++)
      take_corner(piece[c], series);
    FOR_POWERS (ORDER)
      *next++ = series[i][j][k];
    deliver(clipping->sums, queue->sum + at, MOMENTS, list, volume);
  }
}

/* An affine function: its value at the origin, and its slopes along x, y and z. */
typedef struct {
  Real c[4];
} Affine;

/* A quadratic basis function is the product of two affine ones. */
static void factorise(const Placement *target, int node, Affine factor[2]) {
  const uint8_t *part = lattice(3, 2)[node];
  int a = 0, b = 3;
  while (a < 3 && part[a] == 0)
    a++;
  while (b > 0 && part[b] == 0)
    b--;
  for (int v = 0; v < MAX_CORNERS; v++) {
    factor[0].c[v] = target->at[a][v];
    factor[1].c[v] = a == b ? 2 * target->at[a][v] - 1 : 4 * target->at[b][v];
    for (int f = 0; v > 0 && f < 2; f++)
      factor[f].c[v] -= factor[f].c[0];
  }
}

/* The moments, to one order less, of f times what `from` has the moments of. */
INLINE void multiply(int order, const Affine *f, Moments from, Moments to) {
  FOR_POWERS (order - 1)
    to[i][j][k] = f->c[0] * from[i][j][k] + f->c[1] * from[i + 1][j][k] +
                  f->c[2] * from[i][j + 1][k] + f->c[3] * from[i][j][k + 1];
}

static void form_matrix(const Placement *target, Affine psi[NODES][2], Moments moments,
                        Real *matrix) {
  for (int j = 0; j < NODES; j++) {
    Affine chi[2];
    Moments cubic, quadratic, linear, integral;
    factorise(target, j, chi);
    multiply(4, &chi[0], moments, cubic);
    multiply(3, &chi[1], cubic, quadratic);
    for (int i = 0; i < NODES; i++) {
      multiply(2, &psi[i][0], quadratic, linear);
      multiply(1, &psi[i][1], linear, integral);
      matrix[i * NODES + j] = integral[0][0][0];
    }
  }
}

void KERNEL(matrices_from_moments)(const Clipping *clipping) {
  static const double factorial[] = {1, 1, 2, 6, 24, 120, 720, 5040};
  Placement target;
  Affine psi[NODES][2];
  for (int c = 0; c < MAX_CORNERS; c++)
    for (int v = 0; v < MAX_CORNERS; v++)
      target.at[c][v] = real_splat(c == v);
  for (int node = 0; node < NODES; node++)
    factorise(&target, node, psi[node]);
  for (Index first = 0; first < clipping->pairs.count; first += LANES) {
    const Places sums = places_of(sums_of(NODES, YIELD_MATRIX, &clipping->pairs, first));
    Real list[MOMENTS + 1], *next = list, matrix[NODES * NODES + 4] = {0};
    Moments moments;
    for (int m = 0; m < MOMENTS; m += 4)
      real_gather4(clipping->sums + m, sums.at, list + m);
    FOR_POWERS (ORDER)
      moments[i][j][k] =
          *next++ * (6 * factorial[i] * factorial[j] * factorial[k] / factorial[i + j + k + 3]);
    load_pairs(3, &clipping->pairs, first, &target);
    form_matrix(&target, psi, moments, matrix);
    matrix[NODES * NODES] = checked_volume(3, 2, &target, list[0]);
    for (int e = 0; e <= NODES * NODES; e += 4)
      real_scatter4(clipping->sums + e, sums.at, matrix + e);
  }
}
