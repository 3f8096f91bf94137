/* A Cholesky factor, laid out for fast parallel substitutions.
 *
 * The factor is a sequence of stages, and the tasks of a stage are independent. A task is a
 * sequence of panels, and works only on its own slots of a work vector: one for each of its
 * columns, then a ghost for each row that another task solves. Going forward, a ghost sums this
 * task's updates, which the row's task later collects in a fixed order; going back, it holds a copy
 * of the row's solution. So there are no atomics, and the bits do not depend on the team. */
#pragma once

#include "base/slab.h"
#include "base/team.h"

enum { PANEL_WIDTH = 8, BLOCK_WIDTH = 8 };

/* Adjacent columns. The values are the lower triangle, with reciprocals on its diagonal, and then
 * the rows below it, all by rows; each row below has one slot number. */
typedef struct {
  uint32_t width : 4, rows : 28;
} Panel;

/* Amounts of panels, and of their rows and values. */
typedef struct {
  Offset panel, row, value;
} Extent;

/* Its slots and its feeders end where the next task's begin. */
typedef struct {
  Panel *panel;
  Index *row;
  double *value; /* with PANEL_WIDTH zeros after the last, for vector loads */
  Extent size;
  Index slot, columns;
  /* The ghosts that it collects going forward start at feeder[0]; going back, at feeder[1]. */
  Index feeder[2];
  /* A tile is a rectangle below a separator's diagonal block. Its panels have no triangles, and the
   * slots of its columns are ghosts too: copies going forward, and sums going back. */
  bool is_tile;
  double work_before; /* of all earlier tasks */
} Task;

typedef struct {
  Pool pool;
  Team team;
  int width, threads;
  int stages;
  Index *first_task; /* of each stage, and of one past the last */
  Task *task;        /* with one past the last */
  Slab *slabs;       /* one for each thread of the team, with the panels that it made */
  Index *home;       /* by slot: the unknown, or for a ghost the slot that it stands for */
  Index *feeder;     /* slots of ghosts */
  double *work;      /* by slot: one number, or BLOCK_WIDTH if `width` is above 1 */
} Factor;

/* The tasks `first` to `end` - 1. */
typedef struct {
  Index first, end;
} Share;

/* The tasks of a stage that one thread takes: the same at each call, so they stay in its memory. */
Share factor_share(const Factor *factor, int stage, int thread, int threads);

/* x = (L L^T)^-1 b, for blocks of the factor's width. */
void factor_solve(const Factor *factor, const double *b, double *x);

Extent factor_size(const Factor *factor);

/* The bytes of panels that one substitution reads. */
double factor_bytes(const Factor *factor);

/* The total work over the sum, by stages, of the busiest thread's work. */
double factor_speedup(const Factor *factor, int threads);

void factor_destroy(Factor *factor);
