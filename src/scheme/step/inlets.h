/* The value that the flow brings in through a face: a share of the face's data, and for the rest
 * the value that is already there. Dirichlet and inflow data have the share 1, and a flux none.
 *
 * Under Robin data the total flux is |u.n| phi + alpha (g - phi). Up to |u.n| of alpha travels with
 * the flow, as the share alpha / |u.n|; only what is over is left to the solve. */
#pragma once

#include "scheme/problem/conditions.h"
#include "transport/tracks/parcels.h"

typedef struct {
  const Setting *setting;
  const Conditions *conditions; /* of each species */
  const Measure *measure;       /* of the medium that they serve */
  double *diffusivity;          /* [face][species]: across the face */
  double *speed;                /* [face]: the mean at which fluid enters in this step */
} Inlets;

gslg_status inlets_build(Inlets *inlets, const Setting *setting, const Conditions *conditions,
                         const Measure *measure, gslg_error *error);

/* Finds a species' diffusivity at time t. */
gslg_status inlets_move(const Inlets *inlets, int species, double t, gslg_error *error);

/* The diffusivity across a face, over the capacity there. */
static inline double inlets_spreading(const Inlets *inlets, int species, FaceIndex face) {
  return inlets->diffusivity[(Offset)face * inlets->setting->width + species] /
         measure_capacity(inlets->measure, inlets->setting->space.mesh->faces[face].cell);
}

void inlets_measure(const Inlets *inlets, const Parcels *entering);

/* Takes from the Robin terms what travels with a flow that will stay as it is, or gives it back. */
gslg_status inlets_divide_robin(const Inlets *inlets, bool steady, gslg_error *error);

double inlets_share(const Inlets *inlets, int species, FaceIndex face);

/* The value that is already at a place on a face, through which fluid enters at `speed`. The
 * solution's own would feed on itself, and grow, unless diffusion damps it. So where that is weak,
 * this is the mean along the normal through the first cell. `envelope` may be NULL. */
double inlets_present(const Inlets *inlets, int species, FaceIndex face, double speed,
                      const Location *place, const double *phi, Offset stride,
                      const Envelope *envelope);

/* Writes values[k * stride] = the species' data, for each station k that lies on a face which has a
 * share. The step starts at time `start`. */
gslg_status inlets_read_data(const Inlets *inlets, int species, Index count,
                             const Station *stations, double start, Values values,
                             gslg_error *error);
