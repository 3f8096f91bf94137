/* Warnings that a result may not be what the user is after. Each is given once. */
#pragma once

#include "scheme/problem/warnings.h"
#include "scheme/step/traffic.h"
#include "transport/flow_map.h"

typedef struct {
  const Traffic *traffic; /* of the first medium */
  const Source *sources;
  Warnings *warnings;
  bool *settled; /* for each face: inflow there needs no warning, or has had it */
  bool on_step, on_source;
} Advice;

gslg_status advice_build(Advice *advice, const Traffic *traffic, const Source *sources,
                         Warnings *warnings, gslg_error *error);

/* Of inflow without data in the step that the traffic has surveyed, once for each boundary. */
gslg_status advise_on_inflow(const Advice *advice, gslg_error *error);

/* Of a map that bends cells further than they can follow. */
gslg_status advise_on_step(Advice *advice, const Tracer *tracer, const FlowMap *map,
                           gslg_error *error);

/* Of a source that the nodes miss at time t. */
gslg_status advise_on_sources(Advice *advice, double t, gslg_error *error);

/* Of all that is known before the first step. */
gslg_status advise_ahead(const Advice *advice, gslg_error *error);
