/* Mass, norms and errors of every species, the same to the bit on any number of threads. */
#pragma once

#include "scheme/problem/setting.h"

enum { NORM_L2, NORM_H1, NORMS };

typedef struct {
  double mass, l2, min, max;
  double mass_initial;
  /* The largest squared norms so far, of the error and of the exact solution's interpolant. */
  double error[NORMS], exact[NORMS];
} Tally;

typedef struct {
  const Setting *setting;
  Sampler **exact;  /* for each species, or NULL */
  Sparse stiffness; /* if any has an exact solution */
  double *pair;     /* [unknown][2]: that solution's interpolant, and the error */
} Norms;

/* The caller releases them, after a failure too. */
gslg_status norms_build(Norms *norms, const Setting *setting, gslg_error *error);

/* Brings each species' tally up to the block `phi` at time t. Fails if phi is not finite. */
gslg_status norms_update(const Norms *norms, double t, const double *phi, Tally *tallies,
                         gslg_error *error);

void norms_release(Norms *norms);
