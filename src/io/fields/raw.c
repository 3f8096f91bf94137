#include "io/fields/raw.h"

#include <math.h>

#include "base/text.h"
#include "io/formats/formats.h"

const Array *raw_find_array(const Dataset *dataset, const char *name, Residence residence) {
  for (Index a = 0; a < dataset->array_count; a++)
    if (dataset->arrays[a].residence == residence && strcmp(dataset->arrays[a].name, name) == 0)
      return &dataset->arrays[a];
  return NULL;
}

gslg_status raw_refuse_name(const Dataset *dataset, const char *path, const char *name,
                            gslg_error *error) {
  char names[512] = "none";
  size_t length = 0;
  for (Index a = 0; a < MIN(dataset->array_count, 256) && length < sizeof names; a++) {
    bool listed = false;
    for (Index before = 0; before < a; before++)
      listed |= strcmp(dataset->arrays[before].name, dataset->arrays[a].name) == 0;
    if (!listed)
      length += text_format(names + length, sizeof names - length, "%s'%s'", length ? ", " : "",
                            dataset->arrays[a].name);
  }
  if (name)
    return FAIL(GSLG_BAD_INPUT, "%s: there is no field '%s'; it has %s", path, name, names);
  return FAIL(GSLG_BAD_INPUT, "%s: name the field to use; it has %s", path, names);
}

gslg_status raw_only_name(const Dataset *dataset, const char *path, const char **name,
                          gslg_error *error) {
  const Array *only = NULL;
  bool several = false;
  for (const Array *array = dataset->arrays; array < dataset->arrays + dataset->array_count;
       array++)
    if (!array->incidental) {
      several |= only && strcmp(only->name, array->name) != 0;
      only = array;
    }
  if (!only || several)
    return raw_refuse_name(dataset, path, NULL, error), GSLG_BAD_INPUT;
  *name = only->name;
  return GSLG_OK;
}

static gslg_status allocate_missing(Pool *pool, Offset count, double **values, gslg_error *error) {
  ALLOCATE(pool, *values, count);
  for (Offset k = 0; k < count; k++)
    (*values)[k] = NAN;
  return GSLG_OK;
}

gslg_status raw_allocate(Pool *pool, const Dataset *dataset, Residence residence, bool with_hints,
                         Raw *raw, gslg_error *error) {
  const CellList *cells = &dataset->cells[dataset_dimension(dataset)];
  const Offset width = raw->components;
  if (residence == AT_POINTS || with_hints)
    TRY(allocate_missing(pool, dataset->point_count * width, &raw->points, error));
  if (with_hints)
    TRY(allocate_missing(pool, cells[-1].count * width, &raw->faces, error));
  if (residence == AT_CELLS)
    return allocate_missing(pool, cells->count * width, &raw->cells, error);
  return residence == AT_POINTS
             ? GSLG_OK
             : allocate_missing(pool, cells->start[cells->count] * width, &raw->corners, error);
}

/* `entry` says where each row is in the array; NULL for the row's own number. */
static void copy_rows(const Array *array, Index count, const int64_t *entry, Offset width,
                      double *rows) {
  for (Offset i = 0; i < count; i++) {
    const Offset at = entry ? entry[i] : i;
    for (int k = 0; at < array->entries && k < array->components; k++)
      rows[i * width + k] = array->values[at * array->components + k];
  }
}

static bool is_like(const Array *array, const Array *like) {
  return array->components == like->components && strcmp(array->name, like->name) == 0;
}

/* The partitions of a Gmsh file each have an array for the same step. */
static gslg_status gather_gmsh(const Dataset *dataset, const Array *like, const double *time,
                               int column, Raw *raw, gslg_error *error) {
  LOCAL_CONTENTS(contents);
  const CellList *cells = &dataset->cells[dataset_dimension(dataset)];
  double *const rows[] = {
      [AT_POINTS] = raw->points, [AT_CELLS] = raw->cells, [AT_CELL_CORNERS] = raw->corners};
  TagMap tags = {0};
  Index repeated;
  TRY(contents_open(dataset->gmsh_path, &contents, error));
  TRY(contents_decode(&contents, error));
  if (like->residence != AT_POINTS)
    TRY(tag_map_build(&contents.pool, cells->count, cells->tags, &tags, &repeated, error));
  for (const Array *array = dataset->arrays; array < dataset->arrays + dataset->array_count;
       array++)
    if (is_like(array, like) && rows[array->residence] && (!time || array->time == *time))
      TRY(gmsh_read_array(&contents, dataset, array, &tags, rows[array->residence] + column,
                          raw->components, error));
  return GSLG_OK;
}

gslg_status raw_gather(const Dataset *dataset, const Array *like, const double *time, int column,
                       Raw *raw, gslg_error *error) {
  if (dataset->gmsh_path)
    return gather_gmsh(dataset, like, time, column, raw, error);
  const CellList *cells = &dataset->cells[dataset_dimension(dataset)];
  for (const Array *array = dataset->arrays; array < dataset->arrays + dataset->array_count;
       array++) {
    if (!is_like(array, like))
      continue;
    if (array->residence == AT_POINTS && raw->points)
      copy_rows(array, dataset->point_count, NULL, raw->components, raw->points + column);
    if (array->residence == AT_CELLS && raw->cells)
      copy_rows(array, cells->count, cells->tags, raw->components, raw->cells + column);
    if (array->residence == AT_CELLS && raw->faces)
      copy_rows(array, cells[-1].count, cells[-1].tags, raw->components, raw->faces + column);
  }
  return GSLG_OK;
}
