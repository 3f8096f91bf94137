/* Problems written as formulas, run through the public API. */
#pragma once

#include "gslg/gslg.h"

typedef struct {
  const char *where;
  gslg_condition kind;
  const char *value, *alpha; /* a value of NULL stands for the exact solution */
} BoundaryText;

typedef struct {
  double at[3];
  const char *rate;
} PointText;

/* A term that is NULL is not set. Components are separated by semicolons. The source may be
 * "manufactured". Without an initial value, the exact solution gives it. */
typedef struct {
  const char *name; /* "phi" if NULL */
  const char *diffusivity, *reaction, *source, *initial, *exact;
  BoundaryText boundary[6];
  PointText point;
  const char *capacity, *longitudinal;
} SpeciesText;

typedef struct {
  const char *velocity, *periodic; /* the axes, as in "xy" */
  int count;                       /* 0 stands for 1 */
  SpeciesText species[8];
  PointText wells[2]; /* whose rates are their flows; they bring 1 of the first species */
} ProblemText;

/* A pair of wells in a stream, and two species of different capacities that react. Unless it is
 * steady, a capacity and a diffusivity depend on t. */
ProblemText aquifer_text(bool steady);

gslg_status field_from_text(const gslg_scope *scope, const char *text, gslg_field **field,
                            gslg_error *error);
gslg_status problem_from_text(gslg_mesh *mesh, const ProblemText *text, gslg_problem **problem,
                              gslg_error *error);

/* Makes a solver, on one thread unless the options say otherwise, and takes `steps` steps. The
 * caller destroys the solver, after a failure too. */
gslg_status try_run(gslg_mesh *mesh, const ProblemText *text, gslg_options options, int steps,
                    gslg_solver **solver, gslg_error *error);

/* The same, for a run that must succeed. */
gslg_solver *run(gslg_mesh *mesh, const ProblemText *text, gslg_options options, int steps);

/* The preset auto, without bounds, which could hide a fault. */
gslg_options unbounded_auto(double step, int degree);

gslg_ledger ledger_of(const gslg_solver *solver, int species);
gslg_measures measures_of(const gslg_solver *solver, int species);
gslg_solver_info info_of(const gslg_solver *solver);

/* The first species' measures after a run, whose solver is then destroyed. */
gslg_measures outcome_of(gslg_mesh *mesh, const ProblemText *text, gslg_options options, int steps);

/* The largest difference between two species at a node. */
double largest_difference(const gslg_solver *a, int species_a, const gslg_solver *b, int species_b);

double value_at(const gslg_solver *solver, int species, double x, double y, double z);
