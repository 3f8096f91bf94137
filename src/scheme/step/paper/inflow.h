/* The values that tracks bring from outside the mesh. */
#pragma once

#include "scheme/step/inlets.h"
#include "scheme/step/sources.h"
#include "transport/spill.h"

typedef struct {
  const Setting *setting;
  const Conditions *conditions; /* of each species */
  const Source *sources;
  const Inlets *inlets;
} Inflow;

/* The block of an earlier time level, and the envelope of each species. */
typedef struct {
  const double *phi;
  const Envelope *envelopes;
} Solution;

/* Adds `scale` times the spill's part of the composite term to the block `rhs`. Its tracks go from
 * t back to t - span, when the solution was `past`. A track that crosses a Dirichlet
 * boundary brings the value there and then; any other, the value at its foot, mixed with the
 * data of a Robin boundary that it has crossed (see inlets.h). */
gslg_status inflow_add(const Inflow *inflow, const Spill *spill, double t, double span,
                       Solution past, double scale, double *rhs, gslg_error *error);
