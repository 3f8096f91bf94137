#include "io/formats/dataset.h"

#include "gslg/mesh.h"

enum { MOST_POINTS = 10 * GSLG_MAX_CELLS / 2 };

gslg_status dataset_add_points(Dataset *dataset, Index count, double **points, gslg_error *error) {
  const Offset needed = (Offset)dataset->point_count + count;
  if (needed > MOST_POINTS)
    return FAIL(GSLG_BAD_INPUT, "the file has more than %d points", MOST_POINTS);
  if (needed > dataset->point_capacity || !dataset->points) {
    const Offset capacity = MAX(needed, 2 * (Offset)dataset->point_capacity);
    RESIZE(&dataset->pool, dataset->points, 3 * capacity);
    dataset->point_capacity = (Index)capacity;
  }
  *points = dataset->points + 3 * (Offset)dataset->point_count;
  dataset->point_count += count;
  return GSLG_OK;
}

gslg_status dataset_reserve(Dataset *dataset, int dimension, Index count, gslg_error *error) {
  Simplices *simplices = &dataset->simplices[dimension];
  const Offset needed = (Offset)simplices->count + count;
  if (dimension == 0 || needed <= simplices->capacity)
    return GSLG_OK;
  if (needed > 4 * (Offset)GSLG_MAX_CELLS)
    return FAIL(GSLG_BAD_INPUT, "the file has %lld cells; the limit is %d", (long long)needed,
                GSLG_MAX_CELLS);
  const Offset capacity = MAX(needed, 2 * (Offset)simplices->capacity);
  RESIZE(&dataset->pool, simplices->corners, capacity * (dimension + 1));
  RESIZE(&dataset->pool, simplices->tags, capacity);
  simplices->capacity = (Index)capacity;
  return GSLG_OK;
}

gslg_status dataset_label(Dataset *dataset, int dimension, Runs *runs, int label, Index count,
                          gslg_error *error) {
  const Index first = dataset->simplices[dimension].count - count;
  if (dimension == 0 || count == 0)
    return GSLG_OK;
  if (runs->count > 0) {
    Run *last = &runs->items[runs->count - 1];
    if (last->label == label && last->first + last->count == first) {
      last->count += count;
      return GSLG_OK;
    }
  }
  RESERVE(&dataset->pool, runs->items, runs->capacity, (size_t)runs->count + 1);
  runs->items[runs->count++] = (Run){label, first, count};
  return GSLG_OK;
}

void dataset_note_foreign(Dataset *dataset, const Scanner *scanner, int dimension,
                          const char *kind) {
  if (dimension <= dataset->foreign_dimension || !ok(scanner))
    return;
  Scanner aside = *scanner;
  aside.error = &dataset->foreign_refusal;
  dataset->foreign_dimension = dimension;
  scan_fail(&aside,
            "the mesh has a %s, and gslg takes only triangles and tetrahedra; mesh it with those",
            kind);
}

gslg_status dataset_add_array(Dataset *dataset, Array array, gslg_error *error) {
  RESERVE(&dataset->pool, dataset->arrays, dataset->array_capacity, dataset->array_count + 1);
  dataset->arrays[dataset->array_count++] = array;
  return GSLG_OK;
}

int dataset_dimension(const Dataset *dataset) {
  int dimension = 3;
  while (dimension > 0 && dataset->simplices[dimension].count == 0)
    dimension--;
  return dimension;
}

void dataset_clear(Dataset *dataset) {
  pool_clear(&dataset->pool);
}
