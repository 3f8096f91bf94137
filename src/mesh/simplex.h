/* The geometry of one triangle or tetrahedron. */
#pragma once

#include <math.h>

#include "mesh/mesh.h"

typedef struct {
  const double *corner[MAX_CORNERS];
} Simplex;

/* Barycentric coordinate i of x is (i == 0) + gradient[i] . (x - corner 0). */
typedef struct {
  double gradient[MAX_CORNERS][MAX_DIMENSION];
  double volume; /* signed */
} Shape;

INLINE double dot(int dimension, const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + (dimension == 3 ? a[2] * b[2] : 0);
}

INLINE double distance_squared(int dimension, const double *a, const double *b) {
  double square = 0;
  for (int k = 0; k < dimension; k++)
    square += (a[k] - b[k]) * (a[k] - b[k]);
  return square;
}

INLINE double distance(int dimension, const double *a, const double *b) {
  return sqrt(distance_squared(dimension, a, b));
}

/* The cell with these vertices, which lie at `coordinates`. */
INLINE Simplex simplex_at(int dimension, const VertexIndex *vertices, const double *coordinates) {
  Simplex simplex;
  UNROLLED_FOR (int c = 0; c < MAX_CORNERS; c++)
    simplex.corner[c] = coordinates + (Offset)vertices[MIN(c, dimension)] * dimension;
  return simplex;
}

INLINE Simplex simplex_of_cell(const Mesh *mesh, CellIndex cell) {
  return simplex_at(mesh->dimension, mesh_cell(mesh, cell), mesh->coordinates);
}

/* A triangle is taken as a tetrahedron with a unit edge along z. */
INLINE void simplex_edges(int dimension, Simplex simplex, double edge[3][3]) {
  UNROLLED_FOR (int e = 0; e < 3; e++)
    UNROLLED_FOR (int k = 0; k < 3; k++)
      edge[e][k] =
          e < dimension && k < dimension ? simplex.corner[e + 1][k] - simplex.corner[0][k] : e == k;
}

INLINE void cross(const double a[3], const double b[3], double product[3]) {
  UNROLLED_FOR (int k = 0; k < 3; k++)
    product[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

INLINE double simplex_volume(int dimension, Simplex simplex) {
  double edge[3][3], normal[3];
  simplex_edges(dimension, simplex, edge);
  cross(edge[0], edge[1], normal);
  return dimension == 2 ? normal[2] / 2 : dot(3, normal, edge[2]) / 6;
}

INLINE Shape simplex_shape(int dimension, Simplex simplex) {
  Shape shape = {.volume = simplex_volume(dimension, simplex)};
  const double inverse = 1 / (shape.volume * (dimension == 2 ? 2 : 6));
  double edge[3][3], normal[3];
  simplex_edges(dimension, simplex, edge);
  UNROLLED_FOR (int e = 0; e < 3; e++) {
    cross(edge[(e + 1) % 3], edge[(e + 2) % 3], normal);
    UNROLLED_FOR (int k = 0; k < 3; k++) {
      shape.gradient[e + 1][k] = e < dimension && k < dimension ? normal[k] * inverse : 0;
      shape.gradient[0][k] -= shape.gradient[e + 1][k];
    }
  }
  return shape;
}

INLINE void simplex_weights(int dimension, Simplex simplex, const Shape *shape, const double *point,
                            double weight[MAX_CORNERS]) {
  double offset[3] = {0};
  for (int k = 0; k < dimension; k++)
    offset[k] = point[k] - simplex.corner[0][k];
  UNROLLED_FOR (int c = 0; c < MAX_CORNERS; c++)
    weight[c] = (c == 0) + dot(3, shape->gradient[c], offset);
}

INLINE void simplex_weigh(int dimension, Simplex simplex, const double *point,
                          double weight[MAX_CORNERS]) {
  const Shape shape = simplex_shape(dimension, simplex);
  simplex_weights(dimension, simplex, &shape, point, weight);
}

INLINE void simplex_weigh_in_cell(const Mesh *mesh, CellIndex cell, const double *point,
                                  double weight[MAX_CORNERS]) {
  if (mesh->dimension == 2)
    simplex_weigh(2, simplex_at(2, mesh_cell(mesh, cell), mesh->coordinates), point, weight);
  else
    simplex_weigh(3, simplex_at(3, mesh_cell(mesh, cell), mesh->coordinates), point, weight);
}

/* The point with these barycentric coordinates. Measuring from the nearest corner keeps a corner,
 * and a coordinate that a side's corners share, exact. */
INLINE void simplex_point(int dimension, Simplex simplex, const double *weight, double *point) {
  int nearest = 0;
  for (int c = 1; c <= dimension; c++)
    nearest = weight[c] > weight[nearest] ? c : nearest;
  for (int k = 0; k < dimension; k++) {
    double offset = 0;
    for (int c = 0; c <= dimension; c++)
      offset += weight[c] * (simplex.corner[c][k] - simplex.corner[nearest][k]);
    point[k] = simplex.corner[nearest][k] + offset;
  }
}

INLINE void simplex_centre(int dimension, Simplex simplex, double *point) {
  for (int k = 0; k < dimension; k++) {
    double sum = 0;
    for (int c = 0; c <= dimension; c++)
      sum += simplex.corner[c][k];
    point[k] = sum * (1.0 / (dimension + 1));
  }
}

/* A cell's corners by ascending vertex, and whether that is an odd permutation of them. */
typedef struct {
  VertexIndex vertex[MAX_CORNERS];
  int corner[MAX_CORNERS], odd;
} Sorted;

INLINE Sorted sort_corners(int dimension, const VertexIndex *vertices) {
  Sorted sorted = {0};
  UNROLLED_FOR (int c = 0; c <= dimension; c++) {
    int rank = 0;
    UNROLLED_FOR (int other = 0; other <= dimension; other++) {
      rank += vertices[other] < vertices[c];
      sorted.odd ^= other < c && vertices[other] > vertices[c];
    }
    sorted.vertex[rank] = vertices[c];
    sorted.corner[rank] = c;
  }
  return sorted;
}

/* The corner that comes k-th on a side. */
INLINE int side_corner(int side, int k) {
  return k + (k >= side);
}

INLINE VertexIndex mesh_face_vertex(const Mesh *mesh, FaceIndex face, int k) {
  return mesh_cell(mesh, mesh->faces[face].cell)[side_corner(mesh->faces[face].side, k)];
}

/* In 2D the third coordinate is 0. */
INLINE void mesh_face_centre(const Mesh *mesh, FaceIndex face, double centre[3]) {
  const double *first = mesh_vertex(mesh, mesh_face_vertex(mesh, face, 0));
  centre[2] = 0;
  for (int k = 0; k < mesh->dimension; k++) {
    double offset = 0; /* so that a coordinate that the corners share stays exact */
    for (int c = 1; c < mesh->dimension; c++)
      offset += mesh_vertex(mesh, mesh_face_vertex(mesh, face, c))[k] - first[k];
    centre[k] = first[k] + offset / mesh->dimension;
  }
}
