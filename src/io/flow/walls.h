/* The directions in which the walls let each vertex's velocity lie. */
#pragma once

#include "io/flow/sides.h"

/* Projects onto those directions. */
typedef struct {
  double matrix[3][3];
} Freedom;

static inline void freedom_apply(const Freedom *freedom, Vector u) {
  const Vector old = {u[0], u[1], u[2]};
  for (int k = 0; k < 3; k++)
    u[k] = freedom->matrix[k][0] * old[0] + freedom->matrix[k][1] * old[1] +
           freedom->matrix[k][2] * old[2];
}

/* Writes the freedom of every vertex, and makes `u` obey it. The fluid sticks to a wall whose
 * velocity the file gives if the cells tend to that velocity. If they do not, as under a wall
 * function, it slips: to stop it there would lose the flux of the first cell. */
gslg_status walls_constrain(const Volumes *volumes, const SideFlow *flows, const double *given,
                            double *u, Freedom *freedoms, gslg_error *error);
