/* Symmetric matrices. Each call adds to a matrix with the pattern of pattern.h. */
#pragma once

#include "fem/integral.h"

/* (c psi_j, psi_i), with c = 1 if `coefficient` is NULL. A value below `least` is refused, with
 * `objection` as the reason. */
typedef struct {
  const gslg_field *coefficient;
  double least;
  const char *objection;
} MassTerm;

gslg_status matrix_add_mass(const Space *space, Domain domain, MassTerm term, Sparse *matrix,
                            gslg_error *error);

/* Entry (a, b), in the mesh's coordinates, of a diffusivity with 1, 4 or 9 components. */
static inline double diffusivity_entry(const Mesh *mesh, int components, const double *value, int a,
                                       int b) {
  return components == 1   ? value[0] * (a == b)
         : components == 4 ? value[2 * a + b]
                           : mesh_entry_from_space(mesh, value, a, b);
}

/* Of the rule for a diffusivity that varies, and so of a domain's `site_scale`. */
static inline int stiffness_rule_degree(const Element *element) {
  return integral_degree(2 * element->degree - 2);
}

/* (nu grad psi_j, grad psi_i), with nu = 1 if it is NULL. A matrix nu has the mesh's dimension, or
 * is 3 x 3 in x, y and z; it must be symmetric and positive semi-definite. */
gslg_status matrix_add_stiffness(const Space *space, Domain domain, const gslg_field *nu,
                                 Sparse *matrix, gslg_error *error);
