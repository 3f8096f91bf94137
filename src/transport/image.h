/* How far the image of a cell under the flow map can be trusted. Its load gets a weight, which is 1
 * where all is well:
 *
 * - It falls to 0 where the image is too distorted to bend to, is squeezed unevenly, or folds.
 * - In the incompressible form it is at most the Jacobian, so that no fluid is taken twice.
 * - In the advective form it falls to 0 where the volume changes much, or a point stays in place.
 *
 * The load's highest modes are damped too, by as much as the errors of the map could feed them.
 * That is of the order of those errors, so it costs no order. */
#pragma once

#include "transport/kernels/bend.h"

typedef struct {
  Target target;
  double trust, damping;
  bool is_straight; /* needs no bending, and has one Jacobian */
  int from_inlets;  /* nodes whose tracks came in through one */
  Jacobian jacobian;
  const double *missing; /* the mass matrix of the part that no source covers, or NULL */
  double covered;        /* the relative volume of the rest */
} Image;

/* Before the clipping, from the feet alone. */
void image_examine(const FlowMap *map, CellIndex cell, Image *image);

static inline bool image_is_fed(const FlowMap *map, const Image *image) {
  return image->from_inlets == map->element.nodes;
}

/* After the bending. Returns the weight. */
double image_judge(const FlowMap *map, Image *image);
