/* When the solver's matrices are made, and how they are solved with. */
#pragma once

#include "scheme/solver.h"

/* Assembles them, chooses the linear solvers, and then whether there is room to store the composite
 * term too. */
gslg_status matrices_plan(Solver *solver, gslg_forecast *forecast, gslg_error *error);

gslg_status matrices_factorise(Solver *solver, gslg_error *error);

/* After the surveys of the next step, which is of this order. Brings the coefficients to it, and
 * makes what matrices it needs beyond the usual ones. */
gslg_status matrices_prepare_step(Solver *solver, int order, gslg_error *error);
