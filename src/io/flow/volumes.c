#include "io/flow/volumes.h"

#include "base/incidence.h"
#include "mesh/simplex.h"

/* The cosine of the angle within which two faces of a cell, on no patch, are one side. */
static const double ONE_SIDE = 0.98;

typedef struct {
  Pool *pool;
  Volumes *volumes;
  size_t capacity;
  Index *patch_of; /* by boundary face */
  int *group_of;
  bool *taken;
} Builder;

static Row *open_row(Volumes *volumes) {
  Row *row = &volumes->rows[volumes->volume_count + volumes->side_count];
  *row = (Row){volumes->term_count, volumes->term_count};
  return row;
}

/* Adds the share of one of the `corners` of a simplex or face of this size. */
static gslg_status add_term(Builder *builder, Row *row, VertexIndex vertex, double size,
                            int corners, const double flux[3], gslg_error *error) {
  Volumes *volumes = builder->volumes;
  Index at = row->first;
  while (at < row->end && volumes->terms[at].vertex != vertex)
    at++;
  if (at == row->end) {
    RESERVE(builder->pool, volumes->terms, builder->capacity, (size_t)at + 1);
    volumes->terms[at] = (Term){vertex, (Index)(row - volumes->rows)};
    volumes->term_count = ++row->end;
  }
  volumes->terms[at].mean += size / corners;
  row->size += size / corners;
  for (int k = 0; k < 3; k++)
    volumes->terms[at].flux[k] += size * flux[k];
  return GSLG_OK;
}

static void close_row(Volumes *volumes, Row *row) {
  for (Term *term = volumes->terms + row->first; term < volumes->terms + row->end; term++) {
    term->mean /= row->size;
    for (int k = 0; k < volumes->mesh->dimension; k++) {
      term->flux[k] /= row->size;
      row->centre[k] += term->mean * mesh_vertex(volumes->mesh, term->vertex)[k];
    }
  }
}

/* Of the given cells from range[0] to range[1] - 1. */
static gslg_status add_volume(Builder *builder, const CellIndex range[2], gslg_error *error) {
  Volumes *volumes = builder->volumes;
  const Mesh *mesh = volumes->mesh;
  Row *row = open_row(volumes);
  for (CellIndex given = range[0]; given < range[1]; given++) {
    const CellIndex cell = mesh->cell_of_given[given];
    const Shape shape = simplex_shape(mesh->dimension, simplex_of_cell(mesh, cell));
    for (int c = 0; c <= mesh->dimension; c++)
      TRY(add_term(builder, row, mesh_cell(mesh, cell)[c], shape.volume, mesh->dimension + 1,
                   shape.gradient[c], error));
  }
  close_row(volumes, row);
  volumes->cell[volumes->volume_count++] = mesh->cell_of_given[range[0]];
  return GSLG_OK;
}

/* The boundary face at one of the sides of the given cells, counted through them all; or below 0.
 */
static FaceIndex face_at(const Mesh *mesh, Offset slot) {
  const int corners = mesh->dimension + 1;
  return -1 - mesh_neighbours(mesh, mesh->cell_of_given[slot / corners])[slot % corners];
}

/* Of the face at slot `first`, and those up to `end` that go with it. */
static gslg_status add_side(Builder *builder, Index volume, Offset first, Offset end,
                            gslg_error *error) {
  Volumes *volumes = builder->volumes;
  const Mesh *mesh = volumes->mesh;
  const FaceShape *shapes = volumes->file->origin.outline.faces;
  const FaceIndex leader = face_at(mesh, first);
  Row *row = open_row(volumes);
  Side side = {volume, builder->patch_of[leader], builder->group_of[leader]};
  for (Offset slot = first; slot < end; slot++) {
    const FaceIndex face = face_at(mesh, slot);
    if (face < 0 || builder->taken[face] || builder->patch_of[face] != side.patch ||
        dot(3, shapes[face].normal, shapes[leader].normal) < (side.patch < 0 ? ONE_SIDE : 0))
      continue;
    builder->taken[face] = true;
    Vector share;
    for (int k = 0; k < 3; k++) {
      share[k] = shapes[face].normal[k] / mesh->dimension;
      side.normal[k] += shapes[face].normal[k] * shapes[face].area;
    }
    for (int c = 0; c < mesh->dimension; c++)
      TRY(add_term(builder, row, mesh_face_vertex(mesh, face, c), shapes[face].area,
                   mesh->dimension, share, error));
  }
  close_row(volumes, row);
  /* A warped side is less than the sum of its faces, so this is a little short of unit length. */
  for (int k = 0; k < 3; k++)
    side.normal[k] /= row->size;
  volumes->sides[volumes->side_count++] = side;
  return GSLG_OK;
}

static gslg_status describe_faces(Pool *pool, const FileMesh *file, Builder *builder,
                                  gslg_error *error) {
  const Mesh *mesh = file->mesh;
  const Cover *cover = &file->origin.cover;
  ALLOCATE(pool, builder->patch_of, mesh->face_count);
  ALLOCATE(pool, builder->group_of, mesh->face_count);
  CALLOCATE(pool, builder->taken, mesh->face_count);
  for (FaceIndex face = 0; face < mesh->face_count; face++)
    builder->patch_of[face] = builder->group_of[face] = -1;
  for (Index i = 0; i < file->dataset.cells[file->origin.dimension - 1].count; i++)
    for (Offset k = cover->start[i]; k < cover->start[i + 1]; k++)
      builder->patch_of[cover->face[k]] = i;
  for (int g = 0; g < mesh->boundaries.count; g++)
    for (Index m = 0; m < mesh->boundaries.items[g].size; m++)
      builder->group_of[mesh->boundaries.items[g].members[m]] = g;
  return GSLG_OK;
}

static gslg_status sort_by_vertex(Pool *pool, Volumes *volumes, gslg_error *error) {
  const VertexIndex count = volumes->mesh->vertex_count;
  ALLOCATE(pool, volumes->by_vertex, volumes->term_count);
  CALLOCATE(pool, volumes->first_at, (size_t)count + 2);
  /* Counted one place late, so that filling moves each start to where it belongs. */
  for (Index t = 0; t < volumes->term_count; t++)
    volumes->first_at[volumes->terms[t].vertex + 2]++;
  accumulate(count, volumes->first_at + 1);
  for (Index t = 0; t < volumes->term_count; t++)
    volumes->by_vertex[volumes->first_at[volumes->terms[t].vertex + 1]++] = volumes->terms[t];
  return GSLG_OK;
}

gslg_status volumes_build(Pool *pool, const FileMesh *file, Volumes **result, gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = file->mesh;
  const CellIndex *first = file->origin.first_cell;
  const Index count = file->dataset.cells[file->origin.dimension].count;
  const Offset corners = mesh->dimension + 1;
  Volumes *volumes;
  CALLOCATE(pool, volumes, 1);
  *(*result = volumes) = (Volumes){file, mesh};
  Builder builder = {pool, volumes};
  TRY(describe_faces(&scratch, file, &builder, error));
  ALLOCATE(pool, volumes->rows, (size_t)count + mesh->face_count);
  ALLOCATE(pool, volumes->cell, count);
  ALLOCATE(pool, volumes->sides, mesh->face_count);
  for (Index i = 0; i < count; i++)
    if (first[i] < first[i + 1])
      TRY(add_volume(&builder, first + i, error));
  for (Index i = 0, volume = 0; i < count; volume += first[i] < first[i + 1], i++)
    for (Offset slot = first[i] * corners; slot < first[i + 1] * corners; slot++)
      if (face_at(mesh, slot) >= 0 && !builder.taken[face_at(mesh, slot)])
        TRY(add_side(&builder, volume, slot, first[i + 1] * corners, error));
  return sort_by_vertex(pool, volumes, error);
}
