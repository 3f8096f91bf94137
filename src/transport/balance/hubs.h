/* The vertices as the owners of the fluid round them: hub v has the part lambda_v of each point,
 * where lambda_v is its linear hat function. Periodic copies of a vertex are one hub. */
#pragma once

#include "fem/measure.h"

typedef struct {
  const Space *whole;
  const Measure *measure; /* of all integrals here */
  Space space;            /* of degree 1 on the same mesh; its unknowns are the hubs */
  DofIndex *dof;          /* the unknown of `whole` at each */
  double *volume;         /* the integral of each hat function */
  Sparse restriction;     /* lambda_v at each unknown: from loads to what each hub holds */
  Sparse pattern;         /* of their matrices; it has no values */
} Hubs;

gslg_status hubs_create(Pool *pool, const Measure *measure, Hubs **hubs, gslg_error *error);

/* Finds the volumes anew, for when the measure has changed. */
void hubs_measure(const Hubs *hubs);

/* sums[v] = the integral of lambda_v times a function that is constant on each cell. */
typedef double CellValue(const void *context, CellIndex cell);
void hubs_integrate(const Hubs *hubs, CellValue *value, const void *context, double *sums);

/* Adds the load of (added - weight taken), where both are blocks of linear functions given at the
 * hubs, and the weight is constant on each cell. `taken` may be NULL. */
void hubs_add_load(const Hubs *hubs, int width, const double *added, const double *weight,
                   const double *taken, double *load);
