/* From a dataset to a mesh, and what became of its points and cells. */
#pragma once

#include "io/meshing/faces.h"
#include "io/meshing/split.h"

/* Empty when zeroed. Vertices and cells are the mesh's given ones. */
typedef struct {
  Pool pool;
  int dimension;                /* of the file's cells; a layer gives a mesh of one less */
  VertexIndex *vertex_of_point; /* -1 for a point that is no corner */
  Offset share_count;
  Share *shares;         /* of the vertices that are no points */
  Index *original;       /* of each cell of the file: the first that has its corners */
  CellIndex *first_cell; /* cell i of the file became first_cell[i] to first_cell[i + 1] - 1 */
  Boundary outline;      /* of the mesh: only its faces and its tree */
  Cover cover;           /* of the file's cells of one dimension less */
} Origin;

#define LOCAL_ORIGIN(name) Origin name __attribute__((cleanup(origin_clear))) = {0}

static inline void origin_clear(Origin *origin) {
  pool_clear(&origin->pool);
  *origin = (Origin){0};
}

typedef struct {
  Team team;
  bool keep_seams; /* coincident points stay apart */
  bool for_points; /* its seams do not matter; only the points that pieces share are merged */
  bool keep_solid; /* a layer of prisms stays a solid */
} Meshing;

/* Replaces `origin`. `name` is the file's. */
gslg_status dataset_make_mesh(Dataset *dataset, const char *name, Meshing how, Origin *origin,
                              Mesh **mesh, gslg_error *error);
