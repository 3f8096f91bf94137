/* Rodas3 (Sandu and others, 1997), a Rosenbrock method of third order that is stable however stiff
 * the system is. With the formulas' own derivatives, it keeps every sum that the reactions keep.
 * Each track chooses its own steps, and a block of tracks shares each evaluation. */
#pragma once

#include "scheme/step/network.h"

/* As kinetics_advance, for a network that has members. */
gslg_status rodas_advance(const Network *network, const Course *course, double start, int columns,
                          double *values, gslg_error *error);
