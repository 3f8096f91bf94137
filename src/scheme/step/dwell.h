/* Fluid that has just come in has had less than a step to diffuse. With a its age in steps, the
 * solve gives it the time
 *
 *   order 1:  d = min(a, 1)            order 2:  d = min(a, 1) - clamp(a - 1, 0, 1) / 3
 *
 * in place of 1 or 2/3; the second term is what the step's memory brings. After a Dirichlet inlet
 * the equation is divided by d, which weights the mass matrix: the change of phi is then d times
 * its rate at every point. After an inlet that fixes the total flux, d weights the diffusivity,
 * which keeps the mass. Both are part of the matrix, and so serve steady flows, and matrices that
 * change anyway. */
#pragma once

#include "scheme/problem/conditions.h"
#include "transport/tracks/tracer.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  Rule rule;
  Index count;
  CellIndex *cells; /* with fluid younger than two steps */
  Index *row;       /* of each cell of the mesh among those, or -1 */
  double *age;      /* [row][site] */
  FaceIndex *gates; /* [row][site]: where that fluid came in, if it is not negative */
} Dwell;

gslg_status dwell_measure(Dwell *dwell, const Space *space, const Tracer *tracer,
                          const bool *admits, gslg_error *error);

/* What a face's condition weights. */
typedef enum { WEIGHTS_NOTHING, WEIGHTS_MASS, WEIGHTS_DIFFUSIVITY } Weighting;

static inline Weighting dwell_weighting(const Conditions *conditions, FaceIndex face) {
  const gslg_condition kind = conditions_kind(conditions, face);
  return kind == GSLG_FLUX        ? WEIGHTS_NOTHING
         : kind == GSLG_DIRICHLET ? WEIGHTS_MASS
                                  : WEIGHTS_DIFFUSIVITY;
}

/* Writes excess[row][site] = the weight less 1. Returns whether any is not zero. */
bool dwell_weigh(const Dwell *dwell, const Conditions *conditions, int order, Weighting which,
                 double *excess);

/* Whether any of a row's fluid came in during this step. */
bool dwell_has_new_fluid(const Dwell *dwell, Offset row);

/* One of the Dirichlet faces through which a row's fluid came in, or -1. */
FaceIndex dwell_inlet(const Dwell *dwell, const Conditions *conditions, Index row);

/* Writes locals[row][i][j] = `scale` times the cell's mass matrix, weighted by `excess`. */
void dwell_form_masses(const Dwell *dwell, const Measure *measure, const double *excess,
                       double scale, double *locals);
