/* Solves A x = b, many times, for a constant symmetric positive definite A. */
#pragma once

#include "gslg/solver.h"
#include "linear/sparse.h"

typedef struct Linear Linear;

typedef struct {
  gslg_linear method;
  int dimension; /* of the mesh behind the matrix */
  int width;     /* vectors in each solve */
  double solves; /* how many solves to expect */
  double memory; /* bytes that the solver may take */
  /* Where the unknowns lie, as x, y and z arrays, or NULLs: a hint for the ordering. */
  const double *coordinate[3];
  Team team;
} LinearRequest;

typedef struct {
  gslg_linear method;  /* the one picked */
  double peak_bytes;   /* predicted, during linear_prepare */
  double kept_bytes;   /* predicted, after it */
  double factor_bytes; /* that one substitution reads; 0 without a factor */
  int64_t iterations;  /* so far */
  double speedup[2];   /* that the substitutions' schedule allows on 16 and 64 cores, or 0 */
} LinearFacts;

/* Picks the method and the ordering with the least predicted time that fit in memory, from counts
 * and never from a clock. If the method asked for cannot fit, fails with GSLG_NO_MEMORY, what it
 * needs and what would fit. `a` holds both triangles, and must outlive the solver. */
gslg_status linear_plan(const Sparse *a, const LinearRequest *request, Linear **linear,
                        gslg_error *error);

/* Factorises, or builds the preconditioner. GSLG_BAD_INPUT if A is not positive definite. */
gslg_status linear_prepare(Linear *linear, gslg_error *error);

/* `b` and `x` are distinct blocks of the request's width; on entry `x` holds a guess. Each vector
 * is solved to round-off, independently of the others. */
gslg_status linear_solve(Linear *linear, const double *b, double *x, gslg_error *error);

LinearFacts linear_facts(const Linear *linear);

void linear_destroy(Linear *linear);
