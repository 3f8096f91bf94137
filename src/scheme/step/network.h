/* Species whose sources name each other, as one system of ordinary differential equations on each
 * track, which rodas.h solves. A linear one in a steady flow is solved once, for its propagator. */
#pragma once

#include "scheme/step/course.h"
#include "scheme/step/sources.h"

typedef struct {
  const Setting *setting;
  const Source *sources;
  int size, *members; /* the species in it */
  int *place;         /* of each species among them, or -1 */
  const Flow *flow;
  bool is_affine;       /* in the species, and does not depend on t */
  const Medium *medium; /* of all members; NULL if there are several, or none */
  bool serial;
  bool *is_positive; /* for each member: bounds keep it so, and rates take no less than 0 for it */
} Network;

/* Without `sources`, it is empty. */
gslg_status network_build(Network *network, const Setting *setting, const Source *sources,
                          const Flow *flow, gslg_error *error);

/* Before a step. */
void network_heed_bounds(const Network *network, const Envelope *envelopes);

/* As kinetics_advance. */
gslg_status network_advance(const Network *network, Course *course, double start, int columns,
                            double *values, gslg_error *error);
