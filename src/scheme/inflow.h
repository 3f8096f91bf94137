/* The values that tracks bring from outside the mesh. */
#pragma once

#include "scheme/conditions.h"
#include "scheme/sources.h"
#include "transport/spill.h"

typedef struct {
  const Setting *setting;
  const Conditions *conditions; /* of each species */
  const Source *sources;
} Inflow;

/* Adds `scale` times the spill's part of the composite term to the block `rhs`. Its tracks go from
 * t back to t - span, when the solution was the block `phi`. A track that crosses a Dirichlet
 * boundary brings the value there and then; any other, phi at its foot. */
gslg_status inflow_add(const Inflow *inflow, const Spill *spill, double t, double span,
                       const double *phi, double scale, double *rhs, gslg_error *error);
