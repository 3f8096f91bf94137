/* A steady velocity at the sites of a rule. In the incompressible form it is u - k grad p, where k
 * is the speed in each cell, and p is such that the divergence is that of the wells against every
 * basis function. So no fluid passes a wall, and mass and constants are both kept. */
#pragma once

#include "fem/integral.h"
#include "scheme/problem/setting.h"
#include "transport/tracks/openings.h"

typedef struct {
  const Setting *setting;
  Openings *openings;
  Integral cells;   /* with the rule */
  Points sites;     /* [cell][site] */
  double *slopes;   /* [site][a][node]: of the basis */
  double *velocity; /* [cell][site][a]: the rate of barycentric coordinate a + 1 */
  double *pumping;  /* the flow of each well */
} Current;

/* After the openings' survey. Scales their outflow to what comes in. */
gslg_status current_build(Pool *pool, const Setting *setting, Openings *openings, Current *current,
                          gslg_error *error);

static inline int current_sites(const Current *current) {
  return current->cells.stencil[0].rule.count;
}

/* The flow out through the part of an open face that a site stands for. */
static inline double current_outflow(const Current *current, FaceIndex face, int site) {
  const Openings *openings = current->openings;
  return openings->speed[(Offset)face * openings->sites + site] *
         openings_area(openings, face, site);
}
