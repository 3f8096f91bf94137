/* The values that tracks bring from outside the mesh. */
#pragma once

#include "scheme/step/backflow.h"

typedef struct {
  const Setting *setting;
  const Conditions *conditions; /* of each species */
  const Source *sources;
} Inflow;

/* Whether a species has a source or a reaction. */
bool inflow_changes_on_the_way(const Inflow *inflow, int species);

/* Adds `scale` times the spill's part of the composite term to the block `rhs`. Its tracks go from
 * t back to t - span, when the solution was `past`. A track that crosses a Dirichlet
 * boundary brings the value there and then; any other, the value at its foot. */
gslg_status inflow_add(const Inflow *inflow, const Spill *spill, double t, double span,
                       Solution past, double scale, double *rhs, gslg_error *error);
