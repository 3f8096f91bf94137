/* The fluid that no cell has taken. It is gathered at the hubs, and each hub's packet goes where
 * its track takes it: to other hubs, or out through an opening.
 *
 * Of basis function j there is left its integral, less its coverage and what the parcels carry out.
 * That also holds the error of the curved map's quadrature, which cancels over a few cells, and
 * would cost the order if it were moved about. So a hub keeps its packet only as far as the affine
 * images, which are exact, show that something is missing there. */
#pragma once

#include "transport/balance/hubs.h"
#include "transport/coverage.h"
#include "transport/tracks/parcels.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  Sparse packets;  /* row p: from a function to its mass in packet p */
  double *volume;  /* of each packet */
  FaceIndex *gate; /* through which each leaves, or a negative number */
  Sparse landing;  /* row v: the part of each packet that hub v gets */
} Leftover;

typedef struct {
  const Coverage *coverage;
  const Measure *before, *now; /* at the start of the step, and at its end */
  const Parcels *entering, *leaving;
  /* By the wells. The gate of a well is numbered on from the faces. */
  const Parcels *injected, *extracted;
  const Tracer *tracer;
  double shortcut; /* of what the cells have claimed of the entering parcels, what has left again */
} Passing;

/* The part of a cell that the affine images have not taken. */
static inline double leftover_of_cell(const void *coverage, CellIndex cell) {
  const double part = 1 - (double)((const Coverage *)coverage)->cells[cell] / COVERAGE_UNIT;
  return fabs(part) < 1e-10 ? 0 : part;
}

gslg_status leftover_find(Leftover *leftover, const Hubs *hubs, const Passing *passing,
                          gslg_error *error);
