/* The steady state, in place of steps. Its parts are in steady/. */
#pragma once

#include "scheme/solver.h"

/* Refuses data that depend on t. */
gslg_status steady_check(const Solver *solver, gslg_error *error);

void steady_forecast(const Solver *solver, gslg_forecast *forecast);

/* Replaces the initial state, and fills its books with rates. */
gslg_status steady_solve(Solver *solver, gslg_error *error);
