/* The composite term of each earlier time level: clipped afresh or, in a steady flow, stored. */
#pragma once

#include "scheme/step/inflow.h"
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
gslg_status advection_build(Advection *advection, Inflow inflow, gslg_error *error);

/* Does all that can be done before the first step: stores the operators, or checks its map. */
gslg_status advection_prepare(Advection *advection, gslg_error *error);

/* rhs (+)= scale (phi o X, psi_i), where X goes from t back by `level` steps and phi is past.phi.
 * Level 1 overwrites `rhs`, and level 2 adds to it. */
gslg_status advection_apply(Advection *advection, int level, double t, Solution past, double scale,
                            double *rhs, gslg_error *error);

/* For when the velocity has been replaced. */
void advection_forget_operators(Advection *advection);

int64_t advection_pairs(const Advection *advection);

void advection_release(Advection *advection);
