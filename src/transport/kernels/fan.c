/* Triangles, without branches. In the target's coordinates (x, y), the piece is a signed sum of
 * triangles that fan out from the corner (0, 0) to its edges. The target's edges through that
 * corner add nothing, which leaves four: the far edge, and the source's three. An edge shrinks to
 * nothing smoothly, and edges meet at the very same points, so no case is special and needs a
 * tolerance. */
#include "transport/kernels/basis.h"

enum { MOST_POWERS = 5 };

typedef struct {
  Real x, y;
} Point;

/* A triangle of the fan: the ends of its outer edge, and its signed volume. */
typedef struct {
  Point start, end;
  Real volume;
} Blade;

/* A plane of the source: at_origin + x along_x + y along_y. */
typedef struct {
  Real at_origin, along_x, along_y;
} Plane;

INLINE Mask is_inside(Real height) {
  return real_greater(height, real_splat(0));
}

INLINE Point choose(Mask mask, Point a, Point b) {
  return (Point){real_select(mask, a.x, b.x), real_select(mask, a.y, b.y)};
}

/* The part of the way at which an affine function with these values at the two ends is zero. If
 * both have one sign it is some part between 0 and 1. */
INLINE Real root(Real from, Real to) {
  return real_abs(from) / (real_abs(from) + real_abs(to) + 0x1p-1000);
}

/* The corner of the source at which two of its planes are zero. */
INLINE Point meet(Plane p, Plane q) {
  const Real scale = 1 / (p.along_x * q.along_y - p.along_y * q.along_x);
  return (Point){(p.along_y * q.at_origin - q.along_y * p.at_origin) * scale,
                 (q.along_x * p.at_origin - p.along_x * q.at_origin) * scale};
}

/* A plane's line across the target, counterclockwise as seen from the origin. Its volume is a sign:
 * 0 if the line misses, and -1 if the origin is beyond it. Trims the far edge by the plane too:
 * that runs from y = far[0] to y = far[1]. */
INLINE Blade chord_of(const Real height[3], Real far[2]) {
  const Mask inside = is_inside(height[0]);
  const Mask cuts_x = inside ^ is_inside(height[1]), cuts_y = inside ^ is_inside(height[2]);
  const Real zero = real_splat(0);
  const Real a = root(height[1], real_select(cuts_x, height[0], height[2])),
             b = root(height[2], real_select(cuts_y, height[0], height[1]));
  const Real on_far = real_select(cuts_x, 1 - b, a);
  far[0] = real_select(is_inside(height[1]), far[0], real_max(far[0], on_far));
  far[1] = real_select(is_inside(height[2]), far[1], real_min(far[1], on_far));
  return (Blade){
      {1 - a, real_select(cuts_x, zero, a)},
      {real_select(cuts_y, zero, b), 1 - b},
      real_select(cuts_x | cuts_y, real_select(inside, real_splat(1), real_splat(-1)), zero)};
}

/* Takes a point of side p's line to the nearest of that side. */
INLINE Point clamp(const Plane plane[3], const Point corner[3], int p, Point point) {
  const int q = (p + 1) % 3, r = (p + 2) % 3;
  const Mask within_q =
      is_inside(plane[q].at_origin + point.x * plane[q].along_x + point.y * plane[q].along_y);
  const Mask within_r =
      is_inside(plane[r].at_origin + point.x * plane[r].along_x + point.y * plane[r].along_y);
  return choose(within_q, choose(within_r, point, corner[q]), corner[r]);
}

INLINE void find_blades(const Placement *target, Blade blades[4]) {
  Plane plane[3];
  Point corner[3];
  Real far[2] = {real_splat(0), real_splat(1)};
  UNROLLED_FOR (int p = 0; p < 3; p++) {
    const Real *height = target->at[p];
    plane[p] = (Plane){height[0], height[1] - height[0], height[2] - height[0]};
    blades[p] = chord_of(height, far);
  }
  UNROLLED_FOR (int p = 0; p < 3; p++)
    corner[p] = meet(plane[(p + 1) % 3], plane[(p + 2) % 3]);
  UNROLLED_FOR (int p = 0; p < 3; p++) {
    const Point a = clamp(plane, corner, p, blades[p].start),
                b = clamp(plane, corner, p, blades[p].end);
    /* In this form the volume is exactly 0 if a is b. */
    blades[p] = (Blade){a, b, blades[p].volume * (a.x * (b.y - a.y) - a.y * (b.x - a.x))};
  }
  blades[3] =
      (Blade){{1 - far[0], far[0]}, {1 - far[1], far[1]}, real_max(far[1] - far[0], real_splat(0))};
}

INLINE Real pascal(int i, int j, Point point, Real table[MOST_POWERS][MOST_POWERS], Real sum) {
  if (i > 0)
    sum += point.x * table[i - 1][j];
  if (j > 0)
    sum += point.y * table[i][j - 1];
  return sum;
}

/* Over a triangle with the corners 0, a and b, the mean of x^i y^j is 2 i! j! / (i + j + 2)! times
 * the coefficient of s^i t^j in 1 / ((1 - s a.x - t a.y) (1 - s b.x - t b.y)). Each factor is a
 * recurrence like that of Pascal's triangle. */
INLINE void add_blade(int degree, Blade blade, Real sum[MOST_POWERS][MOST_POWERS]) {
  const Point a = blade.start, b = blade.end;
  Real once[MOST_POWERS][MOST_POWERS], twice[MOST_POWERS][MOST_POWERS];

  UNROLLED_FOR (int i = 0; i <= 2 * degree; i++)
    UNROLLED_FOR (int j = 0; i + j <= 2 * degree; j++) {
      once[i][j] = pascal(i, j, a, once, i + j == 0 ? blade.volume : real_splat(-0.0));
      twice[i][j] = pascal(i, j, b, twice, once[i][j]);
      sum[i][j] += twice[i][j];
    }
}

/* moment[i][j] = the integral of x^i y^j over the piece. */
INLINE void find_moments(int degree, const Placement *target,
                         Real moment[MOST_POWERS][MOST_POWERS]) {
  static const double factorial[] = {1, 1, 2, 6, 24, 120, 720};
  UNROLLED_FOR (int i = 0; i <= 2 * degree; i++)
    UNROLLED_FOR (int j = 0; i + j <= 2 * degree; j++)
      moment[i][j] = real_splat(-0.0);
  Blade blades[4];
  find_blades(target, blades);
  UNROLLED_FOR (int b = 0; b < 4; b++)
    add_blade(degree, blades[b], moment);
  UNROLLED_FOR (int i = 0; i <= 2 * degree; i++)
    UNROLLED_FOR (int j = 0; i + j <= 2 * degree; j++)
      moment[i][j] *= 2 * factorial[i] * factorial[j] / factorial[i + j + 2];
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

/* result[i][j] = the integral of chi_j psi_i. */
INLINE void form_matrix(int degree, const Placement *target, Real moment[MOST_POWERS][MOST_POWERS],
                        Real *result) {
  const int n = lattice_size(2, degree);
  Real chi[6][6], f[6], load[6];
  UNROLLED_FOR (int a = 0; a < n; a++)
    basis_at(2, degree, target, lattice(2, degree)[a], chi[a]);
  UNROLLED_FOR (int j = 0; j < n; j++) {
    UNROLLED_FOR (int a = 0; a < n; a++)
      f[a] = chi[a][j];
    integrate(degree, moment, f, load);
    UNROLLED_FOR (int i = 0; i < n; i++)
      result[i * n + j] = load[i];
  }
}

INLINE void clip(int degree, Yield yield, const Clipping job) {
  const int n = lattice_size(2, degree);
  pad_pairs(2, &job.pairs);
  for (Index first = 0; first < job.pairs.count; first += LANES) {
    Placement target;
    Real phi[6], f[6], moment[MOST_POWERS][MOST_POWERS], result[6 * 6 + 4];
    if (yield == YIELD_VECTOR)
      gather_phi(n, &job, first, phi);
    load_pairs(2, &job.pairs, first, &target);
    find_moments(degree, &target, moment);
    if (yield == YIELD_VECTOR) {
      interpolate(2, degree, &target, phi, f);
      integrate(degree, moment, f, result);
    } else {
      form_matrix(degree, &target, moment, result);
    }
    const Places sums = places_of(sums_of(n, yield, &job.pairs, first));
    deliver(job.sums, sums.at, yield == YIELD_VECTOR ? n : n * n, result,
            checked_volume(2, degree, &target, moment[0][0]));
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
