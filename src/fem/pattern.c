#include "fem/pattern.h"

#include <omp.h>

#include "base/sort.h"

/* A set of unknowns, emptied by moving on to another `owner`. */
typedef struct {
  DofIndex dof, owner;
} Slot;

static size_t slots_for(const Space *space, const Incidence *star, DofIndex row) {
  size_t size = 16;
  while (size < 2 * (size_t)(star->start[row + 1] - star->start[row]) * space->element.nodes)
    size *= 2;
  return size;
}

/* Counts the unknowns of the cells at `row`, and lists them if `column` is not NULL. */
static Offset gather_row(const Space *space, const Incidence *star, DofIndex row, Slot *slots,
                         DofIndex *column) {
  const size_t mask = slots_for(space, star, row) - 1;
  const DofIndex owner = column ? -1 - row : 1 + row;
  Offset count = 0;
  for (Offset s = star->start[row]; s < star->start[row + 1]; s++)
    for (int i = 0; i < space->element.nodes; i++) {
      const DofIndex dof = space_dofs(space, star->row[s])[i];
      size_t at = ((uint64_t)dof * 0x9e3779b97f4a7c15u >> 32) & mask;
      while (slots[at].owner == owner && slots[at].dof != dof)
        at = (at + 1) & mask;
      if (column && slots[at].owner != owner)
        column[count] = dof;
      count += slots[at].owner != owner;
      slots[at] = (Slot){dof, owner};
    }
  return count;
}

gslg_status pattern_build(Pool *pool, const Space *space, Sparse *pattern, gslg_error *error) {
  SCRATCH(scratch);
  const DofIndex rows = space->dof_count;
  const int threads = team_size(space->team, rows);
  Incidence star;
  TRY(incidence_build_on(space->team, &scratch, space->mesh->cell_count, space->element.nodes,
                         space->dofs, rows, &star, error));
  size_t largest = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(max : largest)
  for (DofIndex row = 0; row < rows; row++)
    largest = MAX(largest, slots_for(space, &star, row));
  Slot *slots;
  CALLOCATE(&scratch, slots, largest * threads);
  *pattern = (Sparse){.rows = rows};
  ALLOCATE(pool, pattern->start, (size_t)rows + 1);
  Offset *start = pattern->start;
#pragma omp parallel for num_threads(threads) schedule(static)
  for (DofIndex row = 0; row < rows; row++)
    start[row + 1] = gather_row(space, &star, row, slots + largest * omp_get_thread_num(), NULL);
  accumulate(rows, start);
  ALLOCATE(pool, pattern->column, start[rows]);
#pragma omp parallel for num_threads(threads) schedule(static)
  for (DofIndex row = 0; row < rows; row++) {
    DofIndex *column = pattern->column + start[row];
    sort_indices(gather_row(space, &star, row, slots + largest * omp_get_thread_num(), column),
                 column);
  }
  return GSLG_OK;
}

gslg_status pattern_copy(Pool *pool, const Sparse *like, double scale, Team team, Sparse *matrix,
                         gslg_error *error) {
  const Offset entries = like->start[like->rows];
  const double *from = like->value;
  double *value;
  ALLOCATE(pool, value, entries);
#pragma omp parallel for num_threads(team_size(team, entries)) schedule(static)
  for (Offset e = 0; e < entries; e++)
    value[e] = from ? scale * from[e] : 0;
  *matrix = (Sparse){like->rows, like->start, like->column, value};
  return GSLG_OK;
}

void pattern_zero(const Sparse *matrix, Team team) {
  const Offset entries = matrix->start[matrix->rows];
#pragma omp parallel for num_threads(team_size(team, entries)) schedule(static)
  for (Offset e = 0; e < entries; e++)
    matrix->value[e] = 0;
}

void pattern_sum_rows(const Sparse *matrix, Team team, double *sums) {
#pragma omp parallel for num_threads(team_size(team, matrix->rows)) schedule(static)
  for (DofIndex row = 0; row < matrix->rows; row++) {
    double sum = 0, size = 0;
    for (Offset e = matrix->start[row]; e < matrix->start[row + 1]; e++) {
      sum += matrix->value[e];
      size += fabs(matrix->value[e]);
    }
    sums[row] = fabs(sum) > 1e-14 * size ? sum : 0;
  }
}
