#include "linear/front.h"

#include <string.h>

#include "linear/factor.h"

/* The members of a front that is worth sharing, and the rows in one task of a division. */
enum { LARGE = 512, TASK_ROWS = 512 };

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

static gslg_status assemble(const Tree *tree, Index k, const Front *fronts, gslg_error *error) {
  SCRATCH(scratch);
  const Node *nodes = tree->node, *node = &nodes[k];
  Index *members, count = 0;
  for (Index c = node->child; c != NO_NODE; c = nodes[c].sibling)
    count += nodes[c].rows;
  ALLOCATE(&scratch, members, count);
  for (Index c = node->child, at = 0; c != NO_NODE; c = nodes[c].sibling)
    for (Index r = 0; r < nodes[c].rows; r++)
      members[at++] = node_member(node, nodes[c].row[r]);
#pragma omp taskloop grainsize(1) if (node_size(node) > LARGE)
  for (int b = 0; b < fronts[k].bands; b++) {
    const Band *band = &fronts[k].band[b];
    zero_band(band);
    add_matrix(tree, node, band);
    for (Index c = node->child, at = 0; c != NO_NODE; at += nodes[c].rows, c = nodes[c].sibling)
      add_update(&nodes[c], &fronts[c], members + at, band);
  }
  return GSLG_OK;
}

static void update_band(const Band *pivot, const Band *band, Index size) {
  const int depth = pivot->end - pivot->first, width = band->end - band->first;
  const Dense beside = band_from(pivot, band->first, pivot->first);
  blas_add_square(width, depth, -1, beside, band->matrix);
  if (band->end < size)
    blas_subtract_product(size - band->end, width, depth, dense_from(beside, width, 0), beside,
                          dense_from(band->matrix, width, 0));
}

static bool eliminate(const Front *front, int p, Index size) {
  const Band *pivot = &front->band[p];
  const int width = pivot->end - pivot->first;
  if (!blas_factorise(width, pivot->matrix))
    return false;
#pragma omp taskloop grainsize(1) if (size > LARGE)
  for (Index i = pivot->end; i < size; i += TASK_ROWS)
    blas_divide(MIN(TASK_ROWS, size - i), width, pivot->matrix, band_from(pivot, i, pivot->first));
#pragma omp taskloop grainsize(1) if (size > LARGE)
  for (int b = p + 1; b < front->bands; b++)
    update_band(pivot, &front->band[b], size);
  return true;
}

gslg_status front_factorise(const Tree *tree, Index k, Index side, Front *fronts,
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
  for (int p = 0; p < front->pivots; p++)
    if (!eliminate(front, p, size))
      return FAIL(GSLG_BAD_INPUT, NOT_POSITIVE_DEFINITE);
  return GSLG_OK;
}

void front_clear(Front *front) {
  for (int b = 0; b < front->bands; b++)
    pool_clear(&front->band[b].pool);
  pool_clear(&front->pool);
  *front = (Front){0};
}
