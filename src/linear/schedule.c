#include "linear/schedule.h"

enum { NONE = -1 };

/* Costs beside that of a value, which is 1. */
enum { PANEL_WORK = 16, ROW_WORK = 1, SLOT_WORK = 4 };

/* A piece's place in the elimination tree, and in the schedule. */
typedef struct {
  Index parent; /* NONE for a root or a tile */
  int stage;    /* until the piece is placed, the earliest that its children allow */
  Offset load;  /* the entries of the task that it would join or end */
  Index leader; /* the last piece of its task; NONE for a tile without entries */
  Index task;
} Place;

static bool has_tiles(const Pieces *pieces, Index p) {
  return p + 1 < pieces->count && pieces->piece[p + 1].is_tile;
}

/* Writes each piece that is not a tile into `by_column`, as its `task` if `place` is given. */
static void mark_columns(const Pieces *pieces, const Place *place, Index *by_column) {
  for (Index p = 0; p < pieces->count; p++) {
    const Piece *piece = &pieces->piece[p];
    const Index first = supernodal_node(pieces->l, piece->node).first;
    for (Index j = piece->first_column; !piece->is_tile && j < piece->end_column; j++)
      by_column[first + j] = place ? place[p].task : p;
  }
}

static void find_parents(const Pieces *pieces, const Index *piece_of_column, Place *place) {
  for (Index p = 0; p < pieces->count; p++) {
    const Piece *piece = &pieces->piece[p];
    const Supernode node = supernodal_node(pieces->l, piece->node);
    const bool has_parent = !piece->is_tile && piece->end_column < node.rows;
    place[p] = (Place){.parent = has_parent ? piece_of_column[node.row[piece->end_column]] : NONE};
  }
}

/* From the leaves up, a piece joins the tasks of its latest children while the sum stays below the
 * grain, and otherwise starts a task in the next stage. Returns the number of stages. */
static int assign_stages(const Pieces *pieces, Place *place) {
  int stages = 0;
  for (Index p = 0; p < pieces->count; p++) {
    Place *own = &place[p];
    const Offset entries = pieces->piece[p].size.value;
    const bool tiled = has_tiles(pieces, p);
    if (pieces->piece[p].is_tile) {
      own->stage = place[p - 1].stage + !pieces->piece[p - 1].is_tile;
    } else if (own->load > 0 && (tiled || own->load + entries > 2 * pieces->grain)) {
      own->stage++;
      own->load = 0;
    }
    own->load += entries;
    stages = MAX(stages, own->stage + 1);
    if (own->parent == NONE)
      continue;
    Place *parent = &place[own->parent];
    const int stage = own->stage + (tiled ? 2 : 0);
    if (stage > parent->stage)
      *parent = (Place){parent->parent, stage, .load = 0};
    if (stage == parent->stage && !tiled)
      parent->load += own->load;
  }
  return stages;
}

/* Small whole trees, such as the rows of Dirichlet nodes, share tasks. */
static void find_leaders(const Pieces *pieces, Place *place) {
  Index shared = NONE;
  for (Index p = pieces->count - 1; p >= 0; p--) {
    Place *own = &place[p];
    own->leader = p;
    if (pieces->piece[p].is_tile) {
      own->leader = own->load > 0 ? p : NONE;
    } else if (own->parent != NONE) {
      if (place[own->parent].stage == own->stage)
        own->leader = place[own->parent].leader;
    } else if (own->stage == 0) {
      if (shared != NONE && place[shared].load + own->load <= pieces->grain)
        place[shared].load += own->load;
      else
        shared = p;
      own->leader = shared;
    }
  }
}

/* Turns counts into the positions where they start. */
static void accumulate(Index *count, Index length) {
  Index sum = 0;
  for (Index k = 0; k < length; k++) {
    sum += count[k];
    count[k] = sum - count[k];
  }
}

/* Within a stage, tasks keep the order of the tree, so a thread's share is compact in space. */
static void number_tasks(const Pieces *pieces, Place *place, const Factor *factor) {
  Index *next = factor->first_task + 1;
  for (Index p = 0; p < pieces->count; p++)
    next[place[p].stage] += place[p].leader == p;
  accumulate(next, factor->stages);
  for (Index p = 0; p < pieces->count; p++)
    if (place[p].leader == p)
      place[p].task = next[place[p].stage]++;
  for (Index p = 0; p < pieces->count; p++)
    place[p].task = place[p].leader == NONE ? NONE : place[place[p].leader].task;
}

static void list_members(const Pieces *pieces, const Place *place, Index tasks,
                         const Schedule *schedule) {
  Index *next = schedule->first_member + 1;
  for (Index p = 0; p < pieces->count; p++)
    if (place[p].task != NONE)
      next[place[p].task]++;
  accumulate(next, tasks);
  for (Index p = 0; p < pieces->count; p++)
    if (place[p].task != NONE)
      schedule->member[next[place[p].task]++] = p;
}

/* Completes task t, whose start is known, and with it the start of the next. */
static gslg_status size_task(const Pieces *pieces, const Schedule *schedule, Index t, Task *task,
                             gslg_error *error) {
  Extent size = {0};
  for (Index m = schedule->first_member[t]; m < schedule->first_member[t + 1]; m++) {
    const Piece *piece = &pieces->piece[schedule->member[m]];
    task->columns += piece->end_column - piece->first_column;
    size = extent_sum(size, piece->size);
  }
  const Piece *last = schedule_last_piece(schedule, pieces, t);
  const Offset slots = (Offset)task->columns + last->end_row - schedule_first_ghost(last);
  if (task->slot + slots > INT32_MAX)
    return FAIL(GSLG_NO_MEMORY, "the Cholesky factor is too large to index; use solver: cg");
  task->is_tile = last->is_tile;
  const Offset work =
      size.value + ROW_WORK * size.row + PANEL_WORK * size.panel + SLOT_WORK * slots;
  task[1] = (Task){.start = extent_sum(task->start, size),
                   .slot = task->slot + slots,
                   .work_before = task->work_before + (double)work};
  return GSLG_OK;
}

gslg_status schedule_make(const Pieces *pieces, Pool *pool, Schedule *schedule, Factor *factor,
                          gslg_error *error) {
  SCRATCH(scratch);
  Place *place;
  ALLOCATE(&scratch, place, pieces->count);
  ALLOCATE(pool, schedule->solver, pieces->l->l->n);
  mark_columns(pieces, NULL, schedule->solver);
  find_parents(pieces, schedule->solver, place);
  factor->stages = assign_stages(pieces, place);
  find_leaders(pieces, place);
  CALLOCATE(&factor->pool, factor->first_task, factor->stages + 1);
  number_tasks(pieces, place, factor);
  mark_columns(pieces, place, schedule->solver);

  const Index tasks = factor->first_task[factor->stages];
  CALLOCATE(pool, schedule->first_member, tasks + 1);
  ALLOCATE(pool, schedule->member, pieces->count);
  list_members(pieces, place, tasks, schedule);
  CALLOCATE(&factor->pool, factor->task, tasks + 1);
  for (Index t = 0; t < tasks; t++)
    TRY(size_task(pieces, schedule, t, &factor->task[t], error));
  return GSLG_OK;
}
