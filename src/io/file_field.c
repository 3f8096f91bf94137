/* Fields from files: linear on each cell of the file's own mesh, and between its times. */
#include <pthread.h>

#include "base/hash.h"
#include "field/field.h"
#include "io/series.h"
#include "mesh/locator.h"
#include "mesh/simplex.h"

enum { RUN = 256 };

typedef struct {
  Series series;
  pthread_mutex_t lock; /* on its frames: solvers may share the field */
  Locator locator;
} FileField;

/* Where a point is in the file's mesh. */
typedef struct {
  VertexIndex vertex[MAX_CORNERS];
  double weight[MAX_CORNERS];
} Stencil;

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

static gslg_status prepare(Sampler *sampler, gslg_error *error) {
  const FileField *file = sampler->field->state;
  const Mesh *mesh = file->series.mesh;
  const Offset count = sampler->points.count;
  Stencil *stencils;
  ALLOCATE(&sampler->pool, stencils, count);
  sampler->prepared = stencils;
  Offset stray = count;
#pragma omp parallel for num_threads(team_size(sampler->team, 32 * count)) schedule(static)        \
    reduction(min                                                                                  \
              : stray)
  for (Offset first = 0; first < count; first += RUN) {
    Location location = {.cell = -1};
    for (Offset p = first; p < MIN(first + RUN, count) && stray >= count; p++) {
      double xyz[3], point[MAX_DIMENSION];
      point_of(sampler, p, xyz);
      mesh_from_space(mesh, xyz, point);
      location = locator_find_near(&file->locator, location.cell, point);
      if (location.distance != 0 && !sampler->astray && !is_near(mesh, &location))
        stray = p;
      for (int c = 0; c < MAX_CORNERS; c++) {
        stencils[p].vertex[c] = mesh_cell(mesh, location.cell)[MIN(c, mesh->dimension)];
        stencils[p].weight[c] = location.weight[c];
      }
    }
  }
  if (stray >= count)
    return GSLG_OK;
  double xyz[3];
  point_of(sampler, stray, xyz);
  return field_locate(sampler->field,
                      FAIL(GSLG_BAD_INPUT,
                           "%s: its mesh does not reach the point %s; the data must cover the "
                           "whole domain, in the same units",
                           file->series.path, phrase_point(3, xyz).text),
                      error);
}

typedef struct {
  const double *before, *after;
  double part;
} Blend;

static void interpolate(const Stencil *stencil, Offset components, Blend blend, double *value) {
  for (Offset k = 0; k < components; k++) {
    double sum = 0;
    for (int c = 0; c < MAX_CORNERS; c++) {
      const Offset at = stencil->vertex[c] * components + k;
      sum += stencil->weight[c] *
             (blend.before[at] + blend.part * (blend.after[at] - blend.before[at]));
    }
    value[k] = sum;
  }
}

static gslg_status blend_at(Series *series, double t, Blend *blend, gslg_error *error) {
  Index frame;
  TRY(series_find(series, t, &frame, &blend->part, error));
  TRY(series_values(series, frame, &blend->before, error));
  return series_values(series, frame + (blend->part > 0), &blend->after, error);
}

static gslg_status sample_locked(const Sampler *sampler, Series *series, double t, Values values,
                                 gslg_error *error) {
  const Stencil *stencils = sampler->prepared;
  const Offset count = sampler->points.count;
  Blend blend;
  for (Offset p = 0; sampler->points.time && p < count; p++) {
    TRY(blend_at(series, sampler->points.time[p], &blend, error));
    interpolate(&stencils[p], series->components, blend, values.data + p * values.stride);
  }
  if (sampler->points.time)
    return GSLG_OK;
  TRY(blend_at(series, t, &blend, error));
#pragma omp parallel for num_threads(team_size(sampler->team, 4 * count)) schedule(static)
  for (Offset p = 0; p < count; p++)
    interpolate(&stencils[p], series->components, blend, values.data + p * values.stride);
  return GSLG_OK;
}

static gslg_status sample(const Sampler *sampler, double t, const SpeciesValues *species,
                          Values values, gslg_error *error) {
  FileField *file = sampler->field->state;
  (void)species;
  pthread_mutex_lock(&file->lock);
  const gslg_status status = sample_locked(sampler, &file->series, t, values, error);
  pthread_mutex_unlock(&file->lock);
  return field_locate(sampler->field, status, error);
}

static void release(gslg_field *field) {
  FileField *file = field->state;
  if (!file)
    return;
  series_close(&file->series);
  pthread_mutex_destroy(&file->lock);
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
  pthread_mutex_init(&file->lock, NULL);
  field->state = file;
  Series *series = &file->series;
  const double *first;
  TRY(series_open(series, path, name, team, error));
  TRY(series_values(series, 0, &first, error));
  field->components = series->components;
  field->steady = series->frame_count == 1;
  field->confined = true;
  field->fingerprint = fingerprint(series, first);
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
