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

/* The same for a point on a track: quick too when it has just left the mesh. `hint` may be any
 * number. */
Location locator_follow(const Locator *locator, CellIndex hint, const double *point);

/* The cell that holds the point, or -1. */
CellIndex locator_find_inside(const Locator *locator, const double *point);
