/* From a file of any format that we read to a mesh. */
#pragma once

#include "io/formats/dataset.h"
#include "mesh/mesh.h"

/* Tells the format by the content. */
gslg_status dataset_parse(const Contents *contents, Dataset *dataset, gslg_error *error);

gslg_status dataset_read(const char *path, Dataset *dataset, gslg_error *error);

/* How a dataset's points and cells became the mesh's given vertices and cells. */
typedef struct {
  VertexIndex *vertex_of_point; /* -1 for a point that is no corner */
  CellIndex *cell_of_simplex;   /* repeated simplices have one cell */
} Origin;

/* `origin` gets arrays in the dataset's pool, and the corners of its cells become those of the
 * given cells, in given vertices. `name` is the file's. */
gslg_status dataset_make_mesh(Dataset *dataset, const char *name, Team team, Origin *origin,
                              Mesh **mesh, gslg_error *error);
