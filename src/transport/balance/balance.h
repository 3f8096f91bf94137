/* Completes the composite term so that all fluid is taken once and, in the incompressible form,
 * every place is filled once. With f = phi o X and w the weights of the cells,
 *
 *   p_v = the mean of f that hub v has got by those weights
 *   q_v = its value once it has the leftover too, and is level with its neighbours
 *   load = (w (f - p) + q, psi)
 *
 * The step is then a doubly stochastic kernel: it keeps mass and constants, and raises no norm.
 * The conservative form only adds the leftover. */
#pragma once

#include "gslg/solver.h"
#include "transport/balance/leftover.h"
#include "transport/balance/levelling.h"

/* Empty when zeroed, but for the first three members. */
typedef struct {
  const Space *space;
  gslg_form form;
  int width;

  Pool pool;
  Hubs *hubs;   /* NULL until they are needed */
  bool is_idle; /* the cells have taken all, and lack nothing */
  Passing passing;
  Leftover leftover;
  Levelling levelling;
  double *kept;  /* the volume that each hub has by the weights of its cells */
  double top_up; /* the part of what the cells took from the inlets that is still to come */
  double drain;  /* the part of their parcels that the outlets take from the hubs besides */
  double *means, *values, *masses; /* blocks: p, q, and those of the packets */
} Balance;

/* After a pass over the cells. What `passing` points to must hold until the next plan. */
gslg_status balance_plan(Balance *balance, Passing passing, gslg_error *error);

/* The values of parcels at their last stations, as [parcel][function]. */
typedef struct {
  const double *entering, *injected;
} Brought;

/* `load` is the composite term of the block `phi`, with the inlets' part. out[gate][function] has
 * the mass that the parcels carry out, and is completed too. */
void balance_apply(const Balance *balance, const double *phi, Brought brought, double *load,
                   double *out);

void balance_clear(Balance *balance);
