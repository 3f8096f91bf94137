/* Integer types, named by role. */
#pragma once

#include <stdint.h>

typedef int32_t Index;     /* a stored index of any of the kinds below */
typedef Index CellIndex;   /* a triangle or tetrahedron */
typedef Index VertexIndex; /* a corner of cells */
typedef Index FaceIndex;   /* a boundary face: an edge in 2D, a triangle in 3D */
typedef Index NodeIndex;   /* a Lagrange node */
typedef Index DofIndex;    /* an unknown: a node, or several that periodic sides join */
typedef int64_t Offset;    /* a position in an array that may outgrow 32 bits */

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))
