/* Solves the steady equations of some species together, by Newton's method with a little inertia:
 *
 *   (J + M / tau) change = -residual
 *
 * That is an implicit step of an enormous length tau, and it drops out once the changes end. It
 * makes the matrix regular where the equations leave something open, such as the mass in a closed
 * vessel, which then keeps its initial value. If the changes do not end, there is no steady state.
 */
#pragma once

#include "scheme/steady/jacobian.h"

/* The block `phi` has the Dirichlet values, and the state to start from. Leaves A phi - b - W f in
 * residuals[member][unknown], and the sum of W f in made[member]. */
gslg_status newton_solve(const Coupling *coupling, double *phi, double *residuals, double *made,
                         int *factorisations, gslg_error *error);
