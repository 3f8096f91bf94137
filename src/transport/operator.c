#include "transport/operator.h"

#include <string.h>

#include "base/sort.h"

typedef struct Entry {
  uint64_t key; /* the row plus one, then the column; 0 for a free place */
  double value;
} Entry;

static inline void add(Entries *entries, uint64_t key, double value) {
  const size_t mask = ((size_t)1 << entries->bits) - 1;
  size_t at = key * 0x9e3779b97f4a7c15u >> (64 - entries->bits);
  while ((entries->table[at].key != key) & (entries->table[at].key != 0))
    at = (at + 1) & mask;
  entries->count += entries->table[at].key == 0;
  entries->table[at] = (Entry){key, entries->table[at].value + value};
}

static gslg_status grow(Entries *entries, gslg_error *error) {
  Entry *old = entries->table;
  const size_t places = old ? (size_t)1 << entries->bits : 0;
  const int bits = old ? entries->bits + 1 : 12;
  CALLOCATE(&entries->pool, entries->table, (size_t)1 << bits);
  entries->bits = bits;
  entries->count = 0;
  for (size_t at = 0; at < places; at++)
    if (old[at].key)
      add(entries, old[at].key, old[at].value);
  pool_release(&entries->pool, old);
  return GSLG_OK;
}

gslg_status entries_add(Entries *entries, int n, const DofIndex *rows, const DofIndex *columns,
                        double weight, const double *block, gslg_error *error) {
  if (!entries->table || 3 * ((Offset)entries->count + n * n) > (Offset)1 << entries->bits)
    TRY(grow(entries, error));
  Entries local = *entries;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      add(&local, (uint64_t)(rows[i] + 1) << 32 | (uint32_t)columns[j], weight * block[i * n + j]);
  entries->count = local.count;
  return GSLG_OK;
}

/* Empties the table into `found`, and sorts it by way of `order`. */
static gslg_status take_sorted(Entries *entries, Entry *found, Index *order, gslg_error *error) {
  SCRATCH(scratch);
  const Index count = entries->count;
  uint64_t *keys, least[2] = {UINT32_MAX, UINT32_MAX}, widest = 0;
  ALLOCATE(&scratch, keys, count);
  for (size_t at = 0, taken = 0; taken < (size_t)count; at++) {
    found[taken] = entries->table[at];
    taken += found[taken].key != 0;
    entries->table[at] = (Entry){0, 0};
  }
  entries->count = 0;
  /* Short keys spare passes of the sort. */
  for (Index e = 0; e < count; e++) {
    least[0] = MIN(least[0], found[e].key >> 32);
    least[1] = MIN(least[1], (uint32_t)found[e].key);
    widest = MAX(widest, (uint32_t)found[e].key);
  }
  for (Index e = 0; e < count; e++)
    keys[e] = ((found[e].key >> 32) - least[0]) * (widest - least[1] + 1) +
              ((uint32_t)found[e].key - least[1]);
  return sort_by_key(count, keys, order, (Team){1, GSLG_KERNEL_SCALAR}, error);
}

gslg_status entries_flush(Entries *entries, Fragment *fragment, gslg_error *error) {
  SCRATCH(scratch);
  const Index count = entries->count;
  Entry *found;
  Index *order, rows = 0;
  ALLOCATE(&scratch, found, count);
  ALLOCATE(&scratch, order, count);
  TRY(take_sorted(entries, found, order, error));
  for (Index e = 0; e < count; e++)
    rows += e == 0 || found[order[e]].key >> 32 != found[order[e - 1]].key >> 32;
  Sparse *sparse = &fragment->rows;
  ALLOCATE(&fragment->pool, fragment->row, rows);
  CALLOCATE(&fragment->pool, sparse->start, (size_t)rows + 1);
  ALLOCATE(&fragment->pool, sparse->column, count);
  ALLOCATE(&fragment->pool, sparse->value, count);
  for (Index e = 0; e < count; e++) {
    const Entry entry = found[order[e]];
    const DofIndex row = (DofIndex)(entry.key >> 32) - 1;
    if (e == 0 || row != fragment->row[sparse->rows - 1])
      fragment->row[sparse->rows++] = row;
    sparse->start[sparse->rows] = e + 1;
    sparse->column[e] = (DofIndex)(uint32_t)entry.key;
    sparse->value[e] = entry.value;
  }
  return GSLG_OK;
}

/* What is left of one row of a fragment. */
typedef struct {
  const DofIndex *column, *end;
  const double *value;
} Strand;

/* Merges the strands of a row, which it uses up. Writes the entries if `column` is not NULL. */
static Offset merge_row(Strand *strands, const Index *chosen, Offset count, DofIndex *column,
                        double *value) {
  if (count == 1) {
    const Strand *only = &strands[*chosen];
    if (column) {
      memcpy(column, only->column, (only->end - only->column) * sizeof *column);
      memcpy(value, only->value, (only->end - only->column) * sizeof *value);
    }
    return only->end - only->column;
  }
  for (Offset length = 0;; length++) {
    DofIndex next = INT32_MAX;
    for (Offset s = 0; s < count; s++)
      if (strands[chosen[s]].column < strands[chosen[s]].end)
        next = MIN(next, *strands[chosen[s]].column);
    if (next == INT32_MAX)
      return length;
    double sum = 0;
    for (Offset s = 0; s < count; s++) {
      Strand *strand = &strands[chosen[s]];
      if (strand->column < strand->end && *strand->column == next) {
        sum += *strand->value++;
        strand->column++;
      }
    }
    if (column) {
      column[length] = next;
      value[length] = sum;
    }
  }
}

static void lay_strands(Index count, const Fragment *fragments, const Offset *first, int threads,
                        Strand *strands, DofIndex *row) {
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index f = 0; f < count; f++) {
    const Sparse *rows = &fragments[f].rows;
    for (Index k = 0; k < rows->rows; k++) {
      strands[first[f] + k] =
          (Strand){rows->column + rows->start[k], rows->column + rows->start[k + 1],
                   rows->value + rows->start[k]};
      row[first[f] + k] = fragments[f].row[k];
    }
  }
}

gslg_status fragments_merge(Index count, const Fragment *fragments, DofIndex rows, Team team,
                            Pool *pool, Sparse *matrix, gslg_error *error) {
  SCRATCH(scratch);
  const int threads = team_size(team, 8 * (Offset)rows);
  Offset *first;
  ALLOCATE(&scratch, first, (size_t)count + 1);
  for (Index f = 0; f < count; f++)
    first[f + 1] = fragments[f].rows.rows;
  accumulate(count, first);
  Strand *strands;
  DofIndex *row_of_strand;
  Incidence of_row;
  ALLOCATE(&scratch, strands, first[count]);
  ALLOCATE(&scratch, row_of_strand, first[count]);
  lay_strands(count, fragments, first, threads, strands, row_of_strand);
  TRY(incidence_build(&scratch, (Index)first[count], 1, row_of_strand, rows, &of_row, error));

  *matrix = (Sparse){.rows = rows};
  ALLOCATE(pool, matrix->start, (size_t)rows + 1);
  Offset *start = matrix->start;
#pragma omp parallel for num_threads(threads) schedule(static)
  for (DofIndex r = 0; r < rows; r++)
    start[r + 1] = merge_row(strands, of_row.row + of_row.start[r],
                             of_row.start[r + 1] - of_row.start[r], NULL, NULL);
  accumulate(rows, start);
  ALLOCATE(pool, matrix->column, start[rows]);
  ALLOCATE(pool, matrix->value, start[rows]);
  lay_strands(count, fragments, first, threads, strands, row_of_strand);
#pragma omp parallel for num_threads(threads) schedule(static)
  for (DofIndex r = 0; r < rows; r++)
    merge_row(strands, of_row.row + of_row.start[r], of_row.start[r + 1] - of_row.start[r],
              matrix->column + start[r], matrix->value + start[r]);
  return GSLG_OK;
}
