/* Sources and reactions along the tracks: capacity dphi/dt = f - r phi for the fluid on each. A
 * species that stands alone is linear, and is integrated by an exponential rule; those that name
 * each other go together through a stiff solver (network.h). */
#pragma once

#include "scheme/step/network.h"

typedef struct {
  const Setting *setting;
  const Medium *medium; /* whose species react */
  const Source *sources;
  const Network *network;
  bool acts;        /* any species has a source or a reaction */
  bool needs_paths; /* which depends on the place */
  bool serial;
} Kinetics;

/* It does nothing unless the network has sources. */
void kinetics_init(Kinetics *kinetics, const Medium *medium, const Network *network);

/* Advances values[track][column] through the step from `start`. The columns are the species and, if
 * there are twice as many, then small changes of them. */
gslg_status kinetics_advance(const Kinetics *kinetics, Course *course, double start, int columns,
                             double *values, gslg_error *error);
