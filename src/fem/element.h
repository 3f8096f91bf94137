/* The Lagrange element of one dimension and degree. "Slope a" is the derivative along the edge from
 * corner 0 to corner a + 1. */
#pragma once

#include "fem/lattice.h"

typedef struct {
  int dimension, degree, nodes;
  const Part *lattice;
  double mass[MAX_NODES * MAX_NODES]; /* [i * nodes + j]: the mean of psi_i psi_j over a cell */
  double weight[MAX_NODES];           /* the mean of psi_i */
  /* The mean of (slope a of psi_i)(slope b of psi_j). */
  double stiffness[MAX_DIMENSION][MAX_DIMENSION][MAX_NODES * MAX_NODES];
} Element;

/* Refuses a degree that we do not have. */
gslg_status element_init(Element *element, int dimension, int degree, gslg_error *error);

/* The barycentric coordinates of a node. */
void element_node(const Element *element, int node, double point[MAX_CORNERS]);

/* Every basis function at a barycentric point. */
void element_basis(const Element *element, const double *point, double *psi);

/* The loads of a unit of mass that is spread over the cell as the linear function which has the
 * point's barycentric coordinates, to scale, at the corners. */
void element_spread(const Element *element, const double *point, double *load);

/* A function's value, its slopes a and b, and slope a of its slope b. */
typedef struct {
  double value, a, b, ab;
} Jet;

Jet element_jet(const Element *element, int node, const double *point, int a, int b);
