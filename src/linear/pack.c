#include "linear/pack.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What is known of a key. */
typedef struct Line {
  double diagonal; /* of A */
  Index level;     /* the least that its panel may have */
  Index slot;
} Line;

/* A panel before it has its place. Panels of one level do not depend on one another. */
typedef struct Draft {
  uint64_t rank; /* by level, width and rows */
  Panel panel;
  Index column[PANEL_WIDTH];
  Offset row, value, values; /* where it starts in the packer's arrays, and how long it is */
} Draft;

static Task *task_of(const Packer *p) {
  return &p->factor->task[p->piece->task];
}

static Index count_keys(const Packer *p) {
  return task_of(p)[1].slot - task_of(p)->slot;
}

static Index place_of(const Packer *p, Index key) {
  const Index columns = task_of(p)->columns;
  return node_place(p->node, key < columns ? p->piece->first_column + key
                                           : p->piece->first_row + key - columns);
}

gslg_status packer_begin(Packer *p, const Node *node, const Piece *piece, gslg_error *error) {
  p->node = node;
  p->piece = piece;
  p->size = (Extent){0};
  RESERVE(&p->pool, p->line, p->line_capacity, count_keys(p));
  for (Index key = 0; key < count_keys(p); key++)
    p->line[key] = (Line){sparse_diagonal(p->tree->a, p->tree->order[place_of(p, key)]), 0,
                          task_of(p)->slot + key};
  return GSLG_OK;
}

/* Copies the rows that matter, and keeps the panels of those rows at later levels. */
INLINE Index copy_rows(int width, const Packer *p, const Strip *strip, Index level) {
  double smallest = INFINITY, largest = 0;
  for (int j = 0; j < width; j++) {
    smallest = MIN(smallest, *dense_from(strip->triangle, j, j).value);
    largest = MAX(largest, *dense_from(strip->triangle, j, j).value);
  }
  const double by_column = p->negligible * smallest, by_row = p->negligible / largest;
  double *value = p->value + p->size.value;
  Index *row = p->row + p->size.row, kept = 0;
  for (Index r = 0; r < strip->rows; r++) {
    double size = 0;
    UNROLLED_FOR (int j = 0; j < width; j++) {
      const double entry = value[kept * width + j] = *dense_from(strip->below, r, j).value;
      size = MAX(size, fabs(entry));
    }
    row[kept] = strip->row[r];
    kept += size > MIN(by_column, by_row * p->line[strip->row[r]].diagonal);
  }
  for (Index r = 0; r < kept; r++)
    p->line[row[r]].level = MAX(p->line[row[r]].level, level + 1);
  return kept;
}

static Index copy_rows_of_any_width(const Packer *p, const Strip *strip, Index level) {
  switch (strip->width) {
  case 1: return copy_rows(1, p, strip, level);
  case 2: return copy_rows(2, p, strip, level);
  case PANEL_WIDTH: return copy_rows(PANEL_WIDTH, p, strip, level);
  default: return copy_rows(strip->width, p, strip, level);
  }
}

gslg_status packer_add(Packer *p, const Strip *strip, gslg_error *error) {
  const int width = strip->width;
  RESERVE(&p->pool, p->draft, p->capacity.panel, p->size.panel + 1);
  RESERVE(&p->pool, p->row, p->capacity.row, p->size.row + strip->rows + 1);
  RESERVE(&p->pool, p->value, p->capacity.value,
          p->size.value + (Offset)(strip->rows + width) * width);
  Draft *draft = &p->draft[p->size.panel++];
  *draft = (Draft){.row = p->size.row, .value = p->size.value};
  Index level = 0;
  for (int i = 0; i < width; i++) {
    draft->column[i] = strip->column[i];
    level = MAX(level, p->line[strip->column[i]].level);
    if (!isfinite(*dense_from(strip->triangle, i, i).value))
      return FAIL(GSLG_BAD_INPUT, NOT_POSITIVE_DEFINITE);
    for (int j = 0; !task_of(p)->is_tile && j <= i; j++) {
      const double entry = *dense_from(strip->triangle, i, j).value;
      p->value[p->size.value++] = j < i ? entry : 1 / entry;
    }
  }
  const Index rows = copy_rows_of_any_width(p, strip, level);
  p->size.row += rows;
  p->size.value += (Offset)rows * width;
  draft->panel = (Panel){width, rows};
  draft->values = p->size.value - draft->value;
  draft->rank = (uint64_t)level << 32 | (uint64_t)width << 28 | rows;
  return GSLG_OK;
}

static void assign_slots(const Packer *p, const Index *order) {
  const Task *task = task_of(p);
  Index *home = p->factor->home, slot = task->slot;
  for (Offset d = 0; d < p->size.panel; d++)
    for (int j = 0; j < p->draft[order[d]].panel.width; j++, slot++) {
      const Index key = p->draft[order[d]].column[j], place = place_of(p, key);
      p->line[key].slot = slot;
      home[slot] = task->is_tile ? place : p->tree->order[place];
      if (!task->is_tile && p->node->child != NO_NODE) {
        p->schedule->solver[place] = p->piece->task;
        p->schedule->slot[place] = slot;
      }
    }
  for (; slot < task[1].slot; slot++)
    home[slot] = place_of(p, slot - task->slot);
}

static void write_panels(const Packer *p, const Index *order) {
  const Task *task = task_of(p);
  Index *row = task->row;
  double *value = task->value;
  for (Offset d = 0; d < p->size.panel; d++) {
    const Draft *draft = &p->draft[order[d]];
    task->panel[d] = draft->panel;
    for (Index r = 0; r < draft->panel.rows; r++)
      *row++ = p->line[p->row[draft->row + r]].slot;
    memcpy(value, p->value + draft->value, draft->values * sizeof *value);
    value += draft->values;
  }
  memset(value, 0, PANEL_WIDTH * sizeof *value);
}

typedef struct {
  uint64_t rank;
  Index draft;
} Ranked;

static int compare_ranks(const void *first, const void *second) {
  const Ranked *a = first, *b = second;
  return a->rank != b->rank ? (a->rank < b->rank ? -1 : 1) : a->draft - b->draft;
}

/* Most panels are tiny. Sorted by level and shape, their branches can be predicted, and the
 * processor overlaps neighbours, which no longer wait for each other. */
gslg_status packer_end(Packer *p, gslg_error *error) {
  SCRATCH(scratch);
  Task *task = task_of(p);
  Ranked *ranked;
  Index *order;
  ALLOCATE(&scratch, ranked, p->size.panel);
  ALLOCATE(&scratch, order, p->size.panel);
  for (Index d = 0; d < p->size.panel; d++)
    ranked[d] = (Ranked){p->draft[d].rank, d};
  qsort(ranked, p->size.panel, sizeof *ranked, compare_ranks);
  for (Index d = 0; d < p->size.panel; d++)
    order[d] = ranked[d].draft;
  task->size = p->size;
  CARVE(p->slab, task->panel, p->size.panel);
  CARVE(p->slab, task->row, p->size.row);
  CARVE(p->slab, task->value, p->size.value + PANEL_WIDTH);
  assign_slots(p, order);
  write_panels(p, order);
  return GSLG_OK;
}
