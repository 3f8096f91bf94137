/* Builds a sparse matrix whose pattern is not known beforehand: each patch lists its blocks and
 * sums them into a fragment, and the fragments are then merged in the order of the patches. */
#pragma once

#include "base/slab.h"
#include "linear/sparse.h"

/* One thread's blocks since its last flush. Empty when zeroed. */
typedef struct {
  Pool pool;
  int n;
  Offset lines, line_capacity; /* a line is one row of a block */
  DofIndex *row, *column;      /* n of each for a block */
  double *value;
  Index *page;          /* see Numbering; zero between flushes */
  DofIndex *sum_column; /* the fragment in the making */
  double *sum_value;
  Offset sum_capacity;
} Entries;

/* Some rows of a matrix: row k of `rows` is row[k]. */
typedef struct {
  Sparse rows;
  DofIndex *row;
} Fragment;

/* Adds `weight` times an n x n block. */
gslg_status entries_add(Entries *entries, int n, const DofIndex *rows, const DofIndex *columns,
                        double weight, const double *block, gslg_error *error);

/* Moves the entries, of a matrix of the order `size`, into a zeroed fragment on `slab`. */
gslg_status entries_flush(Entries *entries, DofIndex size, Slab *slab, Fragment *fragment,
                          gslg_error *error);

gslg_status fragments_merge(Index count, const Fragment *fragments, DofIndex rows, Team team,
                            Pool *pool, Sparse *matrix, gslg_error *error);
