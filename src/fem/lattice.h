/* The nodes of the Lagrange elements. Node i of degree k lies at the barycentric coordinates
 * lattice(dimension, k)[i] / k. The order is VTK's: corners, edges, faces, interior. The tables
 * stand in a header so that kernels can fold them into their code. */
#pragma once

#include "mesh/parts.h"

enum { MAX_DEGREE = 4, MAX_NODES = 20 };

INLINE int lattice_size(int dimension, int degree) {
  return (degree + 1) * (degree + 2) * (dimension == 2 ? 3 : degree + 3) / 6;
}

INLINE const Part *lattice(int dimension, int degree) {
  static const Part linear[] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
  static const Part triangle2[] = {{2, 0, 0}, {0, 2, 0}, {0, 0, 2},
                                   {1, 1, 0}, {0, 1, 1}, {1, 0, 1}};
  static const Part triangle3[] = {{3, 0, 0}, {0, 3, 0}, {0, 0, 3}, {2, 1, 0}, {1, 2, 0},
                                   {0, 2, 1}, {0, 1, 2}, {1, 0, 2}, {2, 0, 1}, {1, 1, 1}};
  static const Part triangle4[] = {{4, 0, 0}, {0, 4, 0}, {0, 0, 4}, {3, 1, 0}, {2, 2, 0},
                                   {1, 3, 0}, {0, 3, 1}, {0, 2, 2}, {0, 1, 3}, {1, 0, 3},
                                   {2, 0, 2}, {3, 0, 1}, {2, 1, 1}, {1, 2, 1}, {1, 1, 2}};
  static const Part tetrahedron2[] = {{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 2, 0}, {0, 0, 0, 2},
                                      {1, 1, 0, 0}, {0, 1, 1, 0}, {1, 0, 1, 0}, {1, 0, 0, 1},
                                      {0, 1, 0, 1}, {0, 0, 1, 1}};
  static const Part tetrahedron3[] = {{3, 0, 0, 0}, {0, 3, 0, 0}, {0, 0, 3, 0}, {0, 0, 0, 3},
                                      {2, 1, 0, 0}, {1, 2, 0, 0}, {0, 2, 1, 0}, {0, 1, 2, 0},
                                      {1, 0, 2, 0}, {2, 0, 1, 0}, {2, 0, 0, 1}, {1, 0, 0, 2},
                                      {0, 2, 0, 1}, {0, 1, 0, 2}, {0, 0, 2, 1}, {0, 0, 1, 2},
                                      {1, 1, 0, 1}, {0, 1, 1, 1}, {1, 0, 1, 1}, {1, 1, 1, 0}};
  if (degree == 1)
    return linear;
  if (dimension == 3)
    return degree == 2 ? tetrahedron2 : tetrahedron3;
  return degree == 2 ? triangle2 : degree == 3 ? triangle3 : triangle4;
}

/* Calls a function with the number of nodes as its first, constant, argument. */
#define WITH_NODES(nodes, function, ...)                                                           \
  switch (nodes) {                                                                                 \
  case 3: function(3, __VA_ARGS__); break;                                                         \
  case 4: function(4, __VA_ARGS__); break;                                                         \
  case 6: function(6, __VA_ARGS__); break;                                                         \
  case 10: function(10, __VA_ARGS__); break;                                                       \
  case 15: function(15, __VA_ARGS__); break;                                                       \
  default: function(20, __VA_ARGS__); break;                                                       \
  }
