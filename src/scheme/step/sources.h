/* A species' source and reaction, and their part in the solve unless they follow the tracks. */
#pragma once

#include "scheme/problem/envelope.h"

/* The derivative of a source along a species that it names. */
typedef struct {
  gslg_field *field;
  int *column; /* the species that this names in turn */
} Slope;

typedef struct {
  gslg_field *field;             /* NULL for none */
  int named;                     /* how many species it names */
  int *column;                   /* which they are */
  Slope *slopes;                 /* along each */
  Sampler *sampler;              /* at the unknowns, if the source is interpolated */
  double *values, *load;         /* the load is NULL unless the solve takes it */
  double rate;                   /* the sum of the last load */
  Range range;                   /* of f then */
  const gslg_field *coefficient; /* r; NULL for 0 */
  double *decay;                 /* the integral of r psi_i, if the solve takes a reaction */
  Range reaction;                /* of r at the unknowns */
} Source;

/* Whether the solve has to take it from the species' new values. */
static inline bool source_is_coupled(const Source *source) {
  return source->load && source->named > 0;
}

/* The caller releases the source, after a failure too. */
gslg_status source_build(const Setting *setting, const Species *species, Source *source,
                         gslg_error *error);

/* Brings `decay` to time t. */
gslg_status source_move(const Setting *setting, Source *source, double t, gslg_error *error);

/* Adds (f, psi_i) at time t. The species that f names are taken from the block `phi`. */
gslg_status source_add(const Setting *setting, Source *source, double t, const double *phi,
                       Values rhs, gslg_error *error);

/* Takes in what the last solve's source and reaction may have done. */
void source_widen(const Setting *setting, int species, const Source *source, Envelope *envelope);

/* f at points on the boundary, where it need not be finite unless it names species. Those have the
 * values of row rows[p] of `block` at point p. */
gslg_status source_evaluate(const Setting *setting, const Source *source, Points points, double t,
                            const double *block, const Index *rows, Values values,
                            gslg_error *error);

void source_release(Source *source);
