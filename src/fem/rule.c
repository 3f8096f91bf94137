#include "fem/rule.h"

#include "mesh/simplex.h"

enum { MOST_GAUSS_POINTS = 16 };

/* Root i of the Legendre polynomial of degree n, by Newton's method, and its weight, on [0, 1]. */
static void gauss_point(int n, int i, double *point, double *weight) {
  double x = cos(M_PI * (i + 0.75) / (n + 0.5)), slope = 1;
  for (int iteration = 0; iteration < 8; iteration++) {
    double value = 1, previous = 0;
    for (int k = 1; k <= n; k++) {
      const double next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
      previous = value;
      value = next;
    }
    slope = n * (x * value - previous) / (x * x - 1);
    x -= value / slope;
  }
  *point = (1 - x) / 2;
  *weight = 1 / ((1 - x * x) * slope * slope);
}

/* Gauss's rule on a cube that is collapsed onto the simplex. */
static gslg_status build_collapsed(Pool *pool, int dimension, int degree, Rule *rule,
                                   gslg_error *error) {
  const int n = MIN((degree + dimension + 1) / 2, MOST_GAUSS_POINTS);
  double x[MOST_GAUSS_POINTS] = {0}, w[MOST_GAUSS_POINTS] = {0};
  for (int i = 0; i < n; i++)
    gauss_point(n, i, &x[i], &w[i]);
  rule->count = (int)pow(n, dimension);
  CALLOCATE(pool, rule->site, rule->count);
  for (int q = 0; q < rule->count; q++) {
    Site *site = &rule->site[q];
    site->point[0] = site->weight = 1;
    for (int c = 1, digits = q; c <= dimension; c++, digits /= n) {
      site->weight *= c * w[digits % n] * site->point[0];
      site->point[c] = x[digits % n] * site->point[0];
      site->point[0] -= site->point[c];
    }
  }
  return GSLG_OK;
}

/* Adds every point that has `others` at all but `special` of its corners. */
static void add_orbit(Rule *rule, int dimension, int special, double others, double weight) {
  for (unsigned chosen = 0; chosen < 2u << dimension; chosen++) {
    if (__builtin_popcount(chosen) != special)
      continue;
    Site *site = &rule->site[rule->count++];
    site->weight = weight;
    for (int c = 0; c <= dimension; c++)
      site->point[c] =
          chosen >> c & 1 ? (1 - (dimension + 1 - special) * others) / special : others;
  }
}

gslg_status rule_build(Pool *pool, int dimension, int degree, Rule *rule, gslg_error *error) {
  if (dimension == 1 || degree > 5)
    return build_collapsed(pool, dimension, degree, rule, error);
  const double root = sqrt(15);
  rule->count = 0;
  CALLOCATE(pool, rule->site, 15);
  add_orbit(rule, dimension, 0, 1.0 / (dimension + 1), dimension == 2 ? 9.0 / 40 : 16.0 / 135);
  for (int sign = -1; sign <= 1; sign += 2) {
    if (dimension == 2)
      add_orbit(rule, 2, 1, (6 + sign * root) / 21, (155 + sign * root) / 1200);
    else
      add_orbit(rule, 3, 1, (7 + sign * root) / 34, (2665 - sign * 14 * root) / 37800);
  }
  if (dimension == 3)
    add_orbit(rule, 3, 2, (5 - root) / 20, 10.0 / 189);
  return GSLG_OK;
}

gslg_status rule_build_on_side(Pool *pool, int dimension, int side, int degree, Rule *rule,
                               gslg_error *error) {
  TRY(rule_build(pool, dimension - 1, degree, rule, error));
  for (int q = 0; q < rule->count; q++) {
    const Site flat = rule->site[q];
    rule->site[q].point[side] = 0;
    for (int k = 0; k < dimension; k++)
      rule->site[q].point[side_corner(side, k)] = flat.point[k];
  }
  return GSLG_OK;
}
