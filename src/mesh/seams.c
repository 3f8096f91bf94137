#include "mesh/seams.h"

#include "base/sets.h"
#include "mesh/simplex.h"

/* Points coincide if single precision cannot tell them apart, and the cells are far larger. */
static const double ROUNDING = 2e-6, PART_OF_CELL = 1e-2;

/* Faces touch if they are within this part of their least height. Two cuts of one warped face may
 * be farther apart. */
static const double TOUCH = 0.02, WARP = 0.25;

/* So that a heap of faces in one place is not compared in pairs. */
enum { MOST_CANDIDATES = 512 };

static double rounding_of(const Mesh *mesh) {
  double size = fabs(mesh->level);
  for (int k = 0; k < mesh->dimension; k++)
    size = fmax(size, fmax(fabs(mesh->low[k]), fabs(mesh->high[k])));
  return ROUNDING * size;
}

static void join_corners(const Mesh *mesh, FaceIndex face, FaceIndex other, double reach,
                         VertexIndex count, Index *twin, Seams *seams) {
  for (int i = 0; i < mesh->dimension; i++)
    for (int j = 0; j < mesh->dimension; j++) {
      const VertexIndex a = mesh_face_vertex(mesh, face, i), b = mesh_face_vertex(mesh, other, j);
      if (a == b || MAX(mesh->given_vertex[a], mesh->given_vertex[b]) >= count ||
          distance(mesh->dimension, mesh_vertex(mesh, a), mesh_vertex(mesh, b)) > reach)
        continue;
      sets_join(twin, mesh->given_vertex[a], mesh->given_vertex[b]);
      seams->coincide = true;
    }
}

/* How far a point is in front of a face; infinite if it is beside it. */
static double distance_over(const Boundary *outline, FaceIndex face, const double point[3]) {
  const Mesh *mesh = outline->mesh;
  const FaceShape *own = &outline->faces[face];
  const Simplex simplex = simplex_of_cell(mesh, mesh->faces[face].cell);
  const Shape shape = simplex_shape(mesh->dimension, simplex);
  double offset[3], foot[3], weight[MAX_CORNERS];
  for (int k = 0; k < 3; k++)
    offset[k] = point[k] - own->corner[k];
  const double height = dot(3, own->normal, offset);
  for (int k = 0; k < 3; k++)
    foot[k] = point[k] - height * own->normal[k];
  simplex_weights(mesh->dimension, simplex, &shape, foot, weight);
  for (int c = 0; c <= mesh->dimension; c++)
    if (weight[c] < -1e-3)
      return INFINITY;
  return fabs(height);
}

void seams_find(const Boundary *outline, const bool *labelled, VertexIndex count, Index *twin,
                Seams *seams) {
  const Mesh *mesh = outline->mesh;
  const double rounding = rounding_of(mesh);
  *seams = (Seams){.touching = -1};
  for (VertexIndex v = 0; v < count; v++)
    twin[v] = v;
  for (FaceIndex face = 0; face < mesh->face_count; face++) {
    if (labelled[face])
      continue;
    double centre[3] = {0};
    mesh_face_centre(mesh, face, centre);
    const double size = boundary_least_height(outline, face);
    const Box box = box_widened(box_at(3, centre), WARP * size);
    BvhQuery query;
    bvh_query(&outline->tree, &box, &query);
    FaceIndex other;
    for (int seen = 0; seen < MOST_CANDIDATES && (other = bvh_next(&query)) >= 0; seen++) {
      if (dot(3, outline->faces[face].normal, outline->faces[other].normal) > -0.5 ||
          mesh->faces[other].cell == mesh->faces[face].cell)
        continue;
      const double least = fmin(size, boundary_least_height(outline, other));
      if (!labelled[other])
        join_corners(mesh, face, other, fmin(rounding, PART_OF_CELL * least), count, twin, seams);
      if (seams->touching < 0 && distance_over(outline, other, centre) <= TOUCH * least)
        seams->touching = face;
    }
  }
}

gslg_status seams_count_parts(const Mesh *mesh, Index *parts, CellIndex *second,
                              gslg_error *error) {
  SCRATCH(scratch);
  Index *parent;
  ALLOCATE(&scratch, parent, mesh->cell_count);
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    parent[cell] = cell;
    for (int side = 0; side <= mesh->dimension; side++) {
      const CellIndex other = mesh_neighbours(mesh, cell)[side];
      if (other >= 0 && other < cell)
        sets_join(parent, cell, other);
    }
  }
  *parts = 0;
  *second = -1;
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
    if (parent[cell] == cell && ++*parts == 2)
      *second = cell;
  return GSLG_OK;
}
