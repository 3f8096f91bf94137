/* The velocities at the vertices that best meet a goal for each row, by conjugate gradients. */
#pragma once

#include "io/flow/walls.h"

/* A row adds mean_weight |its mean - mean|^2 + flux_weight (its flux - flux)^2 to the sum. */
typedef struct {
  double mean_weight, flux_weight;
  Vector mean;
  double flux;
} Goal;

/* Moves `u` within `freedoms`. `inertia` weighs the square of the move, by volume. The result does
 * not depend on the number of threads. */
gslg_status least_squares_solve(const Volumes *volumes, const Goal *goals, const Freedom *freedoms,
                                double inertia, double *u, gslg_error *error);
