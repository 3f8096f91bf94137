/* The points at which a run reports values. */
#pragma once

#include "case/model.h"

/* x, y and z of each of the case's probes, in an array that the case owns. A probe outside the
 * mesh is refused. */
gslg_status probes_place(const Model *model, const double **xyz, gslg_error *error);
