/* Wells, as parcels for the balance. What one injects sets out from a small sphere round it, in all
 * directions in which the flow does. What one extracts is taken from the hubs at it, to which the
 * fluid that no cell has taken flows. */
#pragma once

#include "scheme/step/traffic.h"

/* Empty when zeroed, but for the first member. */
typedef struct {
  Traffic *traffic;
  Parcels injected, extracted;
  Course course;
  double *brought; /* [injected parcel][column]: its values at its last station */
  Pool pool;
} Wells;

/* After the traffic's survey. */
gslg_status wells_plan(Wells *wells, gslg_error *error);

/* Finds `brought`, and adds it to the traffic's books. */
gslg_status wells_inject(Wells *wells, const Cargo *cargo, gslg_error *error);

/* The fluid that the velocity takes out of a sphere round a well, whose radius is `cells` sizes of
 * the well's cell. */
gslg_status wells_measure_flow(const Traffic *traffic, int well, double cells, double t,
                               double *flow, gslg_error *error);

void wells_clear(Wells *wells);
