/* From a velocity in cells to a continuous flow, linear on each simplex.
 *
 * Averaging to the vertices would let the flow through walls, and lose flux beside them. So the
 * vertices' velocities are fitted: they keep each cell's velocity as its mean, and each cell's
 * balance of fluxes, as nearly as they can. They lie along the walls, and each opening lets through
 * exactly what the solver says. The balance sought is a smoothed divergence, so that the noise of
 * the data goes, and a real divergence stays. */
#pragma once

#include "io/flow/volumes.h"

/* `in_cells` is by cell of the mesh, and `values` by vertex, both with the raw components. Replaces
 * the part of `values` that lies along the mesh. `remark` may be NULL. */
gslg_status flow_fit(const Volumes *volumes, const Raw *raw, const double *in_cells, double *values,
                     gslg_error *remark, gslg_error *error);
