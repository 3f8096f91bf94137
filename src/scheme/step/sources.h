/* A species' source term. */
#pragma once

#include "scheme/problem/setting.h"

typedef struct {
  gslg_field *field; /* NULL for none */
  int named;         /* how many species it names */
  int *column;       /* which they are */
  Sampler *sampler;  /* at the unknowns, if the source is interpolated */
  double *values, *load;
} Source;

/* The caller releases the source, after a failure too. */
gslg_status source_build(const Setting *setting, const Species *species, Source *source,
                         gslg_error *error);

/* Adds (f, psi_i) at time t. The species that f names are taken from the block `phi`. */
gslg_status source_add(const Setting *setting, const Source *source, double t, const double *phi,
                       Values rhs, gslg_error *error);

/* f at points on the boundary, where it need not be finite unless it names species. Those have the
 * values of row rows[p] of `block` at point p. */
gslg_status source_evaluate(const Setting *setting, const Source *source, Points points, double t,
                            const double *block, const Index *rows, Values values,
                            gslg_error *error);

void source_release(Source *source);
