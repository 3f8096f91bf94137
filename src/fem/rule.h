/* Quadrature on a simplex: the mean of f is about the sum of weight[q] f(point[q]). */
#pragma once

#include "mesh/mesh.h"

typedef struct {
  double point[MAX_CORNERS]; /* barycentric */
  double weight;             /* positive */
} Site;

typedef struct {
  int count;
  Site *site;
} Rule;

/* A rule that is exact to `degree` in 1 to 3 dimensions. Degrees up to 5 give the 7-point rule of
 * the paper on triangles, and Stroud's 15-point rule on tetrahedra. */
gslg_status rule_build(Pool *pool, int dimension, int degree, Rule *rule, gslg_error *error);

/* The same for one side of a simplex, in the simplex's own coordinates. */
gslg_status rule_build_on_side(Pool *pool, int dimension, int side, int degree, Rule *rule,
                               gslg_error *error);
