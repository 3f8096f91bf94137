/* The matrix J + M / tau of newton.h, by [unknown][member], and its factors. */
#pragma once

#include "linear/lu.h"
#include "scheme/steady/equations.h"
#include "scheme/step/families.h"

typedef struct {
  const Setting *setting;
  const Families *families;
  const Source *sources;      /* of each species */
  const Equations *equations; /* of each member */
  int size;
  const int *members; /* one species, or all that name each other */
  double memory;      /* for the factors */
  bool is_positive;   /* none of the members' data is negative */
} Coupling;

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  const Coupling *coupling;
  Sparse matrix;
  Lu lu;
  Sampler **samplers; /* of each member's source at the unknowns, if that names species */
  bool is_nonlinear;
  bool is_cautious; /* tau was cut short for a reaction that grows */
  bool is_inert;    /* for now, leaves out the sources that name species */
  /* NULL, or a block for the values above zero. Nonlinear rates often have another root, or a pole,
   * below zero; so where nothing takes the members there, their rates go on along the tangent. */
  double *floored;
} Jacobian;

/* Refuses one that would not fit in memory. The caller clears it, after a failure too. */
gslg_status jacobian_build(Jacobian *jacobian, const Coupling *coupling, gslg_error *error);

/* A member's source at the unknowns, for the block `phi`. */
gslg_status jacobian_sample_source(Jacobian *jacobian, int member, const double *phi,
                                   double *values, gslg_error *error);

/* At the block `phi`. tau is `length` times
 * the mean time of a node, but at most `caution` times half that of the fastest growth. */
gslg_status jacobian_factorise(Jacobian *jacobian, const double *phi, double length, double caution,
                               gslg_error *error);

/* At the peak, for this many species together. */
double jacobian_bytes(const Setting *setting, int size);

void jacobian_clear(Jacobian *jacobian);
