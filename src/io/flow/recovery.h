/* A first guess at the velocity of each vertex: the linear function nearest to the volumes around
 * it, as in Zienkiewicz and Zhu's patch recovery. It is exact for a linear flow. */
#pragma once

#include "io/flow/volumes.h"

/* `given` has a vector for each volume, and `u` gets one for each vertex. */
void recovery_guess(const Volumes *volumes, const double *given, double *u);
