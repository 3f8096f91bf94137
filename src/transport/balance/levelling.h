/* Gives every hub its own volume back. Those that hold too much fluid pass it on to those that lack
 * some, along a potential flow, and each mixes what it gets with what it has. So the new values are
 * means of the old, with weights that keep the mass. A potential flow has no cycle, so one sweep
 * downhill finds them. */
#pragma once

#include "fem/system.h"
#include "transport/balance/hubs.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  const Hubs *hubs;
  Sparse graph;   /* the Laplacian of the mesh's edges */
  Index *root;    /* for each hub, the first of its connected piece */
  System *system; /* NULL until there is something to level */
  Index *order;   /* of the sweep */
  Sparse upwind;  /* row k: the flux into hub order[k] from each of its neighbours */
  double *total;  /* for each row, all that the hub holds or gets */
} Levelling;

/* `held` is the volume of each hub's fluid, which must be positive, and `surplus` what it must be
 * rid of; this overwrites that. What does not add up over a piece of the mesh is left where it is.
 * `solves` is the number of plans to expect. */
gslg_status levelling_plan(Levelling *levelling, const Hubs *hubs, const double *held,
                           double *surplus, double solves, gslg_error *error);

/* Turns a block of the hubs' masses into their values. */
void levelling_apply(const Levelling *levelling, Offset width, double *block);

void levelling_clear(Levelling *levelling);
