/* Groups the pieces of a factor into tasks, and the tasks into stages, for any number of threads.
 *
 * A task is a tile, or a connected part of the elimination tree, or several small whole trees. The
 * rows that it does not solve are then all among the rows of its last piece. */
#pragma once

#include "linear/piece.h"

typedef struct {
  Index *first_member; /* of each task, and of one past the last */
  Index *member;       /* pieces, ascending within a task */
  Index *solver;       /* by column of L: the task that solves it */
} Schedule;

/* Fills in the factor's stages and tasks, all but their feeders. The schedule's own arrays come
 * from `pool`. */
gslg_status schedule_make(const Pieces *pieces, Pool *pool, Schedule *schedule, Factor *factor,
                          gslg_error *error);

static inline const Piece *schedule_last_piece(const Schedule *schedule, const Pieces *pieces,
                                               Index task) {
  return &pieces->piece[schedule->member[schedule->first_member[task + 1] - 1]];
}

/* The first of the piece's rows that is not one of its columns. */
static inline Index schedule_first_ghost(const Piece *piece) {
  return MAX(piece->first_row, piece->end_column);
}
