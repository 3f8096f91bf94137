/* Every function is specialised for `n`, the numbers in a slot, and for the panel's width `w`. */
#include "linear/sweep.h"

#include <string.h>

/* Bytes between a load and its prefetch. */
enum { AHEAD = 2048 };

#define EACH_VECTOR(k, n) _Pragma("omp simd") for (int k = 0; k < (n); k++)

/* Where a sweep has got to in the task's rows, values and columns. */
typedef struct {
  const Index *row;
  const double *value;
  double *column;
} Cursor;

INLINE int triangle(int w) {
  return w * (w + 1) / 2;
}

INLINE void prefetch(const void *address, int direction) {
  __builtin_prefetch((const char *)address + direction * AHEAD);
}

/* y = L11^-1 y, then each row's slot -= L21 y. */
INLINE void forward_panel(Cursor *at, Index rows, int w, int n, bool is_tile, double *work) {
  double y[PANEL_WIDTH][BLOCK_WIDTH];
  const double *l = at->value;
  prefetch(at->row, 1);
  UNROLL
  for (int j = 0; j < w; j++) {
    EACH_VECTOR(k, n) y[j][k] = at->column[j * n + k];
    if (is_tile)
      continue;
    if (j % 2 == 0)
      prefetch(l, 1);
    UNROLL
    for (int i = 0; i < j; i++)
      EACH_VECTOR(k, n) y[j][k] -= l[i] * y[i][k];
    EACH_VECTOR(k, n) at->column[j * n + k] = y[j][k] *= l[j];
    l += j + 1;
  }
  for (Index r = 0; r < rows; r++, l += w) {
    double *slot = work + (Offset)at->row[r] * n, sum[BLOCK_WIDTH];
    prefetch(l, 1);
    EACH_VECTOR(k, n) sum[k] = l[0] * y[0][k];
    UNROLL
    for (int j = 1; j < w; j++)
      EACH_VECTOR(k, n) sum[k] += l[j] * y[j][k];
    EACH_VECTOR(k, n) slot[k] -= sum[k];
  }
  *at = (Cursor){at->row + rows, l, at->column + w * n};
}

/* x = L11^-T (y - L21^T each row's slot). It reads memory in descending order throughout. */
INLINE void backward_panel(Cursor *at, Index rows, int w, int n, bool is_tile, const double *work) {
  double x[PANEL_WIDTH][BLOCK_WIDTH];
  const double *l = at->value;
  const Index *row = at->row - rows;
  double *column = at->column - w * n;
  prefetch(row, -1);
  UNROLL
  for (int j = 0; j < w; j++)
    EACH_VECTOR(k, n) x[j][k] = column[j * n + k];
  for (Index r = rows - 1; r >= 0; r--) {
    const double *slot = work + (Offset)row[r] * n;
    l -= w;
    prefetch(l, -1);
    UNROLL
    for (int j = 0; j < w; j++)
      EACH_VECTOR(k, n) x[j][k] -= l[j] * slot[k];
  }
  UNROLL
  for (int j = w - 1; j >= 0; j--) {
    if (!is_tile) {
      l -= j + 1;
      if (j % 2 == 0)
        prefetch(l, -1);
      EACH_VECTOR(k, n) x[j][k] *= l[j];
      UNROLL
      for (int i = 0; i < j; i++)
        EACH_VECTOR(k, n) x[i][k] -= l[i] * x[j][k];
    }
    EACH_VECTOR(k, n) column[j * n + k] = x[j][k];
  }
  *at = (Cursor){row, l, column};
}

INLINE void apply_width(Cursor *at, Index rows, int w, int n, bool is_tile, bool forward,
                        double *work) {
  if (forward)
    forward_panel(at, rows, w, n, is_tile, work);
  else
    backward_panel(at, rows, w, n, is_tile, work);
}

INLINE void apply_panel(Cursor *at, Panel p, int n, bool is_tile, bool forward, double *work) {
  switch (p.width) {
  case 1: apply_width(at, p.rows, 1, n, is_tile, forward, work); break;
  case 2: apply_width(at, p.rows, 2, n, is_tile, forward, work); break;
  case 3: apply_width(at, p.rows, 3, n, is_tile, forward, work); break;
  case 4: apply_width(at, p.rows, 4, n, is_tile, forward, work); break;
  case 5: apply_width(at, p.rows, 5, n, is_tile, forward, work); break;
  case 6: apply_width(at, p.rows, 6, n, is_tile, forward, work); break;
  case 7: apply_width(at, p.rows, 7, n, is_tile, forward, work); break;
  default: apply_width(at, p.rows, PANEL_WIDTH, n, is_tile, forward, work);
  }
}

INLINE double *slot_at(const Factor *f, Index slot, int n) {
  return f->work + (Offset)slot * n;
}

INLINE void clear_ghosts(const Factor *f, Index first, Index end, int n) {
  memset(slot_at(f, first, n), 0, (size_t)(end - first) * n * sizeof(double));
}

INLINE void copy_to_ghosts(const Factor *f, Index first, Index end, int n) {
  for (Index s = first; s < end; s++)
    EACH_VECTOR(k, n) slot_at(f, s, n)[k] = slot_at(f, f->home[s], n)[k];
}

INLINE void collect_ghosts(const Factor *f, Index first_feeder, Index end_feeder, int n) {
  for (Index e = first_feeder; e < end_feeder; e++) {
    const double *ghost = slot_at(f, f->feeder[e], n);
    double *home = slot_at(f, f->home[f->feeder[e]], n);
    EACH_VECTOR(k, n) home[k] += ghost[k];
  }
}

INLINE void load_columns(const Factor *f, const Task *task, const Vectors *v, int n) {
  for (Index s = task->slot; s < task->slot + task->columns; s++) {
    const double *b = v->b + (Offset)f->home[s] * (n == 1 ? 1 : f->width);
    if (n == 1 || v->count == n)
      EACH_VECTOR(k, n) slot_at(f, s, n)[k] = b[k];
    else
      EACH_VECTOR(k, n) slot_at(f, s, n)[k] = k < v->count ? b[k] : 0;
  }
}

INLINE void store_columns(const Factor *f, const Task *task, const Vectors *v, int n) {
  for (Index s = task->slot; s < task->slot + task->columns; s++) {
    double *x = v->x + (Offset)f->home[s] * (n == 1 ? 1 : f->width);
    if (n == 1 || v->count == n)
      EACH_VECTOR(k, n) x[k] = slot_at(f, s, n)[k];
    else
      EACH_VECTOR(k, v->count) x[k] = slot_at(f, s, n)[k];
  }
}

INLINE void forward_task(const Factor *f, const Task *task, const Vectors *vectors, int n) {
  const Task *next = task + 1;
  const Index ghosts = task->slot + task->columns;
  if (task->is_tile)
    copy_to_ghosts(f, task->slot, ghosts, n);
  else
    load_columns(f, task, vectors, n);
  collect_ghosts(f, task->feeder[0], task->feeder[1], n);
  clear_ghosts(f, ghosts, next->slot, n);
  Cursor at = {f->row + task->start.row, f->value + task->start.value, slot_at(f, task->slot, n)};
  for (Offset p = task->start.panel; p < next->start.panel; p++)
    apply_panel(&at, f->panel[p], n, task->is_tile, true, f->work);
}

INLINE void backward_task(const Factor *f, const Task *task, const Vectors *vectors, int n) {
  const Task *next = task + 1;
  const Index ghosts = task->slot + task->columns;
  if (task->is_tile)
    clear_ghosts(f, task->slot, ghosts, n);
  collect_ghosts(f, task->feeder[1], next->feeder[0], n);
  copy_to_ghosts(f, ghosts, next->slot, n);
  Cursor at = {f->row + next->start.row, f->value + next->start.value, slot_at(f, ghosts, n)};
  for (Offset p = next->start.panel - 1; p >= task->start.panel; p--)
    apply_panel(&at, f->panel[p], n, task->is_tile, false, f->work);
  if (!task->is_tile)
    store_columns(f, task, vectors, n);
}

static void forward(const Factor *factor, const Task *task, const Vectors *vectors) {
  if (factor->width == 1)
    forward_task(factor, task, vectors, 1);
  else
    forward_task(factor, task, vectors, BLOCK_WIDTH);
}

static void backward(const Factor *factor, const Task *task, const Vectors *vectors) {
  if (factor->width == 1)
    backward_task(factor, task, vectors, 1);
  else
    backward_task(factor, task, vectors, BLOCK_WIDTH);
}

const Sweeps KERNEL(sweeps) = {forward, backward};
