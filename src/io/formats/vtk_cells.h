/* What VTK's formats share: their cells, and the arrays that label or hide them. */
#pragma once

#include "io/formats/dataset.h"

/* Lists of indices, with their numbers as they were read. */
typedef struct {
  Index count;
  Offset size;
  const double *entries;
  const double *ends; /* of each list in the entries */
} VtkLists;

/* One piece of a grid. */
typedef struct {
  Index first_point, point_count;
  Offset first_cell; /* the tag of its first cell */
  Index cell_count;
  /* By cell or by point; each may be NULL. */
  const double *labels, *ghosts, *point_ghosts;
  bool ghosts_are_levels; /* as before VTK 6.3; otherwise they are flags */
} VtkPiece;

/* The cells of an unstructured grid. A polyhedron is the number of its faces, and then for each the
 * number of its points and those: in `polyhedra` if that has entries, else in `cells`. If `faces`
 * has entries too, a polyhedron is a list of those instead. */
typedef struct {
  VtkLists cells, polyhedra, faces;
  const double *types;
} VtkUnstructured;

/* The sections of polygonal data, in the order in which their cells are counted. */
enum { VTK_VERTICES, VTK_LINES, VTK_POLYGONS, VTK_STRIPS, VTK_SECTIONS };

/* These check the piece's points, add its cells but for ghosts, and count its tags. Faults are
 * placed where the scanner is. */
gslg_status vtk_add_cells(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                          const VtkUnstructured *grid, gslg_error *error);
gslg_status vtk_add_polygons(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                             const VtkLists sections[VTK_SECTIONS], gslg_error *error);

/* `size` counts the points along each axis; the first runs fastest. */
gslg_status vtk_add_lattice(Scanner *scanner, Dataset *dataset, const VtkPiece *piece,
                            const Index size[3], gslg_error *error);

/* How well a cell array of this name serves as labels: higher is better, and 0 is not at all. */
int vtk_label_rank(const char *name);

/* Whether an array of this name marks ghosts. */
bool vtk_marks_ghosts(const char *name);

/* An array as dataset_list_array takes it. */
Array vtk_describe_array(const char *name, Residence residence, int components);
