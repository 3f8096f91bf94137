/* Where a segment leaves the mesh. A wall is a boundary face that is not periodic, in one of the
 * periodic copies of the mesh. */
#pragma once

#include "fem/space.h"

enum { NEARBY_WALLS = 48, MOST_SLIDES = 64 };

/* A track from a node on the boundary is followed from this far inside its cell, in barycentric
 * terms. That tells the two sides of a thin plate apart; the results are those of the true track.
 */
static const double INSET = 0x1p-20;

typedef struct {
  FaceIndex face;
  double shift[3];
} Wall;

/* The walls that meet a box. */
typedef struct {
  const Boundary *boundary;
  Box box;
  int count; /* above NEARBY_WALLS if there were too many to list */
  Wall wall[NEARBY_WALLS];
} Walls;

typedef struct {
  Wall wall;
  double part; /* of the segment; above 1 for no hit */
  bool grazes; /* the rim of the face */
} Hit;

/* `place` says in a message where the tracks in the box start. */
gslg_status walls_focus(Walls *walls, const Boundary *boundary, Box box, const double *place,
                        gslg_error *error);

/* Where the segment from a to b first passes out through a wall. It may leave the box. */
Hit walls_first_exit(const Walls *walls, const double a[3], const double b[3]);

/* How far a point is beyond the plane of a wall. */
static inline double wall_depth(const Boundary *boundary, const Wall *wall, const double point[3]) {
  const FaceShape *shape = &boundary->faces[wall->face];
  double sum = 0;
  for (int k = 0; k < 3; k++)
    sum += shape->normal[k] * (point[k] - wall->shift[k] - shape->corner[k]);
  return sum;
}

/* How far inside a wall an inset track stays. */
static inline double wall_margin(const Space *space, const Wall *wall) {
  return INSET * space->volume[space->mesh->faces[wall->face].cell] /
         space->boundary.faces[wall->face].area;
}

/* Moves the ends of an inset track, and of the true one, into the mesh's own periodic copy. */
void walls_wrap(const Space *space, double inset[3], double end[3]);

/* The place of the true end, in the cell where the inset one is. */
Location walls_place_end(const Mesh *mesh, Location inset, const double end[3]);

/* The place on a face that is nearest, or nearly, to a point. */
Location walls_place_on_face(const Mesh *mesh, FaceIndex face, const double *point);
