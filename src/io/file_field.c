/* Fields from files: linear on each cell of the file's own mesh, and between its times. */
#include "base/hash.h"
#include "field/field.h"
#include "gslg/machine.h"
#include "io/fields/cache.h"
#include "io/series.h"
#include "mesh/locator.h"
#include "mesh/simplex.h"

enum { RUN = 256 };

/* Frames may take this part of the free memory, and at most these bytes. */
static const double CACHE_SHARE = 0.125, CACHE_BYTES = 0x1p31;

typedef struct {
  Series series;
  FrameCache cache;
  const double *steady; /* the only frame, which needs no lock; NULL for a series */
  Locator locator;
} FileField;

/* Two meshes of one curved boundary differ by a part of a cell; a wider gap is a mistake. */
static bool is_near(const Mesh *mesh, const Location *location) {
  const Simplex simplex = simplex_of_cell(mesh, location->cell);
  const Box box = box_around(mesh->dimension, MAX_CORNERS, simplex.corner),
            bounds = mesh_bounds(mesh);
  return location->distance <=
         fmax(fmin(box_width(&box), box_width(&bounds) / 8) / 2, 1e-3 * box_width(&bounds));
}

static void point_of(const Sampler *sampler, Offset p, double xyz[3]) {
  for (int k = 0; k < 3; k++)
    xyz[k] = sampler->points.coordinate[k][p];
}

/* `last` is the cell of the point before. A point that is not finite is in cell -1. */
static Location locate(const Sampler *sampler, Offset p, CellIndex last) {
  const Locator *locator = &((const FileField *)sampler->field->state)->locator;
  Index *hint = sampler->points.hint;
  double xyz[3], point[MAX_DIMENSION];
  point_of(sampler, p, xyz);
  if (!(fabs(xyz[0]) + fabs(xyz[1]) + fabs(xyz[2]) < 1e100))
    return (Location){.cell = -1, .distance = INFINITY};
  mesh_from_space(locator->mesh, xyz, point);
  if (!hint)
    return locator_find_near(locator, last, point);
  const Location location = locator_follow(locator, hint[p] < 0 ? last : hint[p], point);
  hint[p] = location.cell;
  return location;
}

static gslg_status refuse_stray(const Sampler *sampler, Offset p, gslg_error *error) {
  const FileField *file = sampler->field->state;
  double xyz[3];
  point_of(sampler, p, xyz);
  return field_locate(sampler->field,
                      FAIL(GSLG_BAD_INPUT,
                           "%s: its mesh does not reach the point %s; the data must cover the "
                           "whole domain, in the same units",
                           file->series.path, phrase_point(3, xyz).text),
                      error);
}

/* Points on tracks are located as they are sampled, which needs no memory. */
static gslg_status prepare(Sampler *sampler, gslg_error *error) {
  if (sampler->astray)
    return GSLG_OK;
  const Mesh *mesh = ((const FileField *)sampler->field->state)->series.mesh;
  const Offset count = sampler->points.count;
  Location *locations;
  ALLOCATE(&sampler->pool, locations, count);
  sampler->prepared = locations;
  Offset stray = count;
#pragma omp parallel for num_threads(team_size(sampler->team, 32 * count)) schedule(static)        \
    reduction(min                                                                                  \
              : stray)
  for (Offset first = 0; first < count; first += RUN)
    for (Offset p = first; p < MIN(first + RUN, count) && stray >= count; p++) {
      locations[p] = locate(sampler, p, p > first ? locations[p - 1].cell : -1);
      if (locations[p].distance != 0 && (locations[p].cell < 0 || !is_near(mesh, &locations[p])))
        stray = p;
    }
  return stray >= count ? GSLG_OK : refuse_stray(sampler, stray, error);
}

/* The two frames around a time. Empty when zeroed. */
typedef struct {
  FrameCache *cache;
  Index frame[2];
  const double *values[2];
  double part;
} Blend;

static void blend_release(Blend *blend) {
  for (int k = 0; k < 2; k++) {
    if (blend->cache && blend->values[k])
      cache_give_back(blend->cache, blend->frame[k]);
    blend->values[k] = NULL;
  }
}

static gslg_status blend_at(FileField *file, double t, Blend *blend, gslg_error *error) {
  if (file->steady) {
    blend->values[0] = blend->values[1] = file->steady;
    return GSLG_OK;
  }
  Index frame;
  TRY(series_find(&file->series, t, &frame, &blend->part, error));
  const Index wanted[2] = {frame, frame + (blend->part > 0)};
  if (blend->values[1] && blend->frame[0] == wanted[0] && blend->frame[1] == wanted[1])
    return GSLG_OK;
  blend_release(blend);
  blend->cache = &file->cache;
  for (int k = 0; k < 2; k++)
    TRY(cache_take(blend->cache, blend->frame[k] = wanted[k], &blend->values[k], error));
  return GSLG_OK;
}

static void interpolate(const Mesh *mesh, const Location *location, Offset components,
                        const Blend *blend, double *value) {
  const double *before = blend->values[0], *after = blend->values[1];
  for (Offset k = 0; k < components; k++) {
    double sum = location->cell < 0 ? NAN : 0;
    for (int c = 0; location->cell >= 0 && c <= mesh->dimension; c++) {
      const Offset at = mesh_cell(mesh, location->cell)[c] * components + k;
      sum += location->weight[c] * (before[at] + blend->part * (after[at] - before[at]));
    }
    value[k] = sum;
  }
}

static void sample_run(const Sampler *sampler, Offset first, Offset end, const Blend *blend,
                       Values values, CellIndex *last) {
  const Series *series = &((const FileField *)sampler->field->state)->series;
  const Location *known = sampler->prepared;
  for (Offset p = first; p < end; p++) {
    const Location location = known ? known[p] : locate(sampler, p, *last);
    interpolate(series->mesh, &location, series->components, blend,
                values.data + p * values.stride);
    *last = location.cell;
  }
}

static gslg_status sample_all(const Sampler *sampler, double t, Values values, gslg_error *error) {
  FileField *file = sampler->field->state;
  Blend blend __attribute__((cleanup(blend_release))) = {0};
  const Offset count = sampler->points.count;
  const double *times = file->steady ? NULL : sampler->points.time;
  const int threads = times ? 1 : team_size(sampler->team, (sampler->prepared ? 4 : 32) * count);
  const Offset run = times ? 1 : RUN;
  if (threads == 1) {
    CellIndex last = -1;
    for (Offset first = 0; first < count; first += run) {
      last = first % RUN ? last : -1;
      if (times || first == 0)
        TRY(blend_at(file, times ? times[first] : t, &blend, error));
      sample_run(sampler, first, MIN(first + run, count), &blend, values, &last);
    }
    return GSLG_OK;
  }
  TRY(blend_at(file, t, &blend, error));
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Offset first = 0; first < count; first += RUN)
    sample_run(sampler, first, MIN(first + RUN, count), &blend, values, &(CellIndex){-1});
  return GSLG_OK;
}

static gslg_status sample(const Sampler *sampler, double t, const SpeciesValues *species,
                          Values values, gslg_error *error) {
  (void)species;
  return field_locate(sampler->field, sample_all(sampler, t, values, error), error);
}

static gslg_status read_frame(void *series, Index frame, double *values, gslg_error *error) {
  return series_read(series, frame, values, error);
}

static void release(gslg_field *field) {
  FileField *file = field->state;
  if (!file)
    return;
  series_close(&file->series);
  cache_close(&file->cache);
}

/* Of the first frame only, so that a series may grow between a checkpoint and its use. */
static uint64_t fingerprint(const Series *series, const double *first) {
  const Mesh *mesh = series->mesh;
  uint64_t hash = hash_word(mesh_fingerprint(mesh), series->frame_count > 1);
  for (VertexIndex given = 0; given < mesh->given_vertex_count; given++)
    for (int k = 0; k < series->components; k++)
      hash =
          hash_number(hash, first[(Offset)mesh->vertex_of_given[given] * series->components + k]);
  return hash;
}

static gslg_status load(gslg_field *field, const char *path, const char *name, Team team,
                        gslg_error *error) {
  FileField *file;
  CALLOCATE(&field->pool, file, 1);
  field->state = file;
  Series *series = &file->series;
  const double *first;
  TRY(series_open(series, path, name, team, error));
  const double budget = series->frame_count > 1
                            ? fmin(CACHE_SHARE * (double)gslg_memory_available(), CACHE_BYTES)
                            : 0;
  TRY(cache_open(&file->cache, series->frame_count,
                 (size_t)series->mesh->vertex_count * series->components, budget, read_frame,
                 series, error));
  TRY(cache_take(&file->cache, 0, &first, error));
  field->components = series->components;
  field->steady = series->frame_count == 1;
  field->confined = true;
  field->fingerprint = fingerprint(series, first);
  if (field->steady)
    file->steady = first;
  else
    cache_give_back(&file->cache, 0);
  if (series->dataset.high_order[series->mesh->dimension]) {
    gslg_error note;
    error_write(&note,
                "%s: the cells are of higher order, and only the values at their corners are used",
                path);
    TRY(pool_copy_text(&field->pool, note.message, &field->note, error));
  }
  return locator_build(&field->pool, series->mesh, team, &file->locator, error);
}

gslg_status gslg_field_read(const char *path, const char *name, int threads, gslg_field **field,
                            gslg_error *error) {
  static const FieldKind kind = {prepare, sample, release};
  REQUIRE(path && field);
  *field = NULL;
  Team team;
  TRY(team_form(threads, GSLG_KERNEL_SCALAR, &team, error));
  TRY(field_create(&kind, 1, field, error));
  return field_deliver(load(*field, path, name, team, error), field);
}
