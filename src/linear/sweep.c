/* Every function is specialised for `n`, the numbers in a slot, and for the panel's width `w`. */
#include "linear/sweep.h"

#include <string.h>

#include "base/quad.h"

/* Bytes between a load and its prefetch. */
enum { AHEAD = 2048 };

/* A loop with `k` over the numbers in a slot. */
#define EACH_VECTOR(n) _Pragma("omp simd") for (int k = 0; k < (n); k++)

/* Where a sweep has got to in the task's rows, values and columns. */
typedef struct {
  const Index *row;
  const double *value;
  double *column;
} Cursor;

/* The rows of a panel below its triangle. */
typedef struct {
  Index count;
  const Index *slot;
  const double *value;
} Rows;

INLINE int triangle_size(int w) {
  return w * (w + 1) / 2;
}

INLINE void prefetch(const void *address, int direction) {
  __builtin_prefetch((const char *)address + direction * AHEAD);
}

/* A panel's columns of the solution: entry j of vector k is at [j * n + k]. */
typedef double Columns[PANEL_WIDTH * BLOCK_WIDTH];

/* y = L11^-1 y. */
INLINE void forward_triangle(const double *l, int w, int n, Columns y) {
  UNROLLED_FOR (int j = 0; j < w; l += ++j) {
    if (j % 2 == 0)
      prefetch(l, 1);
    UNROLLED_FOR (int i = 0; i < j; i++)
      EACH_VECTOR(n) y[j * n + k] -= l[i] * y[i * n + k];
    EACH_VECTOR(n) y[j * n + k] *= l[j];
  }
}

/* x = L11^-T x. */
INLINE void backward_triangle(const double *triangle, int w, int n, Columns x) {
  UNROLLED_FOR (int j = w - 1; j >= 0; j--) {
    const double *l = triangle + triangle_size(j);
    if (j % 2 == 0)
      prefetch(l, -1);
    EACH_VECTOR(n) x[j * n + k] *= l[j];
    UNROLLED_FOR (int i = 0; i < j; i++)
      EACH_VECTOR(n) x[i * n + k] -= l[i] * x[j * n + k];
  }
}

/* Each row's slot -= L21 y. */
INLINE void forward_rows(Rows rows, int w, int n, const Columns y, double *work) {
  for (Index r = 0; r < rows.count; r++) {
    const double *l = rows.value + (Offset)r * w;
    double *slot = work + (Offset)rows.slot[r] * n, sum[BLOCK_WIDTH];
    prefetch(l, 1);
    EACH_VECTOR(n) sum[k] = l[0] * y[k];
    UNROLLED_FOR (int j = 1; j < w; j++)
      EACH_VECTOR(n) sum[k] += l[j] * y[j * n + k];
    EACH_VECTOR(n) slot[k] -= sum[k];
  }
}

/* x -= L21^T each row's slot. */
INLINE void backward_rows(Rows rows, int w, int n, Columns x, const double *work) {
  for (Index r = rows.count - 1; r >= 0; r--) {
    const double *l = rows.value + (Offset)r * w, *slot = work + (Offset)rows.slot[r] * n;
    prefetch(l, -1);
    UNROLLED_FOR (int j = 0; j < w; j++)
      EACH_VECTOR(n) x[j * n + k] -= l[j] * slot[k];
  }
}

/* The same two for a single vector, with the lanes along the row. Lanes beyond its end hold the
 * next values of the factor, which are finite: they meet a zero in y, and are ignored in x. */
INLINE void forward_rows_by_fours(Rows rows, int w, const Columns y, double *work) {
  const Quad low = {y[0], y[1], y[2], w > 3 ? y[3] : 0};
  const Quad high = {w > 4 ? y[4] : 0, w > 5 ? y[5] : 0, w > 6 ? y[6] : 0, w > 7 ? y[7] : 0};
  for (Index r = 0; r < rows.count; r++) {
    const double *l = rows.value + (Offset)r * w;
    prefetch(l, 1);
    Quad sum = QUAD_AT(l) * low;
    if (w > 4)
      sum += QUAD_AT(l + 4) * high;
    work[rows.slot[r]] -= QUAD_SUM(sum);
  }
}

INLINE void backward_rows_by_fours(Rows rows, int w, Columns x, const double *work) {
  Quad low = {0}, high = {0};
  for (Index r = rows.count - 1; r >= 0; r--) {
    const double *l = rows.value + (Offset)r * w;
    prefetch(l, -1);
    low += QUAD_AT(l) * work[rows.slot[r]];
    if (w > 4)
      high += QUAD_AT(l + 4) * work[rows.slot[r]];
  }
  UNROLLED_FOR (int j = 0; j < w; j++)
    x[j] -= j < 4 ? low[j % 4] : high[j % 4];
}

INLINE bool goes_by_fours(int w, int n) {
  return LANES > 1 && n == 1 && w > 2;
}

INLINE void copy_columns(double *to, const double *from, int w, int n) {
  UNROLLED_FOR (int j = 0; j < w; j++)
    EACH_VECTOR(n) to[j * n + k] = from[j * n + k];
}

INLINE void forward_panel(Cursor *at, Index count, int w, int n, bool is_tile, double *work) {
  const Rows rows = {count, at->row, at->value + (is_tile ? 0 : triangle_size(w))};
  Columns y;
  prefetch(rows.slot, 1);
  copy_columns(y, at->column, w, n);
  if (!is_tile) {
    forward_triangle(at->value, w, n, y);
    copy_columns(at->column, y, w, n);
  }
  if (goes_by_fours(w, n))
    forward_rows_by_fours(rows, w, y, work);
  else
    forward_rows(rows, w, n, y, work);
  *at = (Cursor){rows.slot + count, rows.value + (Offset)count * w, at->column + w * n};
}

/* It reads memory in descending order throughout, which prefetchers can follow. */
INLINE void backward_panel(Cursor *at, Index count, int w, int n, bool is_tile,
                           const double *work) {
  const Rows rows = {count, at->row - count, at->value - (Offset)count * w};
  *at = (Cursor){rows.slot, rows.value - (is_tile ? 0 : triangle_size(w)), at->column - w * n};
  Columns x;
  prefetch(rows.slot, -1);
  copy_columns(x, at->column, w, n);
  if (goes_by_fours(w, n))
    backward_rows_by_fours(rows, w, x, work);
  else
    backward_rows(rows, w, n, x, work);
  if (!is_tile)
    backward_triangle(at->value, w, n, x);
  copy_columns(at->column, x, w, n);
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
    EACH_VECTOR(n) slot_at(f, s, n)[k] = slot_at(f, f->home[s], n)[k];
}

INLINE void collect_ghosts(const Factor *f, Index first_feeder, Index end_feeder, int n) {
  for (Index e = first_feeder; e < end_feeder; e++) {
    const double *ghost = slot_at(f, f->feeder[e], n);
    double *home = slot_at(f, f->home[f->feeder[e]], n);
    EACH_VECTOR(n) home[k] += ghost[k];
  }
}

INLINE void load_columns(const Factor *f, const Task *task, const Vectors *v, int n) {
  for (Index s = task->slot; s < task->slot + task->columns; s++) {
    const double *b = v->b + (Offset)f->home[s] * (n == 1 ? 1 : f->width);
    if (n == 1 || v->count == n)
      EACH_VECTOR(n) slot_at(f, s, n)[k] = b[k];
    else
      EACH_VECTOR(n) slot_at(f, s, n)[k] = k < v->count ? b[k] : 0;
  }
}

INLINE void store_columns(const Factor *f, const Task *task, const Vectors *v, int n) {
  for (Index s = task->slot; s < task->slot + task->columns; s++) {
    double *x = v->x + (Offset)f->home[s] * (n == 1 ? 1 : f->width);
    if (n == 1 || v->count == n)
      EACH_VECTOR(n) x[k] = slot_at(f, s, n)[k];
    else
      EACH_VECTOR(v->count) x[k] = slot_at(f, s, n)[k];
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
  Cursor at = {task->row, task->value, slot_at(f, task->slot, n)};
  for (Offset p = 0; p < task->size.panel; p++)
    apply_panel(&at, task->panel[p], n, task->is_tile, true, f->work);
}

INLINE void backward_task(const Factor *f, const Task *task, const Vectors *vectors, int n) {
  const Task *next = task + 1;
  const Index ghosts = task->slot + task->columns;
  if (task->is_tile)
    clear_ghosts(f, task->slot, ghosts, n);
  collect_ghosts(f, task->feeder[1], next->feeder[0], n);
  copy_to_ghosts(f, ghosts, next->slot, n);
  Cursor at = {task->row + task->size.row, task->value + task->size.value, slot_at(f, ghosts, n)};
  for (Offset p = task->size.panel - 1; p >= 0; p--)
    apply_panel(&at, task->panel[p], n, task->is_tile, false, f->work);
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
