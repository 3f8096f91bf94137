/* Formulas compiled for evaluation in blocks of points.
 *
 * What is the same at every point is a list of scalars, computed once per run. The rest is a list
 * of instructions, each applied to a whole block that stays in the L1 cache, so that the cost of
 * interpreting is shared by hundreds of points. */
#pragma once

#include "base/team.h"
#include "formula/graph.h"

typedef struct {
  Op op;
  Index operand[MAX_ARITY]; /* earlier scalars */
  double value;             /* of a constant; for a signal, the number of its input */
} Scalar;

/* A slot, which holds a value for each point of the block; or, if negative, scalar number ~place.
 */
typedef Index Place;

typedef enum {
  ACTION_LOAD,    /* slot = the leaf `op`; for a species or input, the one numbered `number` */
  ACTION_RECALL,  /* slot = kept array `number` */
  ACTION_COMPUTE, /* slot = op(operands) */
  ACTION_STORE    /* result `number` = first operand */
} Action;

typedef struct {
  Action action;
  Op op;
  Index number;
  Place slot, operand[MAX_ARITY];
} Instruction;

typedef struct {
  Scalar *scalars;
  Instruction *instructions;
  Index scalar_count, instruction_count, slot_count;
  Offset cost; /* of one point, in additions */
} Program;

/* What a program computes, and from what. Species, and inputs from fields, are each numbered in the
 * order of their nodes. */
typedef struct {
  const Graph *graph;
  int result_count, kept_count;
  const NodeId *results;
  const NodeId *kept; /* nodes whose values are given */
  bool time_per_point;
} Task;

gslg_status program_compile(const Task *task, Pool *pool, Program *program, gslg_error *error);

/* The value at point p is data[p * stride]. */
typedef struct {
  const double *data;
  Offset stride;
} Input;

/* The arrays of one run, where p is a point. Those that the program does not use may be NULL. */
typedef struct {
  Offset count;
  const double *coordinate[3];
  double t;
  const double *time; /* for a program with a time per point */
  const double *kept; /* kept[k * count + p] */
  const double *species;
  Offset species_stride;
  const int *species_column; /* species[p * species_stride + species_column[k]] */
  const Input *inputs;
  double *results;
  Offset point_stride, result_stride; /* results[p * point_stride + k * result_stride] */
} Streams;

/* A point's values depend on the team's kernel, but not on its threads or on the other points. */
gslg_status program_run(const Program *program, const Streams *streams, Team team,
                        gslg_error *error);
