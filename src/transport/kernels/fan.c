/* Triangles, without branches. In the target's coordinates (x, y), the piece is a signed sum of
 * triangles that fan out from the corner (0, 0) to its edges. The target's edges through that
 * corner add nothing, which leaves four: the far edge, and the source's three, each an interval of
 * a line. An interval shrinks to nothing smoothly, and the far edge ends at the very points where
 * the others leave it, so no case is special and no tolerance is needed. */
#include "transport/kernels/basis.h"

enum { MOST_POWERS = 5 };

/* The fan reaches outside the source, where a basis of degree k grows as the k-th power of the
 * barycentric coordinates, and rounding with it. Beyond this growth, the pair is left to splitting.
 */
static const double MOST_GROWTH = 4096;

typedef struct {
  Real x, y;
} Point;

/* The part of the way from `from` to `to` at which an affine function with those values is zero. If
 * both have one sign it is some part between 0 and 1. */
INLINE Real root(Real from, Real to) {
  return real_abs(from) / (real_abs(from) + real_abs(to) + 0x1p-1000);
}

INLINE Mask is_inside(Real height) {
  return real_greater(height, real_splat(0));
}

/* A stretch of the line from `start` to `end`. */
typedef struct {
  Point start, end;
  Real low, high;
} Edge;

/* Keeps the part where a plane, with these values at the two ends and this root, is positive. */
INLINE void trim(Edge *edge, Real at_start, Real at_end, Real zero) {
  edge->low = real_select(is_inside(at_start), edge->low, real_max(edge->low, zero));
  edge->high = real_select(is_inside(at_end), edge->high, real_min(edge->high, zero));
}

/* A plane's line across the target, with the source on its left; trims the far edge by it too. */
INLINE Edge chord_of(const Real height[3], Edge *far) {
  const Mask in0 = is_inside(height[0]), in1 = is_inside(height[1]), in2 = is_inside(height[2]);
  const Real zero = real_splat(0), on_x = root(height[0], height[1]),
             on_y = root(height[0], height[2]);
  const Real on_far = root(height[1], height[2]);
  trim(far, height[1], height[2], on_far);
  /* Going round the target, the chord starts where we leave the source, and ends where we enter. */
  const Mask leaves_far = mask_and_not(in1, in2), enters_far = mask_and_not(in2, in1);
  const Point start = {
      real_select(leaves_far, 1 - on_far, real_select(mask_and_not(in0, in1), on_x, zero)),
      real_select(leaves_far, on_far, real_select(mask_and_not(in2, in0), on_y, zero))};
  const Point end = {
      real_select(enters_far, 1 - on_far, real_select(mask_and_not(in1, in0), on_x, zero)),
      real_select(enters_far, on_far, real_select(mask_and_not(in0, in2), on_y, zero))};
  return (Edge){start, end, zero, real_splat(1)};
}

INLINE Real height_at(const Real height[3], Point point) {
  return height[0] + point.x * (height[1] - height[0]) + point.y * (height[2] - height[0]);
}

/* moment[i][j] += the triangle's signed volume times the mean of x^i y^j over its edge, which
 * Gauss's rule gives exactly. */
INLINE void add_triangle(int degree, const Edge *edge, Real moment[MOST_POWERS][MOST_POWERS]) {
  static const double sites[2][3] = {{0.21132486540518711775, 0.78867513459481288225},
                                     {0.11270166537925831148, 0.5, 0.88729833462074168852}};
  static const double weights[2][3] = {{0.5, 0.5}, {5.0 / 18, 8.0 / 18, 5.0 / 18}};
  const Real length = real_max(edge->high - edge->low, real_splat(0));
  const Real volume = length * (edge->start.x * edge->end.y - edge->start.y * edge->end.x);
  UNROLLED_FOR (int q = 0; q <= degree; q++) {
    const Real part = edge->low + sites[degree - 1][q] * length;
    const Real x = edge->start.x + part * (edge->end.x - edge->start.x),
               y = edge->start.y + part * (edge->end.y - edge->start.y);
    Real in_x = weights[degree - 1][q] * volume;
    UNROLLED_FOR (int i = 0; i <= 2 * degree; i++, in_x *= x) {
      Real in_y = real_splat(1);
      UNROLLED_FOR (int j = 0; i + j <= 2 * degree; j++, in_y *= y)
        moment[i][j] += in_x * in_y;
    }
  }
}

/* moment[i][j] = the integral of x^i y^j over the piece. */
INLINE void find_moments(int degree, const Placement *target,
                         Real moment[MOST_POWERS][MOST_POWERS]) {
  const Real zero = real_splat(0), one = real_splat(1);
  UNROLLED_FOR (int i = 0; i <= 2 * degree; i++)
    UNROLLED_FOR (int j = 0; i + j <= 2 * degree; j++)
      moment[i][j] = -zero;
  Edge far = {{one, zero}, {zero, one}, zero, one};
  UNROLLED_FOR (int p = 0; p < 3; p++) {
    Edge edge = chord_of(target->at[p], &far);
    UNROLLED_FOR (int other = 1; other < 3; other++) {
      const Real *height = target->at[(p + other) % 3];
      const Real at_start = height_at(height, edge.start), at_end = height_at(height, edge.end);
      trim(&edge, at_start, at_end, root(at_start, at_end));
    }
    add_triangle(degree, &edge, moment);
  }
  add_triangle(degree, &far, moment);
  /* From the mean over an edge to the mean over its triangle. */
  UNROLLED_FOR (int i = 0; i <= 2 * degree; i++)
    UNROLLED_FOR (int j = 0; i + j <= 2 * degree; j++)
      moment[i][j] *= 2.0 / (i + j + 2);
}

/* The integrals over the piece of f psi_i, for the polynomial f with these values at the target's
 * nodes. */
INLINE void integrate(int degree, Real moment[MOST_POWERS][MOST_POWERS], const Real *f,
                      Real *load) {
  static const int powers[6][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}};
  static const double coefficients[2][6][6] = {/* of each basis function */
                                               {{1, -1, -1}, {0, 1, 0}, {0, 0, 1}},
                                               {{1, -3, -3, 2, 4, 2},
                                                {0, -1, 0, 2, 0, 0},
                                                {0, 0, -1, 0, 0, 2},
                                                {0, 4, 0, -4, -4, 0},
                                                {0, 0, 0, 0, 4, 0},
                                                {0, 0, 4, 0, -4, -4}}};
  const int n = lattice_size(2, degree);
  Real expanded[6], tested[6];
  UNROLLED_FOR (int m = 0; m < n; m++)
    expanded[m] = tested[m] = load[m] = real_splat(-0.0);
  UNROLLED_FOR (int i = 0; i < n; i++)
    UNROLLED_FOR (int m = 0; m < n; m++)
      if (coefficients[degree - 1][i][m] != 0)
        expanded[m] += coefficients[degree - 1][i][m] * f[i];
  UNROLLED_FOR (int m = 0; m < n; m++)
    UNROLLED_FOR (int k = 0; k < n; k++)
      tested[m] += expanded[k] * moment[powers[m][0] + powers[k][0]][powers[m][1] + powers[k][1]];
  UNROLLED_FOR (int i = 0; i < n; i++)
    UNROLLED_FOR (int m = 0; m < n; m++)
      if (coefficients[degree - 1][i][m] != 0)
        load[i] += coefficients[degree - 1][i][m] * tested[m];
}

INLINE Real checked_volume(int degree, const Placement *target, Real volume) {
  Real reach = real_splat(0);
  UNROLLED_FOR (int c = 0; c < 3; c++)
    UNROLLED_FOR (int v = 0; v < 3; v++)
      reach = real_max(reach, target->at[c][v]);
  return real_select(real_greater(reach, real_splat(degree == 1 ? MOST_GROWTH : sqrt(MOST_GROWTH))),
                     real_splat(2), volume);
}

INLINE void clip(int degree, Yield yield, const Clipping job) {
  const int n = lattice_size(2, degree);
  pad_pairs(&job.pairs);
  for (Index first = 0; first < job.pairs.count; first += LANES) {
    Placement target;
    Real phi[6], f[6][6], load[6], moment[MOST_POWERS][MOST_POWERS], result[6 * 6 + 4];
    if (yield == YIELD_VECTOR)
      gather_phi(n, &job, first, phi);
    load_pairs(2, &job.pairs, first, &target);
    find_moments(degree, &target, moment);
    if (yield == YIELD_VECTOR) {
      interpolate(2, degree, &target, phi, f[0]);
      integrate(degree, moment, f[0], result);
    } else {
      UNROLLED_FOR (int a = 0; a < n; a++)
        basis_at(2, degree, &target, lattice(2, degree)[a], f[a]);
      UNROLLED_FOR (int j = 0; j < n; j++) {
        UNROLLED_FOR (int a = 0; a < n; a++)
          phi[a] = f[a][j];
        integrate(degree, moment, phi, load);
        UNROLLED_FOR (int i = 0; i < n; i++)
          result[i * n + j] = load[i];
      }
    }
    const Places sums = places_of(sums_of(n, &job, first));
    deliver(job.sums, sums.at, yield == YIELD_VECTOR ? n : n * n, result,
            checked_volume(degree, &target, moment[0][0]));
  }
}

void KERNEL(clip_by_fans)(const Clipping *clipping) {
  if (clipping->element->degree == 1 && clipping->yield == YIELD_VECTOR)
    clip(1, YIELD_VECTOR, *clipping);
  else if (clipping->element->degree == 1)
    clip(1, YIELD_MATRIX, *clipping);
  else if (clipping->yield == YIELD_VECTOR)
    clip(2, YIELD_VECTOR, *clipping);
  else
    clip(2, YIELD_MATRIX, *clipping);
}
