/* Species that name each other but have different capacities share no tracks. They react at the
 * nodes instead, for half a step before the flow and half a step after the solve, which is Strang's
 * splitting. It is of second order, and keeps what the reactions keep. */
#pragma once

#include "scheme/step/families.h"
#include "scheme/step/network.h"

/* Empty when zeroed. */
typedef struct {
  const Network *network;
  const Families *families;
  Course course;
  double *lightness, *values;
} Split;

static inline bool split_is_needed(const Network *network) {
  return network->size > 0 && !network->medium;
}

/* Into the setting's pool. */
gslg_status split_build(Split *split, const Network *network, const Families *families,
                        gslg_error *error);

/* The species at one end of a step, and what their reactions have added. */
typedef struct {
  double *phi, *memory;
  Envelope *envelopes;
  double *made; /* [column]: added to */
} Mixture;

/* `half` is 0 or 1, of the step from `start`. */
gslg_status split_react(Split *split, double start, int half, Mixture mixture, gslg_error *error);
