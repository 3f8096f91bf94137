/* The implicit part of a step, c M + K + R + Robin terms. Species whose matrices are equal form a
 * family, which has one factor and is solved for at once. */
#pragma once

#include "fem/system.h"
#include "scheme/step/dwell.h"

/* The matrix of steps of one order. Empty when zeroed. */
typedef struct {
  Pool pool;
  System *system;
  double *dwelling; /* NULL, or [row of the Dwell][i][j]: what its weights add to the mass term */
} Stage;

typedef struct {
  int size, *members;
  int medium;
  bool *is_fixed;
  Stage usual;
  /* While one step is taken: the first of a second-order run, or any if the matrix changes. */
  Stage single;
  int64_t iterations; /* of those that are gone */
} Family;

typedef struct {
  int count;
  Family *items;
} Families;

/* `conditions` has those of every species. */
gslg_status families_form(const Setting *setting, const Conditions *conditions, Families *families,
                          gslg_error *error);

const Family *families_find(const Families *families, int species);

/* Whether its matrix is another in each step. That is solved by conjugate gradients, which cost far
 * less than a factorisation, and need nothing from earlier steps. */
bool family_changes(const Setting *setting, const Flow *flow, const Family *family);

/* Adds K at time t. */
gslg_status species_add_diffusion(const Setting *setting, int species, Domain cells, Sparse *matrix,
                                  gslg_error *error);

/* A step of an order, that ends at time t. */
typedef struct {
  int order;
  double t;
  const Dwell *dwell; /* of the family's medium */
} Occasion;

/* Assembles the matrix of such a step, and plans its solves. */
gslg_status family_plan(const Setting *setting, const Conditions *conditions, const Family *family,
                        Occasion occasion, LinearRequest request, Stage *stage, gslg_error *error);

/* That of the step at hand. */
static inline const Stage *family_stage(const Family *family) {
  return family->single.system ? &family->single : &family->usual;
}

void stage_clear(Stage *stage);

/* About the part of a spike at an unknown that diffusion, reaction and Robin terms take in a step.
 * It may be above 1. */
double family_damping(const Setting *setting, const Family *family, DofIndex dof);

/* Once a step is over. */
void families_drop_singles(const Families *families);

void families_release(Families *families);
