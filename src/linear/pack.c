#include "linear/pack.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "linear/schedule.h"

/* Values of the factor for each simple operation that waking the team must be worth: a solve also
 * pays for a barrier at every stage. */
enum { VALUES_PER_OPERATION = 12 };

/* A panel before it has its place. Panels of one level do not depend on one another. */
typedef struct {
  Index level, width, rows;
  Index piece, column;
} Draft;

typedef struct {
  Packing packing;
  Pieces pieces;
  Schedule schedule;
  Factor *factor;
  Index *slot;   /* by column of L; while its task is drafted, the level that it allows */
  Draft *drafts; /* for each thread, room for any task */
  Offset room;
} Packer;

/* Drafts one panel of task t, and keeps the panels of its rows at later levels. */
static Draft draft_panel(const Packer *p, Index t, Index piece, Index column) {
  const Strip strip = pieces_strip(&p->pieces, &p->pieces.piece[piece], column);
  const bool is_tile = p->factor->task[t].is_tile;
  Draft draft = {is_tile ? column : 0, strip.width, 0, piece, column};
  for (int j = 0; !is_tile && j < strip.width; j++)
    draft.level = MAX(draft.level, p->slot[strip.node.first + column + j]);
  double entry[PANEL_WIDTH];
  for (Index r = strip.first_row; r < strip.end_row; r++) {
    if (!pieces_read_row(&p->pieces, &strip, r, entry))
      continue;
    const Index row = strip.node.row[r];
    draft.rows++;
    if (p->schedule.solver[row] == t)
      p->slot[row] = MAX(p->slot[row], draft.level + 1);
  }
  return draft;
}

static int compare_drafts(const void *first, const void *second) {
  const Draft *a = first, *b = second;
  return a->level != b->level   ? a->level - b->level
         : a->width != b->width ? a->width - b->width
         : a->rows != b->rows   ? a->rows - b->rows
         : a->piece != b->piece ? a->piece - b->piece
                                : a->column - b->column;
}

/* Most panels are tiny. Sorted by level and shape, their branches can be predicted, and the
 * processor overlaps neighbours, which no longer wait for each other. */
static Index draft_task(const Packer *p, Index t, Draft *draft) {
  Index count = 0;
  for (Index m = p->schedule.first_member[t]; m < p->schedule.first_member[t + 1]; m++) {
    const Piece *piece = &p->pieces.piece[p->schedule.member[m]];
    for (Index j = piece->first_column; j < piece->end_column; j += draft[count++].width)
      draft[count] = draft_panel(p, t, p->schedule.member[m], j);
  }
  qsort(draft, count, sizeof *draft, compare_drafts);
  return count;
}

/* Gives out the task's slots. For now, the home of a ghost is a column of L. */
static void assign_slots(const Packer *p, Index t, const Draft *draft, Index count) {
  const Task *task = &p->factor->task[t];
  Index *home = p->factor->home, slot = task->slot;
  for (Index d = 0; d < count; d++) {
    const Supernode node = supernodal_node(p->pieces.l, p->pieces.piece[draft[d].piece].node);
    for (Index j = 0; j < draft[d].width; j++, slot++) {
      const Index column = node.first + draft[d].column + j;
      home[slot] = task->is_tile ? column : supernodal_unknown(p->pieces.l, column);
      if (!task->is_tile)
        p->slot[column] = slot;
    }
  }
  const Piece *last = schedule_last_piece(&p->schedule, &p->pieces, t);
  const Supernode node = supernodal_node(p->pieces.l, last->node);
  for (Index r = schedule_first_ghost(last); r < last->end_row; r++)
    home[slot++] = node.row[r];
}

static Index slot_of_row(const Packer *p, Index t, Index row) {
  if (p->schedule.solver[row] == t)
    return p->slot[row];
  const Task *task = &p->factor->task[t];
  Index ghost = task->slot + task->columns;
  for (Index left = task[1].slot - ghost; left > 1; left -= left / 2)
    ghost += p->factor->home[ghost + left / 2] <= row ? left / 2 : 0;
  return ghost;
}

static void write_panel(const Packer *p, Index t, Draft draft, Extent *at) {
  const Factor *f = p->factor;
  const Strip strip = pieces_strip(&p->pieces, &p->pieces.piece[draft.piece], draft.column);
  const double *corner = strip.node.value + (Offset)strip.column * (strip.node.rows + 1);
  f->panel[at->panel++] = (Panel){draft.width, draft.rows};
  for (int i = 0; !f->task[t].is_tile && i < strip.width; i++)
    for (int j = 0; j <= i; j++) {
      const double entry = corner[(Offset)j * strip.node.rows + i];
      f->value[at->value++] = j < i ? entry : 1 / entry;
    }
  double entry[PANEL_WIDTH];
  for (Index r = strip.first_row; r < strip.end_row; r++)
    if (pieces_read_row(&p->pieces, &strip, r, entry)) {
      f->row[at->row++] = slot_of_row(p, t, strip.node.row[r]);
      for (int j = 0; j < strip.width; j++)
        f->value[at->value++] = entry[j];
    }
}

/* Discards the values of the task's pieces, unless tiles still need them. Adjacent pieces go
 * together, since most are smaller than a page. */
static void discard_pieces(const Packer *p, Index t) {
  double *first = NULL, *end = NULL;
  for (Index m = p->schedule.first_member[t]; m < p->schedule.first_member[t + 1]; m++) {
    const Piece *piece = &p->pieces.piece[p->schedule.member[m]];
    const Supernode node = supernodal_node(p->pieces.l, piece->node);
    double *start = node.value + (Offset)piece->first_column * node.rows;
    if (piece->is_tile || piece->end_row < node.rows)
      continue;
    if (first && start != end)
      supernodal_discard(first, end);
    first = start == end ? first : start;
    end = node.value + (Offset)piece->end_column * node.rows;
  }
  if (first)
    supernodal_discard(first, end);
}

/* Discards the columns of a tile, if it is the first of those that share them. */
static void discard_tiles(const Packer *p, Index t) {
  const Piece *tile = schedule_last_piece(&p->schedule, &p->pieces, t);
  if (!tile->is_tile)
    return;
  const Piece *before = schedule_last_piece(&p->schedule, &p->pieces, t - 1);
  if (before->is_tile && before->node == tile->node && before->first_column == tile->first_column)
    return;
  const Supernode node = supernodal_node(p->pieces.l, tile->node);
  supernodal_discard(node.value + (Offset)tile->first_column * node.rows,
                     node.value + (Offset)tile->end_column * node.rows);
}

static void pack_task(const Packer *p, Index t, Draft *draft) {
  const Index count = draft_task(p, t, draft);
  assign_slots(p, t, draft, count);
  Extent at = p->factor->task[t].start;
  for (Index d = 0; d < count; d++)
    write_panel(p, t, draft[d], &at);
  if (p->packing.consume)
    discard_pieces(p, t);
}

/* Each thread writes the tasks that it will read, so that their pages lie on its NUMA node. */
static void pack_share(const Packer *p, int thread, int threads) {
  for (int stage = 0; stage < p->factor->stages; stage++) {
    const Share share = factor_share(p->factor, stage, thread, threads);
    for (Index t = share.first; t < share.end; t++)
      pack_task(p, t, p->drafts + thread * p->room);
#pragma omp barrier
    for (Index t = share.first; p->packing.consume && t < share.end; t++)
      discard_tiles(p, t);
  }
}

/* Counts each ghost in the list of the task that collects it or, once there is room, enters it and
 * sets its home. Going through the ghosts backward leaves the lists ascending. */
static void visit_ghosts(const Packer *p, Index tasks) {
  const Factor *f = p->factor;
  for (Index t = tasks - 1; t >= 0; t--) {
    const Index rows = f->task[t].slot + f->task[t].columns;
    for (Index s = f->task[t + 1].slot - 1; s >= (f->task[t].is_tile ? f->task[t].slot : rows);
         s--) {
      Index *list = &f->task[p->schedule.solver[f->home[s]]].feeder[s < rows];
      if (!f->feeder) {
        ++*list;
        continue;
      }
      f->feeder[--*list] = s;
      f->home[s] = p->slot[f->home[s]];
    }
  }
}

static gslg_status link_ghosts(const Packer *p, Index tasks, gslg_error *error) {
  Factor *f = p->factor;
  visit_ghosts(p, tasks);
  Index total = 0;
  for (Index t = 0; t <= tasks; t++)
    for (int direction = 0; direction < 2; direction++)
      total = f->task[t].feeder[direction] += total;
  ALLOCATE(&f->pool, f->feeder, total);
  visit_ghosts(p, tasks);
  return GSLG_OK;
}

static gslg_status allocate_arrays(Factor *f, const Task *end, gslg_error *error) {
  ALLOCATE(&f->pool, f->panel, end->start.panel);
  ALLOCATE(&f->pool, f->row, end->start.row);
  ALLOCATE(&f->pool, f->value, end->start.value + PANEL_WIDTH);
  memset(f->value + end->start.value, 0, PANEL_WIDTH * sizeof *f->value);
  ALLOCATE(&f->pool, f->home, end->slot);
  ALLOCATE(&f->pool, f->work, (Offset)end->slot * (f->width == 1 ? 1 : BLOCK_WIDTH));
  return GSLG_OK;
}

static gslg_status pack(const Supernodal *l, Packing packing, Factor *f, gslg_error *error) {
  SCRATCH(scratch);
  Packer p = {packing, .factor = f};
  TRY(pieces_cut(l, packing.negligible, packing.team, &scratch, &p.pieces, error));
  TRY(schedule_make(&p.pieces, &scratch, &p.schedule, f, error));
  const Index tasks = f->first_task[f->stages];
  f->team = packing.team;
  f->width = packing.width;
  f->threads = team_size(f->team, f->task[tasks].start.value / VALUES_PER_OPERATION);
  TRY(allocate_arrays(f, &f->task[tasks], error));
  for (Index t = 0; t < tasks; t++)
    p.room = MAX(p.room, f->task[t + 1].start.panel - f->task[t].start.panel);
  ALLOCATE(&scratch, p.drafts, p.room * f->threads);
  CALLOCATE(&scratch, p.slot, l->l->n);
#pragma omp parallel num_threads(f->threads)
  pack_share(&p, omp_get_thread_num(), omp_get_num_threads());
  return link_ghosts(&p, tasks, error);
}

gslg_status pack_factor(const Supernodal *l, Packing packing, Factor **factor, gslg_error *error) {
  Factor *made;
  CREATE(made);
  const gslg_status status = pack(l, packing, made, error);
  if (status == GSLG_OK)
    *factor = made;
  else
    factor_destroy(made);
  return status;
}
