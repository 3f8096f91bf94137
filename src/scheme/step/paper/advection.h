/* The paper's step: X is affine on each cell, and must not fold. With X_m going back m steps,
 *
 *   order 1:  rhs = B_1 phi^(n-1) / dt
 *   order 2:  rhs = (2 B_1 phi^(n-1) - B_2 phi^(n-2) / 2) / dt
 *
 * Each composite term B_m is clipped afresh or, in a steady flow, stored. */
#pragma once

#include "scheme/step/paper/inflow.h"
#include "transport/composite.h"

enum { MOST_LEVELS = 2 };

typedef struct {
  Pool pool;
  Sparse matrix; /* no rows unless it is stored */
  Spill spill;
} Level;

typedef struct {
  Inflow inflow;
  Flow *flow;
  bool may_store;
  CompositeSettings composite_settings;
  Composite *composite; /* NULL while it is not needed */
  Rule rule;
  Feet vertices, sites;
  Level level[MOST_LEVELS];
  int64_t pairs; /* of composite terms that are gone */
} Advection;

/* The caller releases it, after a failure too. */
gslg_status advection_build(Advection *advection, Inflow inflow, Flow *flow, gslg_error *error);

/* Does all that can be done before the first step: stores the operators, or checks its map. */
gslg_status advection_prepare(Advection *advection, gslg_error *error);

/* Writes the right-hand side of a step to time t from the last `order` levels, the latest first.
 * `masses` is NULL or, in a closed flow, [level][species]. */
gslg_status advection_apply(Advection *advection, int order, double t, const Solution *past,
                            const double *const *masses, double *rhs, gslg_error *error);

/* For when the velocity has been replaced. */
void advection_forget_operators(Advection *advection);

int64_t advection_pairs(const Advection *advection);

void advection_release(Advection *advection);
