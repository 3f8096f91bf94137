/* Conforming meshes of triangles or tetrahedra, with numbered and named boundaries and regions. */
#ifndef GSLG_MESH_H
#define GSLG_MESH_H

#include "gslg/field.h"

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

typedef struct gslg_stored_field {
  const char *name;
  int components;
  bool in_cells;
} gslg_stored_field;

/* What a mesh's file held besides it. The mesh owns the texts and the arrays. */
typedef struct gslg_mesh_source {
  const char *warning; /* what is likely to be a mistake, such as parts that do not join; or "" */
  double thickness;    /* of the layer of cells that a plane mesh stands for, or 0 */
  bool tilted;         /* the mesh is plane, but at no constant x, y or z */
  double normal[3], level; /* of that plane: it has the points p with normal . p = level */
  int field_count;
  const gslg_stored_field *fields;
  size_t time_count;
  const double *times; /* ascending */
} gslg_mesh_source;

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

/* Those three use one thread, and these `threads`. Later calls on a mesh, refining it too, use the
 * threads that made it. */
GSLG_API gslg_status gslg_mesh_create_with(int dimension, int32_t vertex_count,
                                           const double *coordinates, int32_t cell_count,
                                           const int32_t *cells, int threads, gslg_mesh **mesh,
                                           gslg_error *error);
GSLG_API gslg_status gslg_mesh_create_shape_with(gslg_shape shape, int n, int threads,
                                                 gslg_mesh **mesh, gslg_error *error);
GSLG_API gslg_status gslg_mesh_create_box_with(int dimension, const double *from, const double *to,
                                               const int *n, int threads, gslg_mesh **mesh,
                                               gslg_error *error);

/* Reads a Gmsh, FreeFEM, Medit, VTK or XDMF file, told apart by content; of a series, the first
 * frame. Other cells are split into simplices, and seams are merged. The vertices are the corners
 * in use, in the file's order, and then any that the split adds. */
GSLG_API gslg_status gslg_mesh_read(const char *path, int threads, gslg_mesh **mesh,
                                    gslg_error *error);

/* The same, with a sum of gslg_read_option. A mesh that is one cell thick becomes a plane one,
 * unless `velocity`, which may be NULL, crosses it or varies across it. */
GSLG_API gslg_status gslg_mesh_read_with(const char *path, const gslg_field *velocity,
                                         unsigned options, int threads, gslg_mesh **mesh,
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

/* These three make a group with a new name, numbered after the highest; it must not be empty. The
 * first two take the boundary faces, or the cells, at whose centres `condition` is not zero. */
GSLG_API gslg_status gslg_mesh_add_boundary_where(gslg_mesh *mesh, const char *name,
                                                  const gslg_field *condition, gslg_error *error);
GSLG_API gslg_status gslg_mesh_add_region_where(gslg_mesh *mesh, const char *name,
                                                const gslg_field *condition, gslg_error *error);

/* The boundary faces that the polygons of a file cover, or for a plane mesh its lines; unless
 * `label` is NULL, only those that have it. */
GSLG_API gslg_status gslg_mesh_add_boundary_from_file(gslg_mesh *mesh, const char *name,
                                                      const char *path, const int *label,
                                                      gslg_error *error);

/* A field that is fields[k] in regions[k], given by name or number, and elsewhere `rest`, or zero
 * if that is NULL. Where regions overlap, the later one holds; on a face between two, their values
 * are averaged. The mesh can get no more groups afterwards. */
GSLG_API gslg_status gslg_field_create_by_region(gslg_mesh *mesh, int count,
                                                 const char *const *regions,
                                                 gslg_field *const *fields, gslg_field *rest,
                                                 gslg_field **field, gslg_error *error);

/* Copies `components` values for each vertex, between which the field is linear, or if `in_cells`
 * for each cell. It is steady, and keeps no reference to the mesh. */
GSLG_API gslg_status gslg_field_create_on_mesh(const gslg_mesh *mesh, int components, bool in_cells,
                                               const double *values, gslg_field **field,
                                               gslg_error *error);

GSLG_API gslg_status gslg_mesh_get_source(const gslg_mesh *mesh, gslg_mesh_source *source,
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
