#include "transport/image.h"

#include <string.h>

/* X - X_h in longest edges of the cell: up to which it is trusted, and from which it is not. */
static const double TRUSTED = 0.5, DISTRUSTED = 1;

/* The least Jacobian of an image over its greatest: down to which it is trusted, and from which it
 * is not, since no one weight could say what it takes from each source. At degree 1 the damping
 * copes with that; and across a jump of the capacity, images are rightly uneven. */
static const double EVEN = 0.75, UNEVEN = 0.5;

/* How far a Jacobian may be from 1 by the error of the polynomial alone: at most, and as a part of
 * the cell's deformation, or a typical one's. Beyond that the cell does not resolve the flow,
 * however short the step.
 */
static const double LEEWAY = 0.2;

/* The strain up to which the advective form trusts an image; from twice that it does not at all. */
static const double STRAINED = 0.15;

/* The part of the highest modes that a unit of strain takes away. At 1, noise still gathers where a
 * flow compresses. */
static const double DAMPING = 4;

static const double ROUNDING = 0x1p-40, NOISE = 0x1p-32;

static double clamp_to_unit(double value) {
  return MAX(0, MIN(1, value));
}

INLINE void examine_in(int dimension, const FlowMap *map, CellIndex cell, Image *image) {
  const Simplex feet = simplex_at(dimension, flow_map_nodes(map, cell), map->feet);
  const double distortion = flow_map_distortion(dimension, map, cell, image->target.gap),
               affine = simplex_volume(dimension, feet) / map->space->volume[cell];
  const bool is_affine = map->settings.feet != GSLG_FEET_CURVED || distortion < ROUNDING;
  image->target.cell = cell;
  image->from_inlets = flow_map_count_inlets(map, cell);
  image->trust = clamp_to_unit((DISTRUSTED - distortion) / (DISTRUSTED - TRUSTED));
  image->is_straight = is_affine && !flow_map_has_density(map);
  image->jacobian = (Jacobian){affine, affine, affine, affine, 1, 1};
  if (is_affine && !image->is_straight)
    memset(image->target.gap, 0, sizeof image->target.gap);
}

void image_examine(const FlowMap *map, CellIndex cell, Image *image) {
  if (map->element.dimension == 2)
    examine_in(2, map, cell, image);
  else
    examine_in(3, map, cell, image);
}

/* Nothing bounds the norm where a flow has divergence, and the ripples of the projection would
 * gather at the places from which it spreads. */
static double trust_in_divergence(const FlowMap *map, const Image *image, double strain) {
  return clamp_to_unit(2 - strain / STRAINED) *
         clamp_to_unit(flow_map_passage(map, image->target.cell) - 1);
}

/* In a flow without divergence, a Jacobian near 1 is taken for 1. */
static bool keeps_volume(const FlowMap *map, const Image *image) {
  const Jacobian *jacobian = &image->jacobian;
  const double excess = MAX(jacobian->most - 1, 1 - jacobian->least);
  if (!map->settings.solenoidal || map->settings.feet != GSLG_FEET_CURVED ||
      map->settings.form == GSLG_FORM_CONSERVATIVE || jacobian->bent < 1 || excess > LEEWAY)
    return false;
  return excess < NOISE + LEEWAY * map->deformation ||
         excess < LEEWAY * flow_map_deformation(map, image->target.cell);
}

double image_judge(const FlowMap *map, Image *image) {
  const gslg_form form = map->settings.form;
  Jacobian *jacobian = &image->jacobian;
  image->damping = 0;
  if (image_is_fed(map, image) && form != GSLG_FORM_CONSERVATIVE) {
    *jacobian = (Jacobian){1, 1, 1, 1, 1, 1};
    return image->trust = 1;
  }
  if (!(jacobian->least > 0) || (image->from_inlets == 0 && image->covered < 1e-3))
    return image->trust = 0;

  const bool is_exact = keeps_volume(map, image);
  const double strain = is_exact || form == GSLG_FORM_ADVECTIVE
                            ? MAX(jacobian->most - 1, 1 / jacobian->least - 1)
                            : 0;
  if (strain + jacobian->shift > ROUNDING)
    image->damping = MIN(1, DAMPING * strain + jacobian->shift);
  image->trust *= jacobian->bent;
  if (map->space->element.degree > 1 && map->now->is_smooth)
    image->trust *= clamp_to_unit((jacobian->even - UNEVEN) / (EVEN - UNEVEN));
  if (is_exact)
    jacobian->least = jacobian->mean = jacobian->most = 1;
  else if (strain > ROUNDING || (form == GSLG_FORM_ADVECTIVE && map->settings.diverges))
    image->trust *= trust_in_divergence(map, image, strain);
  return image->trust * (form == GSLG_FORM_INCOMPRESSIBLE ? MIN(1, jacobian->least)
                         : form == GSLG_FORM_CONSERVATIVE ? jacobian->mean
                                                          : 1);
}
