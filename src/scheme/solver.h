/* The solver: the parts of the scheme, and the state that they advance. */
#pragma once

#include "fem/nodes.h"
#include "scheme/problem/budget.h"
#include "scheme/step/implicit.h"
#include "scheme/step/limiter.h"
#include "scheme/step/paper/advection.h"
#include "scheme/step/paper/recall.h"
#include "scheme/step/split.h"
#include "scheme/step/tracks/carrier.h"
#include "scheme/watch/advice.h"
#include "scheme/watch/guard.h"
#include "scheme/watch/stability.h"

/* What is known of the species at one time. */
typedef struct {
  double *phi;
  double *memory; /* if the setting remembers */
  Envelope *envelopes;
  Tally *tallies;
  Books books;
} State;

typedef struct {
  double setup, transport, source, solve, norms;
} Seconds;

/* The matrices take something from a steady flow that has inlets: see dwell.h and inlets.h. */
typedef enum { UNFITTED, FITTED, FIT_FOR_ANY, MISFITTED } Fit;

typedef struct gslg_solver {
  Pool pool;

  /* The problem. */
  Problem *problem;
  Setting setting;
  Budget budget;
  NodeOrder order;
  Flow *flow;
  Conditions *conditions; /* of each species */
  Source *sources;        /* of each species */

  /* The step. The paper's takes the first two, and has one medium; the other takes the carriers. */
  Advection advection;
  Recall recall;
  Carrier *carriers; /* this and the next three: of each medium */
  Kinetics *kinetics;
  Traffic *traffics;
  Dwell *dwells;
  Network network;
  Split split;
  Families families;
  Fit fit;
  Implicit implicit;
  Limiter limiter;
  int substeps;               /* of each step of the lead-in, or 0 for none */
  struct gslg_solver *leader; /* which takes them; NULL unless it is at work */

  /* What watches it. */
  Norms norms;
  Ledger ledger;
  Guard guard;
  Advice advice;
  bool warned_of_order;
  Warnings warnings;
  Seconds seconds;
  int factorisations; /* of a steady state */

  int64_t steps;
  State now, before; /* `before` serves the paper's step of second order only */
  State next;        /* under construction, so that a failed step changes nothing */
  double *rhs;
} Solver;

/* For VISIT; `solver` may be NULL. */
static inline int solver_threads(const Solver *solver) {
  return solver ? solver->setting.space.team.threads : 1;
}

#define FOR_MEDIA(m, solver) for (int(m) = 0; (m) < (solver)->setting.media.count; (m)++)

static inline double solver_time(const Solver *solver, int64_t steps) {
  return (double)steps * solver->setting.options.step;
}

/* The order of a step that has a past. Where the solve only projects, the two orders are one. */
static inline int solver_order(const Solver *solver) {
  return solver->setting.on_tracks ? 1 + solver->setting.remembers : solver->setting.options.order;
}

/* Copies all of a state but its blocks. */
void state_copy_records(const Setting *setting, const State *from, const State *to);

/* A leader has no lead-in of its own. */
typedef enum { TO_RUN, TO_LEAD, TO_CHECK } Purpose;

/* As gslg_solver_create. */
gslg_status solver_create(Problem *problem, const gslg_options *options, Purpose purpose,
                          Solver **solver, gslg_error *error);

/* All but the factorisation and the composite term. The caller destroys the solver, after a failure
 * too. */
gslg_status solver_draft(Problem *problem, const gslg_options *options, Purpose purpose,
                         Solver **made, gslg_forecast *forecast, gslg_error *error);

/* Keeps the species of a state at time t within their bounds. `found` gets their ranges before. */
gslg_status solver_limit(Solver *solver, const State *state, double t, Range *found,
                         gslg_error *error);

static inline Outlook solver_outlook(Solver *solver) {
  return (Outlook){&solver->setting, &solver->families, solver->flow, &solver->warnings};
}

const char *solver_species_name(const gslg_solver *solver, int species);
