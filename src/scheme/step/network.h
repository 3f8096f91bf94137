/* Species whose sources name each other, as one system of ordinary differential equations on each
 * track. It is solved by Rodas3 (Sandu and others, 1997), a Rosenbrock method of third order that
 * is stable however stiff the system is, and keeps every sum that the reactions keep. Each track
 * chooses its own steps. */
#pragma once

#include "scheme/step/course.h"
#include "scheme/step/sources.h"

typedef struct {
  const Setting *setting;
  const Source *sources;
  int size, *members; /* the species in it */
  int *place;         /* of each species among them, or -1 */
  int **columns;      /* for each member, the places of those that it names */
} Network;

gslg_status network_build(Network *network, const Setting *setting, const Source *sources,
                          gslg_error *error);

/* As kinetics_advance. */
gslg_status network_advance(const Network *network, const Course *course, double start, int columns,
                            double *values, bool serial, gslg_error *error);
