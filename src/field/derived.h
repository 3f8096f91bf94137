/* Fields derived from formulas by differentiation. Constants count as formulas. */
#pragma once

#include "field/field.h"

/* False too for a formula that names another field. */
bool field_is_formula(const gslg_field *field);

/* A transport equation along the first `dimension` of `axes`. A NULL term is zero. The velocity
 * has `dimension` components, along those axes, or 3, along x, y and z; a diffusivity has 1, or
 * the square of either number. */
typedef struct {
  int dimension, axes[3];
  bool conservative; /* div(u phi) in place of u.grad phi */
  const gslg_field *velocity, *diffusivity, *reaction;
  const gslg_field *capacity;        /* NULL for 1 */
  const gslg_field *dispersivity[2]; /* longitudinal and transverse */
  bool revolved; /* round the axis at which the equation's coordinate `radial` is 0 */
  int radial;
} Equation;

/* capacity dphi/dt + u.grad phi - div(nu grad phi) + r phi, for phi = `exact`. Fails if a term is
 * not a formula. */
gslg_status field_create_manufactured(const Equation *equation, const gslg_field *exact,
                                      gslg_field **source, gslg_error *error);
