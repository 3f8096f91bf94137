#include "linear/schedule.h"

#include <math.h>

#include "linear/front.h"

/* About TASKS tasks keep 64 cores busy. Tiles with a side below MIN_SIDE spend too much on their
 * ghosts; with one above MAX_SIDE, their slots leave the cache. */
enum { TASKS = 1024, MIN_SIDE = 128, MAX_SIDE = 320 };

/* Costs beside that of a value, which is 1. */
enum { PANEL_WORK = 16, ROW_WORK = 1, SLOT_WORK = 4 };

/* Until the tasks are numbered, a piece's `task` is its stage. Without a list it is only counted.
 */
static void add_piece(const Schedule *schedule, Piece piece, Index *count) {
  if (schedule->piece)
    schedule->piece[*count] = piece;
  ++*count;
}

/* Returns the stage after the node's last. */
static int cut_node(const Schedule *schedule, const Node *node, int stage, Index *count) {
  const Index size = node_size(node), side = schedule->side;
  const Index width =
      node->child == NO_NODE ? node->columns : front_band_width(node->columns, side);
  for (int band = 0; band * width < node->columns; band++) {
    const Index first = band * width, end = MIN(first + width, node->columns);
    const Offset below = size - end, tiles = below * (end - first) / (side * side);
    const bool tiled = node->child != NO_NODE && tiles >= 2;
    add_piece(schedule, (Piece){first, end, end, tiled ? end : size, band, stage++}, count);
    for (Offset t = 0; tiled && t < tiles; t++)
      add_piece(
          schedule,
          (Piece){first, end, end + below * t / tiles, end + below * (t + 1) / tiles, band, stage},
          count);
    stage += tiled;
  }
  return stage;
}

/* Returns the number of stages. `ready` is zeroed, and gets the first stage of each node. */
static int cut_nodes(const Tree *tree, const Schedule *schedule, int *ready) {
  int stages = 0;
  for (Index k = 0; k < tree->count; k++) {
    const Node *node = &tree->node[k];
    schedule->first_piece[k + 1] = schedule->first_piece[k];
    const int next = cut_node(schedule, node, ready[k], &schedule->first_piece[k + 1]);
    if (node->parent != NO_NODE)
      ready[node->parent] = MAX(ready[node->parent], next);
    stages = MAX(stages, next);
  }
  return stages;
}

/* Within a stage, tasks keep the order of the tree, so a thread's share is compact in space. */
static void number_tasks(Index tasks, Piece *piece, const Factor *factor) {
  Index *next = factor->first_task + 1;
  for (Index p = 0; p < tasks; p++)
    next[piece[p].task + 1]++;
  for (int stage = 0; stage < factor->stages; stage++)
    next[stage + 1] += next[stage];
  for (Index p = 0; p < tasks; p++)
    piece[p].task = next[piece[p].task]++;
}

static gslg_status assign_slots(const Tree *tree, const Schedule *schedule, Factor *factor,
                                gslg_error *error) {
  Task *task = factor->task;
  for (Index k = 0; k < tree->count; k++)
    for (Index p = schedule->first_piece[k]; p < schedule->first_piece[k + 1]; p++) {
      const Piece *piece = &schedule->piece[p];
      task[piece->task].columns = piece->end_column - piece->first_column;
      task[piece->task].is_tile = p > schedule->first_piece[k] && piece[-1].band == piece->band;
      task[piece->task + 1].slot = task[piece->task].columns + piece->end_row - piece->first_row;
    }
  const Index tasks = factor->first_task[factor->stages];
  for (Index t = 0; t < tasks; t++)
    if (__builtin_add_overflow(task[t].slot, task[t + 1].slot, &task[t + 1].slot))
      return FAIL(GSLG_NO_MEMORY, "the Cholesky factor is too large to index; use solver: cg");
  ALLOCATE(&factor->pool, factor->home, task[tasks].slot);
  ALLOCATE(&factor->pool, factor->work,
           (Offset)task[tasks].slot * (factor->width == 1 ? 1 : BLOCK_WIDTH));
  return GSLG_OK;
}

gslg_status schedule_make(const Tree *tree, double entries, Pool *pool, Schedule *schedule,
                          Factor *factor, gslg_error *error) {
  int *ready;
  *schedule = (Schedule){.side = (Index)fmin(fmax(sqrt(entries / TASKS), MIN_SIDE), MAX_SIDE)};
  CALLOCATE(pool, ready, tree->count);
  CALLOCATE(pool, schedule->first_piece, tree->count + 1);
  ALLOCATE(pool, schedule->solver, tree->a->rows);
  ALLOCATE(pool, schedule->slot, tree->a->rows);
  factor->stages = cut_nodes(tree, schedule, ready);
  const Index tasks = schedule->first_piece[tree->count];
  CALLOCATE(pool, schedule->piece, tasks);
  cut_nodes(tree, schedule, ready);
  CALLOCATE(&factor->pool, factor->first_task, factor->stages + 2);
  CALLOCATE(&factor->pool, factor->task, tasks + 1);
  number_tasks(tasks, schedule->piece, factor);
  return assign_slots(tree, schedule, factor, error);
}

/* Counts each ghost in the list of the task that collects it or, once there is room, enters it and
 * sets its home. Going through the ghosts backward leaves the lists ascending. */
static void visit_ghosts(const Schedule *schedule, const Factor *f, Index tasks) {
  for (Index t = tasks - 1; t >= 0; t--) {
    const Index rows = f->task[t].slot + f->task[t].columns;
    for (Index s = f->task[t + 1].slot - 1; s >= (f->task[t].is_tile ? f->task[t].slot : rows);
         s--) {
      Index *list = &f->task[schedule->solver[f->home[s]]].feeder[s < rows];
      if (!f->feeder) {
        ++*list;
        continue;
      }
      f->feeder[--*list] = s;
      f->home[s] = schedule->slot[f->home[s]];
    }
  }
}

gslg_status schedule_finish(const Schedule *schedule, Factor *factor, gslg_error *error) {
  const Index tasks = factor->first_task[factor->stages];
  for (Task *task = factor->task; task < factor->task + tasks; task++)
    task[1].work_before =
        task->work_before +
        (double)(task->size.value + ROW_WORK * task->size.row + PANEL_WORK * task->size.panel +
                 SLOT_WORK * (Offset)(task[1].slot - task->slot));
  visit_ghosts(schedule, factor, tasks);
  Index total = 0;
  for (Index t = 0; t <= tasks; t++)
    for (int direction = 0; direction < 2; direction++)
      total = factor->task[t].feeder[direction] += total;
  ALLOCATE(&factor->pool, factor->feeder, total);
  visit_ghosts(schedule, factor, tasks);
  return GSLG_OK;
}
