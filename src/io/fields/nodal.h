/* From a file's values to those at the vertices, or in the cells, of its mesh. */
#pragma once

#include "io/fields/raw.h"
#include "io/meshing/origin.h"

/* A mesh with the dataset that it was made from. */
typedef struct {
  Dataset dataset;
  Origin origin;
  Mesh *mesh;
} FileMesh;

/* The mesh's vertex at a point of the file, or -1. */
static inline VertexIndex file_mesh_vertex(const FileMesh *file, Index point) {
  const VertexIndex given = file->origin.vertex_of_point[point];
  return given < 0 ? -1 : file->mesh->vertex_of_given[given];
}

/* Each of these writes rows of the raw components, NaN where the file has no value. */

/* By vertex, from the points. */
void nodal_from_points(const FileMesh *file, const Raw *raw, double *values);

/* By vertex, from the cells or their corners, weighted by volume. */
gslg_status nodal_by_averaging(const FileMesh *file, const Raw *raw, double *values,
                               gslg_error *error);

/* By cell of the mesh. */
void nodal_in_cells(const FileMesh *file, const Raw *raw, double *values);

/* Whether the field is the same on both sides of a layer and, if it is a vector, lies along it. */
bool nodal_is_plane(const FileMesh *file, const Raw *raw);
