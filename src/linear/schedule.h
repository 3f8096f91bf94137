/* Cuts the factor into the tasks of its substitutions, and puts those into stages, for any number
 * of threads. A leaf is one task. A separator goes by the bands of its front, and a large band as
 * its triangle and then tiles below it, which can run in parallel. */
#pragma once

#include "linear/factor.h"
#include "linear/tree.h"

/* A task's columns, and the rows below them that it does not solve, as members of its node. */
typedef struct {
  Index first_column, end_column;
  Index first_row, end_row;
  int band;
  Index task;
} Piece;

typedef struct {
  Index side;         /* of a tile, and of a band */
  Index *first_piece; /* of each node, and of one past the last */
  Piece *piece;
  /* By place, once its task is packed: that task, and the slot in it. */
  Index *solver, *slot;
} Schedule;

/* For a factor of about `entries` entries. Fills in its stages, and its tasks' slots. The
 * schedule's own arrays come from `pool`. */
gslg_status schedule_make(const Tree *tree, double entries, Pool *pool, Schedule *schedule,
                          Factor *factor, gslg_error *error);

/* Once all tasks are packed: weighs them, and joins each ghost to the slot that it stands for. */
gslg_status schedule_finish(const Schedule *schedule, Factor *factor, gslg_error *error);
