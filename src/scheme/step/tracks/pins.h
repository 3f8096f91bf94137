/* A flow with divergence holds the value at a place from which it spreads for ever, and so would
 * add up the ripples that each projection, and each solve, sends there. A node whose cells are in
 * doubt (transport/image.h) is therefore pinned: it takes that part of its value from its own
 * track, and the solve may not make it a new extreme. */
#pragma once

#include "linear/cg.h"
#include "scheme/problem/conditions.h"
#include "scheme/problem/envelope.h"
#include "transport/tracks/parcels.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  const Setting *setting;
  const Sparse *mass;
  Index pinned, count; /* the pinned unknowns come first, and then some rings round them */
  DofIndex *dofs;
  double *doubt;  /* of each pinned one */
  double *values; /* [pinned][column]: what their tracks bring; the caller writes them */
  Sparse patch;   /* the mass matrix among them all */
  Cg *projector;
  Index *place; /* of each unknown among them, or -1 */
  double *residual, *ripple;
  bool *has_data; /* of each of them, for the species at hand */
} Pins;

/* `weight` is that of each cell. */
gslg_status pins_plan(Pins *pins, const Setting *setting, const Sparse *mass, const double *weight,
                      gslg_error *error);

/* Takes the ripples at the pins out of the block `load`. `guess` is near its projection. */
gslg_status pins_hold(const Pins *pins, const double *guess, double *load, gslg_error *error);

/* What points have discharged of a species in this step. */
typedef struct {
  const Parcels *parcels;
  double spike; /* the most that they can add to a node */
} Deposits;

/* Keeps a species of the solved block `phi` within what the tracks brought, the rings have, its
 * conditions give the boundary within its envelope, and the deposits give their cells. */
void pins_confine(const Pins *pins, int species, const Conditions *conditions,
                  const Envelope *envelope, Deposits deposits, double *phi);

void pins_clear(Pins *pins);
