/* Seeded irregular meshes of the unit square and cube, and of what can be made from them. */
#pragma once

#include "gslg/mesh.h"

typedef struct {
  int dimension, n;
  double jitter; /* inner vertices move by up to this part of a cell; those on a side, along it */
  uint64_t seed; /* also shuffles the cells' corners, and so their orientation */
  bool (*omit)(const double *centre); /* cells to leave out, or NULL */
  void (*bend)(double *point);        /* moves the vertices in the end, or NULL */
} Recipe;

/* The box's sides are named as those of the built-in shapes, and match for periodic use. The faces
 * around omitted cells are "hole". Cells with x below 1/2 are region "left", the others "right". */
gslg_mesh *mesh_from_recipe(Recipe recipe);
