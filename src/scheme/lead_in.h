/* A run that starts with a jump at an inlet, as most do. The front is then sharp, and diffuses
 * faster than a long step can follow; what the first steps get wrong of it stays in the whole
 * breakthrough curve. So a second solver, the leader, takes the first two in substeps. */
#pragma once

#include "scheme/solver.h"

enum { LEAD_IN_STEPS = 2 };

/* Sets solver->substeps, from the state at t = 0, and leaves the leader half of the memory. */
gslg_status lead_in_plan(Solver *solver, gslg_error *error);

static inline bool lead_in_is_due(const Solver *solver) {
  return solver->substeps > 0 && solver->steps < LEAD_IN_STEPS && !solver->flow->level[0];
}

/* Writes solver->next. */
gslg_status lead_in_step(Solver *solver, gslg_error *error);
