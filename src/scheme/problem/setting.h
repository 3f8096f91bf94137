/* What every part of the scheme works from. A "block" holds all species: the value of species s at
 * unknown i is at [i * width + s]. */
#pragma once

#include "fem/space.h"
#include "gslg/solver.h"
#include "linear/sparse.h"
#include "scheme/problem/problem.h"

typedef struct {
  Pool *pool; /* the solver's */
  const Problem *problem;
  gslg_options options; /* with the defaults filled in */
  int width;            /* the number of species */
  Space space;
  Sparse mass;
  double *integral; /* of each basis function */
} Setting;

static inline Offset setting_block_size(const Setting *setting) {
  return (Offset)setting->space.dof_count * setting->width;
}

/* Checks the options and fills in their defaults. */
gslg_status setting_init(Setting *setting, Pool *pool, const Problem *problem,
                         const gslg_options *options, gslg_error *error);

/* Builds the space and its mass matrix. */
gslg_status setting_discretise(Setting *setting, gslg_error *error);

/* to = from, or zero if that is NULL. */
void block_copy(const Setting *setting, const double *from, double *to);

/* A zeroed block, each part of it first touched by the thread that will use it. */
gslg_status block_allocate(const Setting *setting, double **block, gslg_error *error);
