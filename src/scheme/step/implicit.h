/* Solves for all species at the new time. A source that names species takes their new values, so
 * the coupling is as accurate as the scheme at any Courant number: families are solved in turn, and
 * again for as long as a species that they depend on still changes. */
#pragma once

#include "scheme/step/families.h"
#include "scheme/step/sources.h"

typedef struct {
  const Setting *setting;
  const Families *families;
  Source *sources; /* of each species */
  bool coupled;
  double *rhs, *x; /* one family's part of the blocks; NULL if that is all of them */
} Implicit;

gslg_status implicit_build(Implicit *implicit, const Setting *setting, const Families *families,
                           Source *sources, gslg_error *error);

/* The block `rhs` has all but the sources that name species, and may be overwritten. On entry `phi`
 * has the Dirichlet values, and a guess at the rest. */
gslg_status implicit_solve(const Implicit *implicit, double t, double *rhs, double *phi,
                           gslg_error *error);
