#include "io/series.h"

#include <stdlib.h>

#include "io/dataset_values.h"

/* Files often give their times to six digits. */
static const double TIME_SLACK = 1e-5;

static int by_time(const void *a, const void *b) {
  const Frame *x = a, *y = b;
  return x->time != y->time ? (x->time > y->time) - (x->time < y->time)
                            : (x->step > y->step) - (x->step < y->step);
}

static gslg_status list_collection(Series *series, const Contents *contents, gslg_error *error) {
  CollectionEntry *entries;
  TRY(pvd_parse(contents, &series->pool, &series->frame_count, &entries, error));
  ALLOCATE(&series->pool, series->frames, series->frame_count);
  for (Index f = 0; f < series->frame_count; f++)
    series->frames[f] = (Frame){entries[f].time, entries[f].path, f};
  qsort(series->frames, series->frame_count, sizeof(Frame), by_time);
  return GSLG_OK;
}

static bool belongs(const Series *series, const Array *array) {
  return array->residence == series->residence && array->components == series->components &&
         strcmp(array->name, series->name) == 0;
}

/* The partitions of a Gmsh file each have an array for the same step. */
static gslg_status list_arrays(Series *series, gslg_error *error) {
  const Dataset *dataset = &series->dataset;
  Index count = 0;
  ALLOCATE(&series->pool, series->frames, dataset->array_count);
  for (Index a = 0; a < dataset->array_count; a++)
    if (belongs(series, &dataset->arrays[a]))
      series->frames[count++] =
          (Frame){dataset->arrays[a].time, series->path, dataset->arrays[a].step};
  qsort(series->frames, count, sizeof(Frame), by_time);
  for (Index f = 0; f < count; f++)
    if (f == 0 || by_time(&series->frames[f], &series->frames[series->frame_count - 1]) != 0)
      series->frames[series->frame_count++] = series->frames[f];
  return GSLG_OK;
}

static gslg_status read_first(Series *series, gslg_error *error) {
  LOCAL_CONTENTS(contents);
  TRY(contents_open(series->path, &contents, error));
  TRY(contents_decode(&contents, error));
  series->is_collection = pvd_recognise(&contents);
  if (!series->is_collection)
    return dataset_parse(&contents, &series->dataset, error);
  TRY(list_collection(series, &contents, error));
  for (Index f = 0; f < series->frame_count;
       f++) { /* a missing file should not show only days into a run */
    LOCAL_CONTENTS(listed);
    TRY(contents_open(series->frames[f].path, &listed, error));
  }
  return dataset_read(series->frames[0].path, &series->dataset, error);
}

gslg_status series_open(Series *series, const char *path, const char *name, Team team,
                        gslg_error *error) {
  Dataset *dataset = &series->dataset;
  TRY(pool_copy_text(&series->pool, path, &series->path, error));
  dataset->wants_fields = true;
  dataset->wanted = name;
  TRY(read_first(series, error));
  const char *first = series->is_collection ? series->frames[0].path : path;
  const Array *array;
  TRY(dataset_choose_array(dataset, first, &array, error));
  dataset->wanted = series->name = array->name;
  series->components = array->components;
  series->residence = array->residence;
  if (!series->is_collection)
    TRY(list_arrays(series, error));
  for (Index f = 1; f < series->frame_count; f++)
    if (series->frames[f].time == series->frames[f - 1].time)
      return FAIL(
          GSLG_BAD_INPUT,
          "%s: two frames of '%s' have the time %g; each time needs one frame, in one piece", path,
          series->name, series->frames[f].time);
  TRY(dataset_make_mesh(dataset, first, team, &series->origin, &series->mesh, error));
  const Simplices *cells = &dataset->simplices[series->mesh->dimension];
  Index repeated;
  return dataset->is_gmsh ? tag_map_build(&series->pool, cells->count, cells->tags,
                                          &series->cell_tags, &repeated, error)
                          : GSLG_OK;
}

/* `dataset` is the frame's own, or the first if that is the same file. */
static gslg_status read_gmsh_frame(const Series *series, const Dataset *dataset, const Frame *frame,
                                   Pool *pool, RawValues *raw, gslg_error *error) {
  LOCAL_CONTENTS(contents);
  const int dimension = series->mesh->dimension;
  const Offset count =
      raw->components * (series->residence == AT_POINTS
                             ? dataset->point_count
                             : (Offset)dataset->simplices[dimension].count * (dimension + 1));
  double *values;
  ALLOCATE(pool, values, count);
  for (Offset i = 0; i < count; i++)
    values[i] = NAN;
  raw->values = values;
  raw->residence = series->residence == AT_POINTS ? AT_POINTS : AT_CELL_CORNERS;
  TRY(contents_open(frame->path, &contents, error));
  TRY(contents_decode(&contents, error));
  for (Index a = 0; a < dataset->array_count; a++) {
    const Array *array = &dataset->arrays[a];
    if (belongs(series, array) &&
        (series->is_collection || (array->time == frame->time && array->step == frame->step)))
      TRY(gmsh_read_array(&contents, dataset, array, &series->cell_tags, values, error));
  }
  return GSLG_OK;
}

static bool has_same_grid(const Series *series, const Dataset *other) {
  const Dataset *first = &series->dataset;
  const int dimension = series->mesh->dimension;
  bool same = other->point_count == first->point_count && dataset_dimension(other) == dimension &&
              other->is_gmsh == first->is_gmsh &&
              other->simplices[dimension].count == first->simplices[dimension].count &&
              memcmp(other->simplices[dimension].tags, first->simplices[dimension].tags,
                     first->simplices[dimension].count * sizeof(int64_t)) == 0;
  for (Offset k = 0; same && k < 3 * (Offset)first->point_count; k++)
    same = other->points[k] == first->points[k];
  return same;
}

gslg_status series_read(const Series *series, Index index, double *values, gslg_error *error) {
  SCRATCH(scratch);
  LOCAL_DATASET(own);
  const Frame *frame = &series->frames[index];
  const Dataset *dataset = &series->dataset;
  if (series->is_collection && index > 0) {
    own.wants_fields = true;
    own.wanted = series->name;
    dataset = &own;
    TRY(dataset_read(frame->path, &own, error));
    if (!has_same_grid(series, &own))
      return FAIL(GSLG_BAD_INPUT,
                  "%s: its grid differs from that of %s; a series must keep one mesh", frame->path,
                  series->frames[0].path);
  }
  const Array *array;
  TRY(dataset_choose_array(dataset, frame->path, &array, error));
  if (!belongs(series, array))
    return FAIL(GSLG_BAD_INPUT, "%s: field '%s' is not of the kind that it is in the first frame",
                frame->path, series->name);
  RawValues raw = {array->residence, array->components, array->values};
  if (dataset->is_gmsh)
    TRY(read_gmsh_frame(series, dataset, frame, &scratch, &raw, error));
  return error_locate(error,
                      dataset_values_at_vertices(&series->dataset, &series->origin, series->mesh,
                                                 raw, values, error),
                      "%s: field '%s'", frame->path, series->name);
}

gslg_status series_find(const Series *series, double t, Index *frame, double *part,
                        gslg_error *error) {
  const Frame *frames = series->frames;
  Index low = 0, high = series->frame_count - 1;
  *frame = 0;
  *part = 0;
  if (high == 0)
    return GSLG_OK;
  const double slack = TIME_SLACK * fmin(fmax(fabs(frames[0].time), fabs(frames[high].time)),
                                         frames[high].time - frames[0].time);
  if (!(t >= frames[0].time - slack && t <= frames[high].time + slack))
    return FAIL(GSLG_BAD_INPUT, "%s: t = %g is outside the series, whose times go from %g to %g",
                series->path, t, frames[0].time, frames[high].time);
  while (high - low > 1) {
    const Index middle = low + (high - low) / 2;
    *(frames[middle].time <= t ? &low : &high) = middle;
  }
  *frame = low;
  *part = fmin(fmax((t - frames[low].time) / (frames[high].time - frames[low].time), 0), 1);
  return GSLG_OK;
}

void series_close(Series *series) {
  gslg_mesh_destroy(series->mesh);
  dataset_clear(&series->dataset);
  pool_clear(&series->pool);
}
