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

/* For the conservative form in a closed flow. A curved wall is not a stream surface of the discrete
 * flow, so X(mesh) differs from the mesh by slivers; this gives the mass `defect` that they gain or
 * lose back to the cells at the wall, where the species is. */
void inflow_return_mass(const Space *space, const Spill *spill, const double *phi, double defect,
                        Values rhs);
