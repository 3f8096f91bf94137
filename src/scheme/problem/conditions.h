/* A species' boundary conditions on the discrete boundary. */
#pragma once

#include "fem/integral.h"
#include "scheme/problem/setting.h"
#include "transport/spill.h"

/* The faces on which one condition holds. */
typedef struct {
  const Condition *condition;
  Domain faces;
  bool constant; /* the value is `level`, everywhere and always */
  double level;

  /* Dirichlet: the unknowns that it fixes. */
  DofIndex dof_count, *dofs;
  Sampler *sampler;
  double *values;

  /* Flux and Robin, by face and node: (value, psi) or (alpha value, psi), and (alpha, psi). */
  double *loads, *alphas;
} Side;

typedef struct {
  int count;
  Side *sides;
  int *side_of_face; /* -1 for none */
} Conditions;

/* The caller releases the conditions, after a failure too. */
gslg_status conditions_build(const Setting *setting, const Species *species, Conditions *conditions,
                             gslg_error *error);

/* The side that a face is on if that is a Dirichlet one, else NULL. */
static inline const Side *conditions_dirichlet(const Conditions *conditions, FaceIndex face) {
  const int side = conditions->side_of_face[face];
  return side >= 0 && conditions->sides[side].condition->kind == GSLG_DIRICHLET
             ? &conditions->sides[side]
             : NULL;
}

/* Which of a track's crossings is the first on a Dirichlet side, or -1. */
static inline int conditions_first_dirichlet(const Conditions *conditions, const Spill *spill,
                                             const Arrival *arrival) {
  for (int c = 0; c < arrival->crossings; c++)
    if (conditions_dirichlet(conditions, spill->crossings[arrival->first_crossing + c].face))
      return c;
  return -1;
}

/* Sets is_fixed[i] for the Dirichlet unknowns. */
void conditions_mark(const Conditions *conditions, bool *is_fixed);

/* Writes the Dirichlet values at time t into `phi`. */
gslg_status conditions_impose(const Conditions *conditions, double t, Values phi,
                              gslg_error *error);

/* Adds the flux and Robin data at time t to `rhs`. */
gslg_status conditions_add_loads(const Space *space, const Conditions *conditions, double t,
                                 Values rhs, gslg_error *error);

/* The role of each face for the tracks of all species: see track.h. */
gslg_status conditions_assign_roles(const Setting *setting, const Conditions *all, int **role,
                                    gslg_error *error);

void conditions_release(Conditions *conditions);
