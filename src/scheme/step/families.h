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
  bool *is_fixed;
  Stage usual;
  Stage first; /* of a second-order run; only while that step is taken */
} Family;

typedef struct {
  int count;
  Family *items;
} Families;

/* `conditions` has those of every species. */
gslg_status families_form(const Setting *setting, const Conditions *conditions, Families *families,
                          gslg_error *error);

const Family *families_find(const Families *families, int species);

/* Assembles the matrix of a step of this order, and plans its solves. */
gslg_status family_plan(const Setting *setting, const Conditions *conditions, const Dwell *dwell,
                        const Family *family, int order, LinearRequest request, Stage *stage,
                        gslg_error *error);

/* That of the step at hand. */
static inline const Stage *family_stage(const Family *family) {
  return family->first.system ? &family->first : &family->usual;
}

void stage_clear(Stage *stage);

/* About the part of a spike at an unknown that diffusion, reaction and Robin terms take in a step.
 * It may be above 1. */
double family_damping(const Setting *setting, const Family *family, DofIndex dof);

void families_release(Families *families);
