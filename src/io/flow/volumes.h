/* A file's cells as finite volumes, and the sides that they have on the boundary: what a field that
 * is linear on the mesh's simplices has as its mean over each, and as its flux out of it. */
#pragma once

#include "io/fields/nodal.h"
#include "mesh/simplex.h"

/* What a vertex's value adds to a row. */
typedef struct {
  VertexIndex vertex;
  Index row;
  double mean;
  double flux[3]; /* for each unit of the row's size: the divergence, or the normal velocity */
} Term;

/* A volume or a side. */
typedef struct {
  Index first, end; /* of its terms */
  double size;      /* its volume or area */
  double centre[3];
} Row;

typedef struct {
  Index volume;
  Index patch; /* the face of the file that covers it, or -1 */
  int group;   /* the index of a boundary that it is in, or -1 */
  double normal[3];
} Side;

typedef struct {
  const FileMesh *file;
  const Mesh *mesh;
  Index volume_count, side_count; /* the volumes are the first rows, and the sides follow */
  Row *rows;
  CellIndex *cell; /* a simplex of each volume */
  Side *sides;
  Index term_count;
  Term *terms;
  Term *by_vertex;  /* the same again, so that both orders stream through memory */
  Offset *first_at; /* each vertex's, of which those of volumes come first */
} Volumes;

gslg_status volumes_build(Pool *pool, const FileMesh *file, Volumes **result, gslg_error *error);

#define FOR_TERMS_OF_ROW(term, volumes, r)                                                         \
  for (const Term *(term) = (volumes)->terms + (volumes)->rows[r].first;                           \
       (term) < (volumes)->terms + (volumes)->rows[r].end; (term)++)

#define FOR_TERMS_AT_VERTEX(term, volumes, v)                                                      \
  for (const Term *(term) = (volumes)->by_vertex + (volumes)->first_at[v];                         \
       (term) < (volumes)->by_vertex + (volumes)->first_at[(v) + 1]; (term)++)

/* Vectors are in the mesh's coordinates, and in 2D their third component is zero. */
typedef double Vector[3];

static inline void volumes_mean(const Volumes *volumes, Index row, const double *u, Vector mean) {
  mean[0] = mean[1] = mean[2] = 0;
  FOR_TERMS_OF_ROW (term, volumes, row)
    for (int k = 0; k < 3; k++)
      mean[k] += term->mean * u[3 * (Offset)term->vertex + k];
}

/* The weight of a side's value at one of its vertices; along a line, it interpolates linearly. */
static inline double volumes_nearness(const Volumes *volumes, const Term *term) {
  const int dimension = volumes->mesh->dimension;
  const Row *row = &volumes->rows[term->row];
  /* A split may have put a vertex at the very centre. */
  return 1 / fmax(distance(dimension, row->centre, mesh_vertex(volumes->mesh, term->vertex)),
                  1e-3 * (dimension == 2 ? row->size : sqrt(row->size)));
}

static inline double volumes_flux(const Volumes *volumes, Index row, const double *u) {
  double flux = 0;
  FOR_TERMS_OF_ROW (term, volumes, row)
    for (int k = 0; k < 3; k++)
      flux += term->flux[k] * u[3 * (Offset)term->vertex + k];
  return flux;
}
