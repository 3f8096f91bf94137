/* Warnings about steps that are too long for a result to be trusted. Each is given once. */
#pragma once

#include "scheme/problem/warnings.h"
#include "scheme/step/families.h"
#include "scheme/watch/norms.h"
#include "transport/tracks/flow.h"

/* Has given none when zeroed. */
typedef struct {
  bool on_feet, on_outflow;
} Advice;

/* Before step number `step`: warns if the two-step scheme is unstable with Euler's feet. */
gslg_status advise_on_feet(Advice *advice, const Setting *setting, const Families *families,
                           Flow *flow, int64_t step, Warnings *warnings, gslg_error *error);

/* What a step has done to one species that nothing makes or destroys. */
typedef struct {
  const Tally *before, *after;
  double outflow, total_outflow; /* in the step, and since the start */
} Balance;

/* After a step to time t in an open flow: warns if much mass has passed the boundary unseen. */
gslg_status advise_on_outflow(Advice *advice, const Setting *setting, Balance balance, double t,
                              Warnings *warnings, gslg_error *error);
