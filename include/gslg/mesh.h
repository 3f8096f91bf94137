/* Conforming meshes of triangles or tetrahedra, with numbered and named boundaries and regions. */
#ifndef GSLG_MESH_H
#define GSLG_MESH_H

#include "gslg/status.h"

enum { GSLG_MAX_CELLS = 100000000 };

typedef struct gslg_mesh gslg_mesh;

typedef enum gslg_shape {
  GSLG_SQUARE = 0, /* the unit square, n cells a side; boundaries xmin, xmax, ymin, ymax */
  GSLG_DISK = 1,   /* the unit disk, n boundary segments; boundary circle */
  GSLG_CUBE = 2    /* the unit cube, n cells a side; boundaries xmin ... zmax */
} gslg_shape;

typedef struct gslg_mesh_info {
  int dimension;
  int32_t cells, vertices, boundary_faces;
  int boundaries, regions;
  int axes[3]; /* the mesh spans the first `dimension` of these axes (0 is x, 1 is y, 2 is z) */
  double low[3], high[3];
  double volume;
  double shortest_edge, longest_edge;
  double worst_quality, mean_quality; /* mean ratio: 1 for a regular simplex, 0 for a flat one */
  const char *note; /* what the reader had to assume or leave out, or ""; the mesh owns it */
} gslg_mesh_info;

/* A boundary (a set of boundary faces) or a region (a set of cells). Groups may overlap. */
typedef struct gslg_group {
  int number;
  const char *name; /* "" if it has none; the mesh owns it */
  int32_t size;     /* faces or cells */
} gslg_group;

/* Copies `dimension` coordinates per vertex, and `dimension + 1` vertex indices per cell, counted
 * from 0, in either orientation. */
GSLG_API gslg_status gslg_mesh_create(int dimension, int32_t vertex_count,
                                      const double *coordinates, int32_t cell_count,
                                      const int32_t *cells, gslg_mesh **mesh, gslg_error *error);

GSLG_API gslg_status gslg_mesh_create_shape(gslg_shape shape, int n, gslg_mesh **mesh,
                                            gslg_error *error);

/* The box between two corners, with n[k] cells along axis k; each array has `dimension` entries.
 * Its boundaries are xmin ... zmax. */
GSLG_API gslg_status gslg_mesh_create_box(int dimension, const double *from, const double *to,
                                          const int *n, gslg_mesh **mesh, gslg_error *error);

/* Reads a Gmsh, FreeFEM, Medit, legacy VTK or VTU file, told apart by content. The vertices are the
 * corners in use, in the file's order. */
GSLG_API gslg_status gslg_mesh_read(const char *path, int threads, gslg_mesh **mesh,
                                    gslg_error *error);

/* Halves every edge. Boundaries and regions carry over. */
GSLG_API gslg_status gslg_mesh_refine(const gslg_mesh *mesh, gslg_mesh **fine, gslg_error *error);

/* Names boundary faces, each given by its `dimension` vertices; faces inside the mesh are passed
 * over. `name` may be NULL. Add groups before the mesh is used in a problem. */
GSLG_API gslg_status gslg_mesh_add_boundary(gslg_mesh *mesh, int number, const char *name,
                                            int32_t face_count, const int32_t *faces,
                                            gslg_error *error);

/* Names cells, given by their indices. */
GSLG_API gslg_status gslg_mesh_add_region(gslg_mesh *mesh, int number, const char *name,
                                          int32_t cell_count, const int32_t *cells,
                                          gslg_error *error);

GSLG_API gslg_status gslg_mesh_get_info(const gslg_mesh *mesh, gslg_mesh_info *info,
                                        gslg_error *error);
GSLG_API gslg_status gslg_mesh_get_boundary(const gslg_mesh *mesh, int index, gslg_group *group,
                                            gslg_error *error);
GSLG_API gslg_status gslg_mesh_get_region(const gslg_mesh *mesh, int index, gslg_group *group,
                                          gslg_error *error);

/* Writes x, y and z of every vertex. */
GSLG_API gslg_status gslg_mesh_get_vertices(const gslg_mesh *mesh, double *xyz, gslg_error *error);

/* Gives up the caller's reference; problems and solvers that use the mesh keep their own. */
GSLG_API void gslg_mesh_destroy(gslg_mesh *mesh);

#endif
