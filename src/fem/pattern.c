#include "fem/pattern.h"

#include <omp.h>

#include "base/incidence.h"
#include "base/sort.h"

/* In a set of unknowns: the owner of the set, and below that an unknown. Moving on to another owner
 * empties the set. */
typedef uint64_t Slot;

/* Unknowns near each other have near numbers, and so seldom collide in a table of this size. */
enum { FEWEST_SLOTS = 1024 };

static size_t slots_for(const Space *space, const Incidence *star, DofIndex row) {
  size_t size = FEWEST_SLOTS;
  while (size < 2 * (size_t)(star->start[row + 1] - star->start[row]) * space->element.nodes)
    size *= 2;
  return size;
}

/* Adds an unknown, and returns whether it is new. The only branch is for a collision. */
static inline bool insert(Slot *slots, size_t mask, Slot key) {
  size_t at = key & mask;
  while (__builtin_expect((slots[at] ^ key) - 1 < UINT32_MAX, 0))
    at = (at + 0x9e3779b1u) & mask;
  const bool is_new = slots[at] != key;
  slots[at] = key;
  return is_new;
}

/* Counts the unknowns of the cells at `row`. If `list` is not NULL, lists them there, and may
 * overwrite one place more. */
INLINE Offset gather_row(const Space *space, const Incidence *star, DofIndex row, Slot *slots,
                         DofIndex *list) {
  const size_t mask = slots_for(space, star, row) - 1;
  const Slot owner = (Slot)(uint32_t)(list ? -1 - row : 1 + row) << 32;
  const int n = space->element.nodes;
  Offset count = 0;
  for (Offset s = star->start[row], end = star->start[row + 1]; s < end; s++) {
    const DofIndex *dofs = space_dofs(space, star->row[s]);
    for (int i = 0; i < n; i++) {
      if (list)
        list[count] = dofs[i];
      count += insert(slots, mask, owner | (uint32_t)dofs[i]);
    }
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
  DofIndex *lists;
  CALLOCATE(&scratch, slots, largest * threads);
  ALLOCATE(&scratch, lists, largest * threads);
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
    const size_t own = largest * omp_get_thread_num();
    sort_into(gather_row(space, &star, row, slots + own, lists + own), lists + own,
              pattern->column + start[row]);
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
