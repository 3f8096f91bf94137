/* Weighted points scattered through a mesh, at which the fields of all levels are compared. */
#pragma once

#include "case/model.h"

typedef struct {
  size_t count;
  double *xyz;
  double *weights; /* those of a cell add up to its volume */
} Cloud;

/* `solver` is on the model's mesh. The arrays are the pool's. */
gslg_status cloud_scatter(Pool *pool, const Model *model, const gslg_solver *solver, Cloud *cloud,
                          gslg_error *error);
