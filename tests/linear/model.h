/* Model matrices, assembled without the library's mesh and element code: Lagrange elements on an
 * irregular simplex mesh of the unit square or cube, numbered along a Morton curve. */
#pragma once

#include "linear/linear.h"

typedef struct {
  int dimension, degree;
  int n;                  /* cells along a side */
  double mass, stiffness; /* A = mass M + stiffness K */
  bool dirichlet;         /* boundary rows and columns keep only their diagonal */
  double grading;         /* the largest spacing over the smallest; 0 stands for 1 */
} ModelShape;

typedef struct {
  Pool pool;
  ModelShape shape;
  Sparse a;
  double *coordinate[3];
} Model;

/* Clearing the model's pool frees it. */
gslg_status model_make(ModelShape shape, Model *model, gslg_error *error);

/* For many solves of one vector, with unlimited memory. */
LinearRequest model_request(const Model *model, gslg_linear method, Team team);
