/* The solver: the parts of the scheme, and the state that they advance. */
#pragma once

#include "fem/nodes.h"
#include "scheme/problem/budget.h"
#include "scheme/step/advection.h"
#include "scheme/step/implicit.h"
#include "scheme/step/limiter.h"
#include "scheme/watch/advice.h"
#include "scheme/watch/norms.h"
#include "scheme/watch/outflow.h"

/* What is known of the species at one time. */
typedef struct {
  double *phi, *gaps; /* as in a Solution */
  Tally *tallies;
  Passage *passages;
} State;

typedef struct {
  double setup, transport, source, solve, norms;
} Seconds;

typedef struct gslg_solver {
  Pool pool;
  Problem *problem;
  Setting setting;
  Budget budget;
  NodeOrder order;

  Conditions *conditions; /* of each species */
  Source *sources;        /* of each species */
  Advection advection;
  Backflow backflow;
  Families families;
  Implicit implicit;
  Limiter limiter;
  Norms norms;
  Openings openings;
  Outflow outflow;

  int64_t steps;
  State now, before; /* `before` is used at second order only */
  State next;        /* under construction, so that a failed step changes nothing */
  double *rhs;
  bool surveyed; /* the openings are those of the flow, and that is steady */
  Seconds seconds;
  Warnings warnings;
  Advice advice;
} Solver;

static inline Solution state_solution(const State *state) {
  return (Solution){state->phi, state->gaps};
}

static inline double solver_time(const Solver *solver, int64_t steps) {
  return (double)steps * solver->setting.options.step;
}

/* Keeps the block `phi` within the bounds, if there are any. */
gslg_status solver_limit(const Solver *solver, double t, double *phi, gslg_error *error);

const char *solver_species_name(const gslg_solver *solver, int species);
