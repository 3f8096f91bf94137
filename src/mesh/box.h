/* Boxes with sides along the axes. */
#pragma once

#include <math.h>

#include "base/index.h"
#include "base/kernel.h"

/* In 2D the third coordinates are 0. */
typedef struct {
  double low[3], high[3];
} Box;

INLINE Box box_at(int dimension, const double *point) {
  const double z = dimension == 3 ? point[2] : 0;
  return (Box){{point[0], point[1], z}, {point[0], point[1], z}};
}

INLINE void box_include(Box *box, int dimension, const double *point) {
  for (int k = 0; k < dimension; k++) {
    box->low[k] = MIN(box->low[k], point[k]);
    box->high[k] = MAX(box->high[k], point[k]);
  }
}

INLINE Box box_around(int dimension, int count, const double *const *points) {
  Box box = box_at(dimension, points[0]);
  for (int p = 1; p < count; p++)
    box_include(&box, dimension, points[p]);
  return box;
}

INLINE Box box_widened(Box box, double margin) {
  for (int k = 0; k < 3; k++) {
    box.low[k] -= margin;
    box.high[k] += margin;
  }
  return box;
}

INLINE double box_width(const Box *box) {
  const double x = box->high[0] - box->low[0], y = box->high[1] - box->low[1];
  return MAX(MAX(x, y), box->high[2] - box->low[2]);
}
