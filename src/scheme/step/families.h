/* The implicit part of a step, c M + K + R + Robin terms. Species whose matrices are equal form a
 * family, which has one factor and is solved for at once. */
#pragma once

#include "fem/system.h"
#include "scheme/problem/conditions.h"

typedef struct {
  int size, *members;
  bool *is_fixed;
  System *system;
  System *first_step; /* of a second-order run; only while that step is taken */
} Family;

typedef struct {
  int count;
  Family *items;
} Families;

/* `conditions` has those of every species. */
gslg_status families_form(const Setting *setting, const Conditions *conditions, Families *families,
                          gslg_error *error);

/* Assembles the matrix with c = `inertia`, and plans its solves. */
gslg_status family_plan(const Setting *setting, const Conditions *conditions, const Family *family,
                        double inertia, LinearRequest request, System **system, gslg_error *error);

/* The system of the step at hand. */
static inline System *family_system(const Family *family) {
  return family->first_step ? family->first_step : family->system;
}

/* About the part of a spike at an unknown that diffusion, reaction and Robin terms take in a step.
 * It may be above 1. */
double family_damping(const Setting *setting, const Family *family, DofIndex dof);

void families_release(Families *families);
