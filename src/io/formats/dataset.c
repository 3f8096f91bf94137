#include "io/formats/dataset.h"

#include <math.h>
#include <stdlib.h>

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

gslg_status dataset_reserve(Dataset *dataset, int dimension, Index cells, Offset nodes,
                            gslg_error *error) {
  CellList *list = &dataset->cells[dimension];
  const Offset needed = (Offset)list->count + cells;
  if (dimension == 0 || cells == 0)
    return GSLG_OK;
  if (needed > 4 * (Offset)GSLG_MAX_CELLS)
    return FAIL(GSLG_BAD_INPUT, "the file has %lld cells; the limit is %d", (long long)needed,
                GSLG_MAX_CELLS);
  if (needed > list->capacity) {
    const Offset capacity = MAX(needed, 2 * (Offset)list->capacity);
    RESIZE(&dataset->pool, list->kinds, capacity);
    RESIZE(&dataset->pool, list->start, capacity + 1);
    RESIZE(&dataset->pool, list->tags, capacity);
    list->capacity = (Index)capacity;
    list->start[0] = 0;
  }
  if (list->start[list->count] + nodes > list->node_capacity) {
    const Offset capacity = MAX(list->start[list->count] + nodes, 2 * list->node_capacity);
    RESIZE(&dataset->pool, list->nodes, capacity);
    list->node_capacity = capacity;
  }
  return GSLG_OK;
}

gslg_status dataset_add_run(Dataset *dataset, Runs *runs, Run run, gslg_error *error) {
  if (runs->count > 0) {
    Run *last = &runs->items[runs->count - 1];
    if (last->label == run.label && last->first + last->count == run.first) {
      last->count += run.count;
      return GSLG_OK;
    }
  }
  RESERVE(&dataset->pool, runs->items, runs->capacity, (size_t)runs->count + 1);
  runs->items[runs->count++] = run;
  return GSLG_OK;
}

gslg_status dataset_label(Dataset *dataset, int dimension, Runs *runs, int label, Index count,
                          gslg_error *error) {
  if (dimension == 0 || count == 0)
    return GSLG_OK;
  return dataset_add_run(dataset, runs,
                         (Run){label, dataset->cells[dimension].count - count, count}, error);
}

gslg_status dataset_add_name(Dataset *dataset, LabelName name, gslg_error *error) {
  RESERVE(&dataset->pool, dataset->names, dataset->name_capacity, dataset->name_count + 1);
  dataset->names[dataset->name_count++] = name;
  return GSLG_OK;
}

gslg_status dataset_add_array(Dataset *dataset, Array array, gslg_error *error) {
  RESERVE(&dataset->pool, dataset->arrays, dataset->array_capacity, dataset->array_count + 1);
  dataset->arrays[dataset->array_count++] = array;
  return GSLG_OK;
}

gslg_status dataset_list_array(Dataset *dataset, const char *name, Array like, Scanner *scanner,
                               Array **array, gslg_error *error) {
  Index a = 0;
  while (a < dataset->array_count && (dataset->arrays[a].residence != like.residence ||
                                      strcmp(dataset->arrays[a].name, name) != 0))
    a++;
  if (a == MOST_ARRAYS)
    return scan_fail(scanner, "the file has more than %d arrays", MOST_ARRAYS), GSLG_BAD_INPUT;
  if (a == dataset->array_count) {
    TRY(pool_copy_text(&dataset->pool, name, &like.name, error));
    TRY(dataset_add_array(dataset, like, error));
  }
  *array = &dataset->arrays[a];
  return GSLG_OK;
}

gslg_status dataset_fill_array(Dataset *dataset, Array *array, Offset first, Offset count,
                               const double *values, gslg_error *error) {
  const Offset components = array->components, end = first + count;
  if (end > array->capacity || !array->values) {
    RESIZE(&dataset->pool, array->values, (first + end) * components);
    array->capacity = first + end;
  }
  for (Offset k = array->entries * components; k < first * components; k++)
    array->values[k] = NAN;
  memcpy(array->values + first * components, values, count * components * sizeof *values);
  array->entries = MAX(array->entries, end);
  return GSLG_OK;
}

static int by_value(const void *a, const void *b) {
  const double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

void dataset_sort_times(Dataset *dataset) {
  const Index count = dataset->time_count;
  if (count == 0)
    return;
  qsort(dataset->times, count, sizeof(double), by_value);
  dataset->time_count = 1;
  for (Index k = 1; k < count; k++)
    if (dataset->times[k] != dataset->times[dataset->time_count - 1])
      dataset->times[dataset->time_count++] = dataset->times[k];
}

int dataset_dimension(const Dataset *dataset) {
  int dimension = 3;
  while (dimension > 0 && dataset->cells[dimension].count == 0)
    dimension--;
  return dimension;
}

void dataset_clear(Dataset *dataset) {
  pool_clear(&dataset->pool);
}
