/* Finds the cell that holds a point. */
#pragma once

#include "mesh/bvh.h"
#include "mesh/mesh.h"

typedef struct {
  const Mesh *mesh;
  Bvh cells;
} Locator;

typedef struct {
  CellIndex cell;
  double weight[MAX_CORNERS]; /* barycentric coordinates, none negative */
  double distance;            /* from the point to the place that they give; 0 inside the mesh */
} Location;

gslg_status locator_build(Pool *pool, const Mesh *mesh, Team team, Locator *locator,
                          gslg_error *error);

/* Where a finite point, in the mesh's coordinates, lies; outside the mesh, a place on the boundary
 * near it. Any number of threads may call this. */
Location locator_find(const Locator *locator, const double *point);

/* The same, faster for a point that is likely to lie in or near the cell `hint`. */
Location locator_find_near(const Locator *locator, CellIndex hint, const double *point);

/* Points on tracks, in the mesh's coordinates. All four numbers of each are finite. */
enum { QUARRY_SIZE = 256 };
typedef struct {
  int count;
  double point[QUARRY_SIZE][4];
} Quarry;

/* The same for many such points, and quick too for those that have just left the mesh. `hints` has
 * the cell in which each was last found, and is updated; a number that is no cell means that the
 * point is likely to lie near the one before it. */
void locator_follow(const Locator *locator, gslg_kernel kernel, const Quarry *quarry,
                    CellIndex *hints, Location *found);

/* The cell that holds the point, or -1. */
CellIndex locator_find_inside(const Locator *locator, const double *point);

/* Whether a point that a user gave, in space, is in the mesh, or on its boundary but typed with
 * fewer digits. */
bool locator_place(const Locator *locator, const double xyz[3], Location *location);
