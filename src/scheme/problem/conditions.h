/* A species' boundary conditions on the discrete boundary. */
#pragma once

#include "fem/integral.h"
#include "scheme/problem/envelope.h"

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
  double *mean_alpha; /* Robin: by face */
} Side;

typedef struct {
  int count;
  Side *sides;
  int *side_of_face; /* -1 for none */
  double *implicit;  /* for each face, the part of its Robin term that is left to the solve */
} Conditions;

/* The caller releases the conditions, after a failure too. */
gslg_status conditions_build(const Setting *setting, const Species *species, Conditions *conditions,
                             gslg_error *error);

/* The side that a face is on, or NULL. */
static inline const Side *conditions_side(const Conditions *conditions, FaceIndex face) {
  const int side = conditions->side_of_face[face];
  return side >= 0 ? &conditions->sides[side] : NULL;
}

/* A face without a condition has a flux of zero. */
static inline gslg_condition conditions_kind(const Conditions *conditions, FaceIndex face) {
  const Side *side = conditions_side(conditions, face);
  return side ? side->condition->kind : GSLG_FLUX;
}

/* The side that a face is on if that is a Dirichlet one, else NULL. */
static inline const Side *conditions_dirichlet(const Conditions *conditions, FaceIndex face) {
  return conditions_kind(conditions, face) == GSLG_DIRICHLET ? conditions_side(conditions, face)
                                                             : NULL;
}

/* Sets is_fixed[i] for the Dirichlet unknowns. */
void conditions_mark(const Conditions *conditions, bool *is_fixed);

/* Writes the Dirichlet values at time t into `phi`. */
gslg_status conditions_impose(const Conditions *conditions, double t, Values phi,
                              gslg_error *error);

/* Adds the flux and Robin data at time t to `rhs`. */
gslg_status conditions_add_loads(const Space *space, const Conditions *conditions, double t,
                                 Values rhs, gslg_error *error);

/* Adds the Robin terms at time t. */
gslg_status conditions_add_robin(const Space *space, const Conditions *conditions, double t,
                                 Sparse *matrix, gslg_error *error);

/* Brings the Robin coefficients to time t. */
gslg_status conditions_move(const Space *space, const Conditions *conditions, double t,
                            gslg_error *error);

/* Forms the Robin terms anew, for when `implicit` has changed. */
gslg_status conditions_reweigh(const Setting *setting, const Conditions *conditions,
                               gslg_error *error);

/* Takes in the Dirichlet values that were last imposed. */
void conditions_admit_fixed(const Conditions *conditions, Envelope *envelope);

/* Takes in all the data of the last step. */
void conditions_widen(const Setting *setting, int species, const Conditions *conditions,
                      Envelope *envelope);

/* The role of each face for the tracks of all species: see track.h. */
gslg_status conditions_assign_roles(const Setting *setting, const Conditions *all, int **role,
                                    gslg_error *error);

void conditions_release(Conditions *conditions);
