#include "linear/coarsen.h"

#include <math.h>

#include "linear/algebra.h"
#include "linear/product.h"

/* A coupling is strong if it is negative and at least this part of the most negative in its row. */
static const double STRENGTH = 0.25;
/* 4 / (3 rho), where rho = 2 bounds the spectrum of a diagonally scaled M-matrix. */
static const double DAMPING = 2.0 / 3;

enum { NONE = -1 };

/* Writes row i of S = I - DAMPING D^-1 F, if `column` is not NULL, and returns its length. F has
 * the strong couplings of A, and the diagonal D that gives it the row sums of A. */
static Index smoother_row(const Sparse *a, Index i, Index *column, double *value) {
  double sum = 0, lowest = 0, strong_sum = 0;
  for (Offset e = a->start[i]; e < a->start[i + 1]; e++) {
    sum += a->value[e];
    lowest = a->column[e] == i ? lowest : MIN(lowest, a->value[e]);
  }
  Index length = 0;
  for (Offset e = a->start[i]; e < a->start[i + 1]; e++) {
    const bool diagonal = a->column[e] == i;
    if (!diagonal && !(a->value[e] < STRENGTH * lowest))
      continue;
    strong_sum -= diagonal ? 0 : a->value[e];
    if (column) {
      column[length] = a->column[e];
      value[length] = a->value[e];
    }
    length++;
  }
  for (Index k = 0; column && k < length; k++)
    value[k] = column[k] == i ? 1 - DAMPING : -DAMPING * value[k] / (strong_sum + fmax(sum, 0));
  return length;
}

static gslg_status make_smoother(const Sparse *a, Team team, Pool *pool, Sparse *s,
                                 gslg_error *error) {
  s->rows = a->rows;
  ALLOCATE(pool, s->start, (Offset)a->rows + 1);
#pragma omp parallel for num_threads(product_threads(a, 1, team)) schedule(static)
  for (Index i = 0; i < a->rows; i++)
    s->start[i + 1] = smoother_row(a, i, NULL, NULL);
  TRY(algebra_allocate_rows(pool, s, error));
#pragma omp parallel for num_threads(product_threads(a, 1, team)) schedule(static)
  for (Index i = 0; i < a->rows; i++)
    smoother_row(a, i, s->column + s->start[i], s->value + s->start[i]);
  return GSLG_OK;
}

/* Makes an aggregate of each row whose strong neighbours are all free, with them. Returns their
 * number. Rows without strong neighbours, such as Dirichlet rows, are left to the smoother. */
static Index seed_aggregates(const Sparse *s, Index *aggregate) {
  Index count = 0;
  for (Index i = 0; i < s->rows; i++)
    aggregate[i] = NONE;
  for (Index i = 0; i < s->rows; i++) {
    bool all_free = s->start[i + 1] - s->start[i] > 1;
    for (Offset e = s->start[i]; all_free && e < s->start[i + 1]; e++)
      all_free = aggregate[s->column[e]] == NONE;
    for (Offset e = s->start[i]; all_free && e < s->start[i + 1]; e++)
      aggregate[s->column[e]] = count;
    count += all_free;
  }
  return count;
}

/* The aggregate of row i, or else that of its strongest neighbour that has one. */
static Index nearest_aggregate(const Sparse *s, const Index *aggregate, Index i) {
  if (aggregate[i] != NONE)
    return aggregate[i];
  Index nearest = NONE;
  double strongest = 0;
  for (Offset e = s->start[i]; e < s->start[i + 1]; e++)
    if (aggregate[s->column[e]] != NONE && s->value[e] > strongest) {
      strongest = s->value[e];
      nearest = aggregate[s->column[e]];
    }
  return nearest;
}

/* T_ic = 1 if row i is in aggregate c. */
static gslg_status make_membership(const Sparse *s, Pool *pool, Sparse *t, Index *aggregates,
                                   gslg_error *error) {
  Index *aggregate;
  ALLOCATE(pool, aggregate, s->rows);
  *aggregates = seed_aggregates(s, aggregate);
  t->rows = s->rows;
  ALLOCATE(pool, t->start, (Offset)s->rows + 1);
  ALLOCATE(pool, t->column, s->rows);
  ALLOCATE(pool, t->value, s->rows);
  t->start[0] = 0;
  for (Index i = 0; i < s->rows; i++) {
    t->column[t->start[i]] = nearest_aggregate(s, aggregate, i);
    t->value[t->start[i]] = 1;
    t->start[i + 1] = t->start[i] + (t->column[t->start[i]] != NONE);
  }
  return GSLG_OK;
}

/* P = S T. */
static gslg_status make_prolongation(const Sparse *a, Team team, Pool *pool, Sparse *p,
                                     Index *aggregates, gslg_error *error) {
  SCRATCH(scratch);
  Sparse s, t;
  TRY(make_smoother(a, team, &scratch, &s, error));
  TRY(make_membership(&s, &scratch, &t, aggregates, error));
  return algebra_multiply(&s, &t, *aggregates, team, pool, p, error);
}

gslg_status coarsen(const Sparse *a, Team team, Pool *pool, Coarsening *coarse, gslg_error *error) {
  SCRATCH(scratch);
  Index aggregates;
  Sparse ap;
  TRY(make_prolongation(a, team, pool, &coarse->prolongation, &aggregates, error));
  TRY(algebra_transpose(&coarse->prolongation, aggregates, pool, &coarse->restriction, error));
  TRY(algebra_multiply(a, &coarse->prolongation, aggregates, team, &scratch, &ap, error));
  return algebra_multiply(&coarse->restriction, &ap, aggregates, team, pool, &coarse->matrix,
                          error);
}
