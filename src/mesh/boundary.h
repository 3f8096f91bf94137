/* The geometry of the boundary: each face's plane, a tree over the faces, and periodic sides. */
#pragma once

#include "mesh/bvh.h"
#include "mesh/mesh.h"

typedef struct {
  double normal[3]; /* outward, of unit length */
  double corner[3]; /* one of its corners */
  double area;
  double reach;      /* the distance from that corner to the farthest other */
  double bend;       /* the sine of the largest gentle angle to a face that it touches */
  FaceIndex partner; /* the face that a periodic side joins it to, or -1 for a wall */
} FaceShape;

typedef struct {
  const Mesh *mesh;
  FaceShape *faces;
  Bvh tree;
  double period[MAX_DIMENSION]; /* 0 along an axis that is not periodic */
  bool periodic;                /* along any axis */
  bool has_walls;               /* faces that are not periodic */
  bool convex; /* with its periodic copies: nothing in the domain can be in the way */
  double blur; /* the mesh's */
} Boundary;

/* `periodic` is indexed by the mesh's coordinates. Refuses periodic sides that do not match. */
gslg_status boundary_build(Pool *pool, const Mesh *mesh, const bool periodic[MAX_DIMENSION],
                           Team team, Boundary *boundary, gslg_error *error);

/* Only the faces, without their bends, and the tree. */
gslg_status boundary_outline(Pool *pool, const Mesh *mesh, Team team, Boundary *boundary,
                             gslg_error *error);

/* About the least of a face's own heights and that of its cell over it. */
double boundary_least_height(const Boundary *boundary, FaceIndex face);

/* Writes the whole periods to take from a point so that it lies within the mesh's bounds. */
void boundary_wrap(const Boundary *boundary, const double *point, double *shift);

/* An iteration over the items of a tree, in every periodic copy of the mesh, that meet a box. */
typedef struct {
  double shift[3]; /* of the copy that the last item is in */
  const Boundary *boundary;
  Box box;
  double first[3], last[3], copy[3]; /* in whole periods */
  BvhQuery query;
} PeriodicQuery;

/* Returns the number of copies that the iteration will visit. */
double periodic_query(const Boundary *boundary, const Bvh *tree, const Box *box,
                      PeriodicQuery *query);

/* The next item, or -1. */
Index periodic_next(PeriodicQuery *query);
