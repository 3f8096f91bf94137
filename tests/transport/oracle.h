/* The composite term by brute force, sharing neither search nor clipper with the library: every
 * pair of cells, clipped by halving edges in long double, and integrated by quadrature. */
#pragma once

#include "fem/space.h"

/* Adds the part of (phi o X, psi_i) that comes from inside the mesh. */
void oracle_apply(const Space *space, const double *feet, const double *phi, double *rhs);
