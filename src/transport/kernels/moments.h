/* What fans and cones share. Each gives a piece as a signed sum of simplices with a corner at the
 * target's corner 0, which is the origin of its coordinates. The piece's moments, the integrals of
 * x^i y^j z^k over it, then give all that is asked for at degrees 1 and 2. */
#pragma once

#include "transport/kernels/basis.h"

enum { MOST_MOMENTS = 35, QUADRATIC_NODES = 10 };

/* The powers of one order come together. In the plane, k is 0. */
INLINE int power_at(int dimension, int i, int j, int k) {
  const int order = i + j + k;
  return dimension == 2 ? order * (order + 1) / 2 + j
                        : order * (order + 1) * (order + 2) / 6 + (j + k) * (j + k + 1) / 2 + k;
}

/* A loop over the powers i, j and k, up to `order` in all. Each comes after those that divide it.
 */
#define FOR_POWERS(dimension, order)                                                               \
  UNROLLED_FOR (int i = 0; i <= (order); i++)                                                      \
    UNROLLED_FOR (int j = 0; i + j <= (order); j++)                                                \
      UNROLLED_FOR (int k = 0; k <= ((dimension)-2) * ((order)-i - j); k++)

/* Over a simplex, the mean of x^i y^j z^k is d! i! j! k! / (i + j + k + d)! times the coefficient
 * of r^i s^j t^k in the product of 1 / (1 - r x - s y - t z) over its corners. A series holds such
 * coefficients. */
typedef struct {
  Real at[MOST_MOMENTS];
} Series;

/* The coefficient of a series times the factor of one corner, from `own`, which it was before, and
 * the lower coefficients of the product. This is the recurrence of Pascal's triangle. */
INLINE Real pascal(int dimension, int i, int j, int k, Corner corner, const Series *product,
                   Real own) {
  if (i > 0)
    own += corner.x[0] * product->at[power_at(dimension, i - 1, j, k)];
  if (j > 0)
    own += corner.x[1] * product->at[power_at(dimension, i, j - 1, k)];
  if (k > 0)
    own += corner.x[2] * product->at[power_at(dimension, i, j, k - 1)];
  return own;
}

/* The factor from a coefficient to a moment. */
INLINE double moment_scale(int dimension, int i, int j, int k) {
  static const double factorial[] = {1, 1, 2, 6, 24, 120, 720, 5040};
  return factorial[dimension] * factorial[i] * factorial[j] * factorial[k] /
         factorial[i + j + k + dimension];
}

/* The coefficient of a power in a basis function. A triangle's are those of a tetrahedron's side.
 */
INLINE double coefficient(int dimension, int degree, int node, int i, int j, int k) {
  static const double linear[4][4] = {{1, -1, -1, -1}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
  static const double quadratic[QUADRATIC_NODES][QUADRATIC_NODES] = {
      {1, -3, -3, -3, 2, 4, 4, 2, 4, 2}, {0, -1, 0, 0, 2, 0, 0, 0, 0, 0},
      {0, 0, -1, 0, 0, 0, 0, 2, 0, 0},   {0, 0, 0, -1, 0, 0, 0, 0, 0, 2},
      {0, 4, 0, 0, -4, -4, -4, 0, 0, 0}, {0, 0, 0, 0, 0, 4, 0, 0, 0, 0},
      {0, 0, 4, 0, 0, -4, 0, -4, -4, 0}, {0, 0, 0, 4, 0, 0, -4, 0, -4, -4},
      {0, 0, 0, 0, 0, 0, 4, 0, 0, 0},    {0, 0, 0, 0, 0, 0, 0, 0, 4, 0}};
  return degree == 1 ? linear[node][power_at(3, i, j, k)]
                     : quadratic[node + (dimension == 2 && node > 2)][power_at(3, i, j, k)];
}

/* The integral of f x^a y^b z^c, from f's coefficients. */
INLINE Real integrate_power(int dimension, int degree, const Series *moments, const Real *f, int a,
                            int b, int c) {
  Real sum = real_splat(-0.0); /* adding to -0 costs nothing */
  FOR_POWERS (dimension, degree)
    sum += f[power_at(dimension, i, j, k)] * moments->at[power_at(dimension, a + i, b + j, c + k)];
  return sum;
}

/* The coefficients of the polynomial with these values at a cell's nodes, in that cell's
 * coordinates. */
INLINE void expand(int dimension, int degree, const Real *values, Real *f) {
  FOR_POWERS (dimension, degree) {
    Real sum = real_splat(-0.0);
    UNROLLED_FOR (int node = 0; node < lattice_size(dimension, degree); node++)
      if (coefficient(dimension, degree, node, i, j, k) != 0)
        sum += coefficient(dimension, degree, node, i, j, k) * values[node];
    f[power_at(dimension, i, j, k)] = sum;
  }
}

/* From the integrals of a function against the powers to those against the basis. */
INLINE void to_basis(int dimension, int degree, const Series *tested, Real *load) {
  UNROLLED_FOR (int node = 0; node < lattice_size(dimension, degree); node++) {
    load[node] = real_splat(-0.0);
    FOR_POWERS (dimension, degree)
      if (coefficient(dimension, degree, node, i, j, k) != 0)
        load[node] += coefficient(dimension, degree, node, i, j, k) *
                      tested->at[power_at(dimension, i, j, k)];
  }
}

/* The power that is the product of coordinates u and v, of which coordinate 0 is the constant 1. */
INLINE int product_at(int dimension, int u, int v) {
  return power_at(dimension, (u == 1) + (v == 1), (u == 2) + (v == 2), (u == 3) + (v == 3));
}

/* Coefficient u of the source's coordinate c, which is affine in the target's. */
INLINE Real plane_at(const Placement *target, int c, int u) {
  if (u == 0)
    return target->at[c][0];
  return target->at[c][u] - target->at[c][0];
}

/* Takes a polynomial g from the source's coordinates to the target's, by Horner's rule. */
INLINE void compose(int dimension, int degree, const Placement *target, const Real *g, Real *f) {
  UNROLLED_FOR (int power = 0; power < lattice_size(dimension, degree); power++)
    f[power] = power == 0 ? g[0] : real_splat(-0.0);
  UNROLLED_FOR (int c = 1; c <= dimension; c++)
    UNROLLED_FOR (int u = 0; u <= (degree - 1) * dimension; u++) {
      Real cofactor = u == 0 ? g[c] : real_splat(-0.0);
      UNROLLED_FOR (int e = c; e <= (degree - 1) * dimension; e++)
        cofactor += g[product_at(dimension, c, e)] * plane_at(target, e, u);
      UNROLLED_FOR (int v = 0; v <= dimension; v++)
        f[product_at(dimension, u, v)] += cofactor * plane_at(target, c, v);
    }
}

/* result[i] = the integral of phi psi_i, for the source's function with the nodal values `phi`. */
INLINE void form_vector(int dimension, int degree, const Placement *target, const Series *moments,
                        const Real *phi, Real *result) {
  Real rise[QUADRATIC_NODES], g[QUADRATIC_NODES], f[QUADRATIC_NODES];
  UNROLLED_FOR (int node = 0; node < lattice_size(dimension, degree); node++)
    rise[node] = phi[node] - phi[0]; /* so that a constant stays one */
  expand(dimension, degree, rise, g);
  g[0] = phi[0];
  compose(dimension, degree, target, g, f);
  Series tested;
  FOR_POWERS (dimension, degree)
    tested.at[power_at(dimension, i, j, k)] =
        integrate_power(dimension, degree, moments, f, i, j, k);
  to_basis(dimension, degree, &tested, result);
}

/* The moments, up to `order`, of the piece weighted by the source's coordinate c. */
INLINE void weigh_moments(int dimension, int order, const Placement *target, int c,
                          const Series *moments, Series *weighted) {
  Real plane[MAX_CORNERS];
  UNROLLED_FOR (int u = 0; u <= dimension; u++)
    plane[u] = plane_at(target, c, u);
  FOR_POWERS (dimension, order)
    weighted->at[power_at(dimension, i, j, k)] =
        integrate_power(dimension, 1, moments, plane, i, j, k);
}

/* The corner that is the first, or the last, among the factors of a node's basis function. */
INLINE int factor_of(int dimension, const Part node, bool last) {
  int corner = -1;
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    corner = node[c] > 0 && (last || corner < 0) ? c : corner;
  return corner;
}

/* result[i][j] = the integral of chi_j psi_i. Each chi_j is a product of one or two of the source's
 * coordinates, which weight the moments in turn. */
INLINE void form_matrix(int dimension, int degree, const Placement *target, const Series *moments,
                        Real *result) {
  const int n = lattice_size(dimension, degree);
  Series once[MAX_CORNERS];
  for (int c = 0; c <= dimension; c++)
    weigh_moments(dimension, 2 * degree - 1, target, c, moments, &once[c]);
  UNROLLED_FOR (int node = 0; node < n; node++) {
    const int a = factor_of(dimension, lattice(dimension, degree)[node], false),
              b = factor_of(dimension, lattice(dimension, degree)[node], true);
    Series tested;
    Real load[QUADRATIC_NODES];
    if (degree == 2)
      weigh_moments(dimension, degree, target, b, &once[a], &tested);
    FOR_POWERS (dimension, degree) {
      const int at = power_at(dimension, i, j, k);
      if (degree == 1)
        tested.at[at] = once[a].at[at];
      else if (a == b)
        tested.at[at] = 2 * tested.at[at] - once[a].at[at];
      else
        tested.at[at] *= 4;
    }
    to_basis(dimension, degree, &tested, load);
    UNROLLED_FOR (int i = 0; i < n; i++)
      result[i * n + node] = load[i];
  }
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

/* Turns the series of a piece into its moments, and returns the volume to report. */
INLINE Real finish_moments(int dimension, int degree, const Placement *target, Series *series) {
  FOR_POWERS (dimension, 2 * degree)
    series->at[power_at(dimension, i, j, k)] *= moment_scale(dimension, i, j, k);
  return checked_volume(dimension, degree, target, series->at[0]);
}
