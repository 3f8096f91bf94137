#include "transport/operator.h"

#include <endian.h>
#include <string.h>

#include "base/incidence.h"
#include "base/sort.h"

static gslg_status make_room(Entries *entries, gslg_error *error) {
  const Offset room = 2 * (entries->lines + entries->n);
  if (room > INT32_MAX)
    return FAIL(GSLG_NO_MEMORY, "the operator is too large to store; use cache: off");
  RESIZE(&entries->pool, entries->row, room);
  RESIZE(&entries->pool, entries->column, room);
  RESIZE(&entries->pool, entries->value, room * entries->n);
  entries->line_capacity = room;
  return GSLG_OK;
}

gslg_status entries_add(Entries *entries, int n, const DofIndex *rows, const DofIndex *columns,
                        double weight, const double *block, gslg_error *error) {
  const Offset line = entries->lines;
  entries->n = n;
  if (line + n > entries->line_capacity)
    TRY(make_room(entries, error));
  for (int i = 0; i < n; i++) {
    entries->row[line + i] = rows[i];
    entries->column[line + i] = columns[i];
  }
  for (int e = 0; e < n * n; e++)
    entries->value[line * n + e] = weight * block[e];
  entries->lines += n;
  return GSLG_OK;
}

/* A patch meets few pages of consecutive unknowns. Put side by side, those give the unknowns small
 * numbers of the same order, so a row is summed in a dense array, and comes out sorted. */
enum { PAGE = 64 };

/* Lines between a prefetch and their use. */
enum { AHEAD = 16 };

typedef struct {
  Index pages;
  Index *page; /* ascending */
} Numbering;

static DofIndex dof_of(Numbering numbering, uint32_t number) {
  return numbering.page[number / PAGE] * PAGE + (DofIndex)(number % PAGE);
}

/* Replaces the unknowns of the blocks by their numbers. */
static void renumber(const Entries *entries, Numbering *numbering) {
  uint32_t *const lists[] = {(uint32_t *)entries->row, (uint32_t *)entries->column};
  for (size_t l = 0; l < LENGTH(lists); l++)
    for (Offset k = 0; k < entries->lines; k++)
      if (!entries->page[lists[l][k] / PAGE]) {
        entries->page[lists[l][k] / PAGE] = 1;
        numbering->page[numbering->pages++] = (Index)(lists[l][k] / PAGE);
      }
  sort_indices(numbering->pages, numbering->page);
  for (Index p = 0; p < numbering->pages; p++)
    entries->page[numbering->page[p]] = p;
  for (size_t l = 0; l < LENGTH(lists); l++)
    for (Offset k = 0; k < entries->lines; k++)
      lists[l][k] = entries->page[lists[l][k] / PAGE] * PAGE + lists[l][k] % PAGE;
  for (Index p = 0; p < numbering->pages; p++)
    entries->page[numbering->page[p]] = 0;
}

/* One row, by number: the sums, which are in use, and which pages are. Flags are bytes because
 * setting a bit would wait for the bit before. All is zero between rows. */
typedef struct {
  double *sum;
  bool *numbers, *pages;
} Accumulator;

/* A patch's lines outgrow the caches, and its rows jump about in them. */
static void prefetch_line(const Entries *entries, Offset line) {
  const double *value = entries->value + line * entries->n;
  __builtin_prefetch(value);
  __builtin_prefetch(value + entries->n - 1);
  __builtin_prefetch(entries->column + line);
}

static void add_line(Accumulator row, const Entries *entries, uint32_t line) {
  const uint32_t n = entries->n, *column = (const uint32_t *)entries->column + line - line % n;
  const double *value = entries->value + (Offset)line * n;
  for (uint32_t j = 0; j < n; j++) {
    const uint32_t number = column[j];
    row.sum[number] += value[j];
    row.numbers[number] = row.pages[number / PAGE] = true;
  }
}

/* Clears 64 flags, and returns them as bits. The product gathers eight at a time. */
static uint64_t take_flags(bool *flags) {
  uint64_t bits = 0;
  for (int k = 0; k < PAGE; k += 8) {
    uint64_t eight;
    memcpy(&eight, flags + k, sizeof eight);
    bits |= le64toh(eight) * 0x0102040810204080u >> 56 << k;
  }
  memset(flags, 0, PAGE);
  return bits;
}

/* Appends the row to the sums, from place `at` on, and returns where it ends. */
static Offset take_row(Accumulator row, Numbering numbering, const Entries *entries, Offset at) {
  for (Index first = 0; first < numbering.pages; first += PAGE)
    for (uint64_t pages = take_flags(row.pages + first); pages; pages &= pages - 1) {
      const uint32_t page = (first + __builtin_ctzll(pages)) * PAGE;
      for (uint64_t numbers = take_flags(row.numbers + page); numbers;
           numbers &= numbers - 1, at++) {
        const uint32_t number = page + __builtin_ctzll(numbers);
        entries->sum_column[at] = dof_of(numbering, number);
        entries->sum_value[at] = row.sum[number];
        row.sum[number] = 0;
      }
    }
  return at;
}

static gslg_status sum_rows(Entries *entries, Numbering numbering, Slab *slab, Fragment *fragment,
                            gslg_error *error) {
  SCRATCH(scratch);
  const Index numbers = numbering.pages * PAGE;
  Incidence lines;
  Accumulator row;
  TRY(incidence_build(&scratch, (Index)entries->lines, 1, entries->row, numbers, &lines, error));
  CALLOCATE(&scratch, row.sum, numbers);
  CALLOCATE(&scratch, row.numbers, numbers);
  CALLOCATE(&scratch, row.pages, numbering.pages + PAGE);
  Index rows = 0;
  for (Index r = 0; r < numbers; r++)
    rows += lines.start[r + 1] > lines.start[r];
  Sparse *sparse = &fragment->rows;
  CARVE(slab, fragment->row, rows);
  CARVE(slab, sparse->start, rows + 1);
  sparse->start[0] = 0;
  for (Index r = 0; r < numbers; r++) {
    if (lines.start[r + 1] == lines.start[r])
      continue;
    const Offset at = sparse->start[sparse->rows];
    if (at + numbers > entries->sum_capacity) {
      RESIZE(&entries->pool, entries->sum_column, 2 * (at + numbers));
      RESIZE(&entries->pool, entries->sum_value, 2 * (at + numbers));
      entries->sum_capacity = 2 * (at + numbers);
    }
    for (Offset k = lines.start[r]; k < lines.start[r + 1]; k++) {
      prefetch_line(entries, lines.row[MIN(k + AHEAD, entries->lines - 1)]);
      add_line(row, entries, lines.row[k]);
    }
    fragment->row[sparse->rows++] = dof_of(numbering, r);
    sparse->start[sparse->rows] = take_row(row, numbering, entries, at);
  }
  return GSLG_OK;
}

gslg_status entries_flush(Entries *entries, DofIndex size, Slab *slab, Fragment *fragment,
                          gslg_error *error) {
  if (entries->lines == 0)
    return GSLG_OK;
  SCRATCH(scratch);
  Numbering numbering = {0};
  if (!entries->page)
    CALLOCATE(&entries->pool, entries->page, size / PAGE + 1);
  ALLOCATE(&scratch, numbering.page, MIN(size / PAGE + 1, 2 * entries->lines));
  renumber(entries, &numbering);
  const gslg_status status = sum_rows(entries, numbering, slab, fragment, error);
  entries->lines = 0;
  TRY(status);
  Sparse *sparse = &fragment->rows;
  const Offset count = sparse->start[sparse->rows];
  CARVE(slab, sparse->column, count);
  CARVE(slab, sparse->value, count);
  memcpy(sparse->column, entries->sum_column, count * sizeof *sparse->column);
  memcpy(sparse->value, entries->sum_value, count * sizeof *sparse->value);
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
  TRY(incidence_build_on(team, &scratch, (Index)first[count], 1, row_of_strand, rows, &of_row,
                         error));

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
