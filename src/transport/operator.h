/* Builds a sparse matrix whose pattern is not known beforehand: each patch sums its entries in a
 * table and leaves a fragment, and the fragments are then merged in the order of the patches. */
#pragma once

#include "linear/sparse.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  struct Entry *table;
  int bits; /* the table has 2^bits places */
  Index count;
} Entries;

/* Some rows of a matrix: row k of `rows` is row[k]. */
typedef struct {
  Pool pool;
  Sparse rows;
  DofIndex *row;
} Fragment;

/* Adds `weight` times an n x n block. */
gslg_status entries_add(Entries *entries, int n, const DofIndex *rows, const DofIndex *columns,
                        double weight, const double *block, gslg_error *error);

/* Moves the entries into a zeroed fragment. */
gslg_status entries_flush(Entries *entries, Fragment *fragment, gslg_error *error);

gslg_status fragments_merge(Index count, const Fragment *fragments, DofIndex rows, Team team,
                            Pool *pool, Sparse *matrix, gslg_error *error);
