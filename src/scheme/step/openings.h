/* Where the flow passes through the boundary. */
#pragma once

#include "scheme/problem/conditions.h"
#include "scheme/problem/warnings.h"

typedef struct {
  const Setting *setting;
  const Conditions *conditions; /* of each species */
  double *normal;               /* [face][corner of its cell]: u.n, and 0 at the corner across */
  bool closed;                  /* no flow passes any wall */
  bool *settled;                /* for each face: inflow there needs no warning, or has had it */
} Openings;

gslg_status openings_build(Openings *openings, const Setting *setting, const Conditions *conditions,
                           gslg_error *error);

/* Takes in the vertex velocities at time t, and warns, once for each boundary, of inflow without
 * data. A flat face of a curved wall lets some flow through, which does not count. */
gslg_status openings_survey(Openings *openings, const double *velocity, double t,
                            Warnings *warnings, gslg_error *error);
