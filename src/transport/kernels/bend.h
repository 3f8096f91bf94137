/* From the affine map of a cell to the curved one. The affine part has been integrated exactly,
 * and only the difference is left to a rule:
 *
 *   (phi o X, psi) = (phi o X_h, psi) + sum_q w_q [phi(X(x_q)) - phi(X_h(x_q))] psi(x_q)
 *
 * That sum is as small as X - X_h is against a cell, so it lacks the strength that makes plain
 * quadrature unstable. Where it is not small, the map is bent only part of the way. */
#pragma once

#include "transport/coverage.h"
#include "transport/flow_map.h"
#include "transport/kernels/clip.h"

/* What one source gives to one target. */
typedef struct {
  CellIndex source;
  Index pair;     /* -1 if only the curved map reaches it */
  double volume;  /* of its piece, relative to the target */
  double *matrix; /* [i][j]: the mean over the target of psi_i (chi_j o X) */
} Overlap;

/* The determinant of a map's gradient over a cell. All but `affine` have the ratio of the densities
 * too, so they are 1 if the map keeps the measure. */
typedef struct {
  double affine, least, mean, most;
  double bent;  /* the part of the way from X_h to X that the map goes */
  double even;  /* the least determinant over the greatest, without the densities */
  double shift; /* the most that this moves a site, in barycentric coordinates */
} Jacobian;

typedef struct {
  const FlowMap *map;
  const Flood *flood;
  CellIndex cell;
  double gap[MAX_NODES][MAX_DIMENSION]; /* X - X_h at the map's nodes */
  Overlap *overlaps;                    /* with room for one more for each site */
  int count;
  double *spare; /* room for that many matrices */
} Target;

typedef struct {
  /* Adds the sum above to the matrices, and finds all but the affine Jacobian. */
  void (*bend)(Target *target, Jacobian *jacobian);

  /* load[i][k] = sum of matrix[i][j] phi[the source's unknown j][k] */
  void (*carry)(const Target *target, const double *phi, int width, double *load);

  /* Adds the matrices' rows, by these weights, to the coverage of the unknowns. */
  void (*cover)(const Target *target, const double *weights, const Coverage *coverage);
} BendKernel;

DECLARE_KERNELS(const BendKernel, bend_kernel);
