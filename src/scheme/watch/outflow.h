/* The mass that leaves through each boundary. The flow's part is (u.n, phi) on the faces, by the
 * trapezoidal rule in time. Diffusion's part is the given flux or, on Dirichlet faces, the residual
 * of the scheme's own equations, which is far more accurate than a gradient. */
#pragma once

#include "scheme/step/families.h"
#include "scheme/step/openings.h"

typedef struct {
  double total;
  double carried;  /* the rate of the flow's part, at the last step */
  double diffused; /* diffusion's part of the last step */
} Passage;

typedef struct {
  const Openings *openings;
  const Families *families;
  /* The mean over each side of a cell of (barycentric coordinate c) psi_i: [side][c][i]. */
  double moment[MAX_CORNERS][MAX_CORNERS][MAX_NODES];
  double *rate;            /* [face][species][2]: by flow, and by diffusion */
  double *reaction;        /* for each fixed unknown of one family */
  struct Sharing *sharing; /* for each family */
} Outflow;

/* Passages are kept as [1 + boundary][species], the whole boundary first. */
static inline size_t outflow_count(const Setting *setting) {
  return (size_t)(1 + setting->space.mesh->boundaries.count) * setting->width;
}

/* The families have their systems. */
gslg_status outflow_build(Outflow *outflow, const Openings *openings, const Families *families,
                          gslg_error *error);

/* Sets the rates at which the flow carries the block `phi` out, before the first step. */
void outflow_begin(const Outflow *outflow, const double *phi, Passage *passages);

/* Adds a step of this order, whose systems have just been solved for `phi`. */
void outflow_add_step(const Outflow *outflow, int order, const double *phi, Passage *passages);
