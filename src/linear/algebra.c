#include "linear/algebra.h"

#include <omp.h>
#include <string.h>

#include "base/incidence.h"
#include "linear/product.h"

gslg_status algebra_allocate_rows(Pool *pool, Sparse *a, gslg_error *error) {
  accumulate(a->rows, a->start);
  ALLOCATE(pool, a->column, a->start[a->rows]);
  ALLOCATE(pool, a->value, a->start[a->rows]);
  return GSLG_OK;
}

gslg_status algebra_transpose(const Sparse *a, Index columns, Pool *pool, Sparse *t,
                              gslg_error *error) {
  t->rows = columns;
  CALLOCATE(pool, t->start, (Offset)columns + 1);
  for (Offset e = 0; e < a->start[a->rows]; e++)
    t->start[a->column[e] + 1]++;
  TRY(algebra_allocate_rows(pool, t, error));
  for (Index i = 0; i < a->rows; i++)
    for (Offset e = a->start[i]; e < a->start[i + 1]; e++) {
      const Offset at = t->start[a->column[e]]++;
      t->column[at] = i;
      t->value[at] = a->value[e];
    }
  /* Filling has moved each row's start on to the next row's. */
  memmove(t->start + 1, t->start, columns * sizeof *t->start);
  t->start[0] = 0;
  return GSLG_OK;
}

/* A thread's dense row. `seen` is 1 + the last row of C that had this column. */
typedef struct {
  Index seen;
  double sum;
} Accumulator;

static void insert_ascending(Index *list, Index length, Index item) {
  for (; length > 0 && list[length - 1] > item; length--)
    list[length] = list[length - 1];
  list[length] = item;
}

/* Sums row i of AB in `dense`, lists its columns if `column` is not NULL, and counts them. */
static Index multiply_row(const Sparse *a, const Sparse *b, Index i, Accumulator *dense,
                          Index *column) {
  Index length = 0;
  for (Offset e = a->start[i]; e < a->start[i + 1]; e++)
    for (Offset f = b->start[a->column[e]]; f < b->start[a->column[e] + 1]; f++) {
      Accumulator *entry = &dense[b->column[f]];
      if (entry->seen != i + 1) {
        *entry = (Accumulator){i + 1, 0};
        if (column)
          insert_ascending(column, length, b->column[f]);
        length++;
      }
      entry->sum += a->value[e] * b->value[f];
    }
  return length;
}

/* Counts the rows of C, or fills them once it has its entries. */
static gslg_status multiply_rows(const Sparse *a, const Sparse *b, Index columns, int threads,
                                 const Sparse *c, gslg_error *error) {
  SCRATCH(scratch);
  Accumulator *all;
  CALLOCATE(&scratch, all, (Offset)columns * threads);
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index i = 0; i < a->rows; i++) {
    Accumulator *dense = all + (Offset)columns * omp_get_thread_num();
    if (!c->column) {
      c->start[i + 1] = multiply_row(a, b, i, dense, NULL);
      continue;
    }
    multiply_row(a, b, i, dense, c->column + c->start[i]);
    for (Offset e = c->start[i]; e < c->start[i + 1]; e++)
      c->value[e] = dense[c->column[e]].sum;
  }
  return GSLG_OK;
}

gslg_status algebra_multiply(const Sparse *a, const Sparse *b, Index columns, Team team, Pool *pool,
                             Sparse *c, gslg_error *error) {
  const int threads = product_threads(a, 1, team);
  *c = (Sparse){.rows = a->rows};
  ALLOCATE(pool, c->start, (Offset)a->rows + 1);
  TRY(multiply_rows(a, b, columns, threads, c, error));
  TRY(algebra_allocate_rows(pool, c, error));
  return multiply_rows(a, b, columns, threads, c, error);
}
