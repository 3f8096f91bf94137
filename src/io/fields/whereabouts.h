/* Where a sampler's points are in the mesh that a field is known on. */
#pragma once

#include "field/field.h"
#include "mesh/locator.h"

/* Locates up to QUARRY_SIZE consecutive points. One that is not finite is in cell -1. */
void whereabouts_of_run(const Locator *locator, const Sampler *sampler, Offset first, int count,
                        Location *found);

/* Locates all, in the sampler's pool. Unless they may be astray, refuses a point far outside the
 * mesh, which the message calls `owner`'s. */
gslg_status whereabouts_of_all(const Locator *locator, Sampler *sampler, const char *owner,
                               Location **locations, gslg_error *error);

/* An iteration over the cells that a location lies in or on: one, unless it is on a jump. */
typedef struct {
  const Locator *locator;
  CellIndex only;
  double point[3];
  BvhQuery query;
} Around;

void around_start(const Locator *locator, const Location *location, Around *around);

/* The next cell, or -1. Values on a jump are weighted by `volume`, so that their interpolant has
 * the integral of the field. */
CellIndex around_next(Around *around, double *volume);
