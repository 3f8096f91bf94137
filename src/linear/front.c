#include "linear/front.h"

#include <math.h>
#include <string.h>

#include "linear/factor.h"
#include "linear/tasks.h"

/* The members of a front that is worth sharing; the rows that are kept or left out together; and
 * the stretches of that many in one task. */
enum { LARGE = 512, STRETCH = 32, TASK_STRETCHES = 16 };

Index front_band_width(Index columns, Index side) {
  const Index bands = MAX(1, (columns + side / 2) / side);
  return ((columns - 1) / bands / PANEL_WIDTH + 1) * PANEL_WIDTH;
}

static gslg_status add_bands(Front *front, Index first, Index end, Index width, Index size,
                             gslg_error *error) {
  for (; first < end; first += width) {
    Band *band = &front->band[front->bands++];
    *band = (Band){.first = first, .end = MIN(first + width, end), .matrix.stride = size - first};
    ALLOCATE(&band->pool, band->matrix.value, (Offset)(band->end - first) * band->matrix.stride);
  }
  return GSLG_OK;
}

static void zero_band(const Band *band) {
  memset(band->matrix.value, 0, sizeof(double) * (band->end - band->first) * band->matrix.stride);
}

gslg_status front_start_update(const Node *leaf, Front *front, gslg_error *error) {
  ALLOCATE(&front->pool, front->band, 1);
  TRY(add_bands(front, leaf->columns, node_size(leaf), leaf->rows, node_size(leaf), error));
  if (front->bands > 0)
    zero_band(front->band);
  return GSLG_OK;
}

static void add_matrix(const Tree *tree, const Node *node, const Band *band) {
  const Sparse *a = tree->a;
  for (Index j = band->first; j < MIN(band->end, node->columns); j++) {
    const Index unknown = tree->order[node->first + j];
    for (Offset e = a->start[unknown]; e < a->start[unknown + 1]; e++) {
      const Index place = tree->place[a->column[e]];
      if (place >= node->first + j)
        *band_from(band, node_member(node, place), j).value += a->value[e];
    }
  }
}

/* The child's row r is the member member[r] of the band's front. */
static void add_update(const Node *child, const Front *update, const Index *member,
                       const Band *band) {
  for (const Band *from = update->band + update->pivots; from < update->band + update->bands;
       from++)
    for (Index c = from->first - child->columns; c < from->end - child->columns; c++) {
      if (member[c] < band->first || member[c] >= band->end)
        continue;
      const double *entry = band_from(from, child->columns + c, child->columns + c).value;
      double *column = band_from(band, band->first, member[c]).value;
      for (Index r = c; r < child->rows; r++)
        column[member[r] - band->first] += *entry++;
    }
}

CREATES_TASKS static gslg_status assemble(const Tree *tree, Index k, const Front *fronts,
                                          gslg_error *error) {
  SCRATCH(scratch);
  const Node *nodes = tree->node, *node = &nodes[k];
  Index *members, count = 0;
  for (Index c = node->child; c != NO_NODE; c = nodes[c].sibling)
    count += nodes[c].rows;
  ALLOCATE(&scratch, members, count);
  for (Index c = node->child, at = 0; c != NO_NODE; c = nodes[c].sibling)
    for (Index r = 0; r < nodes[c].rows; r++)
      members[at++] = node_member(node, nodes[c].row[r]);
  const size_t bands = fronts[k].bands;
#pragma omp taskloop grainsize(1) if (node_size(node) > LARGE)
  for (size_t b = 0; b < bands; b++) {
    const Band *band = &fronts[k].band[b];
    zero_band(band);
    add_matrix(tree, node, band);
    for (Index c = node->child, at = 0; c != NO_NODE; at += nodes[c].rows, c = nodes[c].sibling)
      add_update(&nodes[c], &fronts[c], members + at, band);
  }
  return GSLG_OK;
}

/* The elimination of one band. Where mass dominates, most of the rows below it are negligible. */
typedef struct {
  const Band *pivot;
  Index size;
  double *limit; /* for each member, the negligible part of its diagonal in A */
  bool *is_kept; /* for each stretch of the rows below the pivot */
} Elimination;

typedef struct {
  Index first, end;
} Run;

static Index stretch_of(const Elimination *e, Index row) {
  return (row - e->pivot->end) / STRETCH;
}

/* The first run of kept rows from `first` on, cut off at `end`; empty if there is none. */
static Run next_run(const Elimination *e, Index first, Index end) {
  while (first < end && !e->is_kept[stretch_of(e, first)])
    first = e->pivot->end + (stretch_of(e, first) + 1) * STRETCH;
  Index last = first;
  while (last < end && e->is_kept[stretch_of(e, last)])
    last = e->pivot->end + (stretch_of(e, last) + 1) * STRETCH;
  return (Run){MIN(first, end), MIN(last, end)};
}

#define FOR_RUNS(run, e, from, to)                                                                 \
  for (Run run = next_run(e, from, to); (run).first < (run).end; (run) = next_run(e, (run).end, to))

/* Sets the rows to zero if all their entries are negligible, which changes A by just those. */
static bool keep_rows(const Elimination *e, Run rows) {
  const Band *pivot = e->pivot;
  for (Index j = pivot->first; j < pivot->end; j++) {
    const double *entry = band_from(pivot, rows.first, j).value;
    for (Index i = rows.first; i < rows.end; i++)
      if (!(fabs(*entry++) <= MIN(e->limit[i], e->limit[j])))
        return true;
  }
  for (Index j = pivot->first; j < pivot->end; j++)
    memset(band_from(pivot, rows.first, j).value, 0, (rows.end - rows.first) * sizeof(double));
  return false;
}

static void divide_rows(const Elimination *e, Index first, Index end) {
  const Band *pivot = e->pivot;
  for (Index i = first; i < end; i += STRETCH)
    e->is_kept[stretch_of(e, i)] = keep_rows(e, (Run){i, MIN(i + STRETCH, end)});
  FOR_RUNS (rows, e, first, end)
    blas_divide(rows.end - rows.first, pivot->end - pivot->first, pivot->matrix,
                band_from(pivot, rows.first, pivot->first));
}

static void update_band(const Elimination *e, const Band *band) {
  const Band *pivot = e->pivot;
  const int depth = pivot->end - pivot->first;
  FOR_RUNS (columns, e, band->first, band->end) {
    const int width = columns.end - columns.first;
    const Dense beside = band_from(pivot, columns.first, pivot->first);
    blas_add_square(width, depth, -1, beside, band_from(band, columns.first, columns.first));
    FOR_RUNS (rows, e, columns.end, e->size)
      blas_subtract_product(rows.end - rows.first, width, depth,
                            band_from(pivot, rows.first, pivot->first), beside,
                            band_from(band, rows.first, columns.first));
  }
}

CREATES_TASKS static gslg_status eliminate(const Tree *tree, const Node *node, double negligible,
                                           const Front *front, gslg_error *error) {
  SCRATCH(scratch);
  Elimination e = {.size = node_size(node)};
  ALLOCATE(&scratch, e.limit, e.size);
  ALLOCATE(&scratch, e.is_kept, e.size / STRETCH + 1);
  for (Index i = 0; i < e.size; i++)
    e.limit[i] = negligible * sparse_diagonal(tree->a, tree->order[node_place(node, i)]);
  for (int p = 0; p < front->pivots; p++) {
    e.pivot = &front->band[p];
    if (!blas_factorise(e.pivot->end - e.pivot->first, e.pivot->matrix))
      return FAIL(GSLG_BAD_INPUT, NOT_POSITIVE_DEFINITE);
    if (e.pivot->end == e.size) /* Clang 14 takes an empty taskloop for an endless one. */
      break;
#pragma omp taskloop grainsize(1) if (e.size > LARGE)
    for (Index i = e.pivot->end; i < e.size; i += TASK_STRETCHES * STRETCH)
      divide_rows(&e, i, MIN(i + TASK_STRETCHES * STRETCH, e.size));
#pragma omp taskloop grainsize(1) if (e.size > LARGE)
    for (int b = p + 1; b < front->bands; b++)
      update_band(&e, &front->band[b]);
  }
  return GSLG_OK;
}

gslg_status front_factorise(const Tree *tree, Index k, Index side, double negligible, Front *fronts,
                            gslg_error *error) {
  const Node *node = &tree->node[k];
  const Index size = node_size(node);
  Front *front = &fronts[k];
  ALLOCATE(&front->pool, front->band, size / side + 4);
  TRY(add_bands(front, 0, node->columns, front_band_width(node->columns, side), size, error));
  front->pivots = front->bands;
  TRY(add_bands(front, node->columns, size, front_band_width(node->rows, side), size, error));
  TRY(assemble(tree, k, fronts, error));
  for (Index c = node->child; c != NO_NODE; c = tree->node[c].sibling)
    front_clear(&fronts[c]);
  return eliminate(tree, node, negligible, front, error);
}

void front_clear(Front *front) {
  for (int b = 0; b < front->bands; b++)
    pool_clear(&front->band[b].pool);
  pool_clear(&front->pool);
  *front = (Front){0};
}
