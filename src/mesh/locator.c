#include "mesh/locator.h"

#include "mesh/simplex.h"

enum { LONGEST_WALK = 8, LONGEST_PURSUIT = 32 };

static Box box_of_cell(const void *mesh, CellIndex cell) {
  const int dimension = ((const Mesh *)mesh)->dimension;
  const Simplex simplex = simplex_of_cell(mesh, cell);
  return box_around(dimension, MAX_CORNERS, simplex.corner);
}

gslg_status locator_build(Pool *pool, const Mesh *mesh, Team team, Locator *locator,
                          gslg_error *error) {
  locator->mesh = mesh;
  return bvh_build(pool, mesh->cell_count, box_of_cell, mesh, mesh_bounds(mesh), team,
                   &locator->cells, error);
}

INLINE int weigh_in(int dimension, const Mesh *mesh, CellIndex cell, const double *point,
                    Location *location) {
  const Simplex simplex =
      simplex_at(dimension, mesh->cells + (Offset)cell * (dimension + 1), mesh->coordinates);
  const Shape shape = simplex_shape(dimension, simplex);
  *location = (Location){.cell = cell};
  simplex_weights(dimension, simplex, &shape, point, location->weight);
  int least = 0;
  UNROLLED_FOR (int c = 1; c <= dimension; c++)
    least = location->weight[c] < location->weight[least] ? c : least;
  return least;
}

/* Fills in the weights of a point in a cell, and returns the corner with the least. */
INLINE int weigh(const Mesh *mesh, CellIndex cell, const double *point, Location *location) {
  return mesh->dimension == 2 ? weigh_in(2, mesh, cell, point, location)
                              : weigh_in(3, mesh, cell, point, location);
}

/* Whether the point is in the cell, allowing for the rounding of a point on a side. */
INLINE bool settle(Location *location, int least) {
  if (!(location->weight[least] >= -0x1p-44))
    return false;
  double sum = 0;
  for (int c = 0; c < MAX_CORNERS; c++)
    sum += location->weight[c] = MAX(location->weight[c], 0);
  for (int c = 0; c < MAX_CORNERS; c++)
    location->weight[c] /= sum;
  return true;
}

static bool find_inside(const Locator *locator, const double *point, Location *location) {
  const Box box = box_at(locator->mesh->dimension, point);
  BvhQuery query;
  bvh_query(&locator->cells, &box, &query);
  for (CellIndex cell; (cell = bvh_next(&query)) >= 0;)
    if (settle(location, weigh(locator->mesh, cell, point, location)))
      return true;
  return false;
}

/* The weights of the point's projection on the span of `count` corners, of which there are at most
 * three; false if it falls outside them. */
static bool project(int dimension, Simplex simplex, int count, const int *corners,
                    const double *point, double weight[MAX_CORNERS]) {
  double edge[2][3] = {{0}}, offset[3] = {0};
  for (int k = 0; k < dimension; k++) {
    offset[k] = point[k] - simplex.corner[corners[0]][k];
    for (int e = 0; e + 1 < count; e++)
      edge[e][k] = simplex.corner[corners[e + 1]][k] - simplex.corner[corners[0]][k];
  }
  const double aa = count > 1 ? dot(3, edge[0], edge[0]) : 1, ab = dot(3, edge[0], edge[1]);
  const double bb = count > 2 ? dot(3, edge[1], edge[1]) : 1;
  const double pa = dot(3, offset, edge[0]), pb = dot(3, offset, edge[1]);
  const double a = (pa * bb - pb * ab) / (aa * bb - ab * ab);
  const double b = (pb * aa - pa * ab) / (aa * bb - ab * ab);
  const double along[3] = {1 - a - b, a, b};
  for (int c = 0; c < count; c++)
    weight[corners[c]] = along[c];
  return along[0] >= 0 && a >= 0 && b >= 0;
}

/* Improves `best` by the nearest point of each corner, edge and side of a cell. */
static void approach(const Mesh *mesh, CellIndex cell, const double *point, Location *best) {
  const int dimension = mesh->dimension;
  const Simplex simplex = simplex_of_cell(mesh, cell);
  for (unsigned subset = 1; subset + 1 < 2u << dimension; subset++) {
    int corners[MAX_CORNERS] = {0}, count = 0;
    for (int c = 0; c <= dimension; c++)
      if (subset >> c & 1)
        corners[count++] = c;
    Location trial = {.cell = cell};
    if (!project(dimension, simplex, MIN(count, 3), corners, point, trial.weight))
      continue;
    double place[MAX_DIMENSION] = {0};
    simplex_point(dimension, simplex, trial.weight, place);
    trial.distance = distance(dimension, place, point);
    if (best->cell < 0 || trial.distance < best->distance)
      *best = trial;
  }
}

/* Whether a cell's box leaves room for a place as near as `best`. */
static bool may_improve(const Mesh *mesh, CellIndex cell, const double *point,
                        const Location *best) {
  const Box box = box_of_cell(mesh, cell);
  double square = 0;
  for (int k = 0; k < mesh->dimension; k++) {
    const double gap = MAX(MAX(box.low[k] - point[k], point[k] - box.high[k]), 0);
    square += gap * gap;
  }
  return best->cell < 0 || square <= (1 + 1e-9) * best->distance * best->distance;
}

/* Searches ever wider boxes. A far point is first brought to the mesh's bounds, which keeps the
 * search local and gives a near place, not always the nearest. */
static Location find_outside(const Locator *locator, const double *point) {
  const Mesh *mesh = locator->mesh;
  double centre[MAX_DIMENSION] = {0};
  for (int k = 0; k < mesh->dimension; k++)
    centre[k] = fmin(fmax(point[k], mesh->low[k]), mesh->high[k]);
  Location best = {.cell = -1};
  double reach = 0x1p-20 / locator->cells.scale;
  while (best.cell < 0) {
    const Box box = box_widened(box_at(mesh->dimension, centre), reach);
    BvhQuery query;
    bvh_query(&locator->cells, &box, &query);
    for (CellIndex cell; (cell = bvh_next(&query)) >= 0;)
      if (may_improve(mesh, cell, point, &best))
        approach(mesh, cell, point, &best);
    reach *= 4;
  }
  return best;
}

Location locator_find(const Locator *locator, const double *point) {
  Location location;
  return find_inside(locator, point, &location) ? location : find_outside(locator, point);
}

Location locator_find_near(const Locator *locator, CellIndex hint, const double *point) {
  const Mesh *mesh = locator->mesh;
  for (int step = 0; step < LONGEST_WALK && hint >= 0; step++) {
    Location location;
    const int least = weigh(mesh, hint, point, &location);
    if (settle(&location, least))
      return location;
    hint = mesh_neighbours(mesh, hint)[least];
  }
  return locator_find(locator, point);
}

static bool touches_boundary(const Mesh *mesh, CellIndex cell) {
  bool touches = false;
  for (int side = 0; side <= mesh->dimension; side++)
    touches |= mesh_neighbours(mesh, cell)[side] < 0;
  return touches;
}

/* For a point beyond a boundary face of `cell`. No nearer place lies farther off than that cell
 * does, so one small search finds the nearest, or a cell across a gap that holds the point. */
static Location find_beyond(const Locator *locator, CellIndex cell, const double *point) {
  const Mesh *mesh = locator->mesh;
  Location best = {.cell = -1}, inside;
  approach(mesh, cell, point, &best);
  const Box own = box_of_cell(mesh, cell),
            box = box_widened(box_at(mesh->dimension, point), best.distance);
  if (best.cell < 0 || !(best.distance <= box_width(&own)))
    return locator_find(locator, point);
  BvhQuery query;
  bvh_query(&locator->cells, &box, &query);
  for (CellIndex other; (other = bvh_next(&query)) >= 0;) {
    if (other == cell)
      continue;
    if (settle(&inside, weigh(mesh, other, point, &inside)))
      return inside;
    if (touches_boundary(mesh, other) && may_improve(mesh, other, point, &best))
      approach(mesh, other, point, &best);
  }
  return best;
}

Location locator_follow(const Locator *locator, CellIndex hint, const double *point) {
  const Mesh *mesh = locator->mesh;
  for (int step = 0; step < LONGEST_PURSUIT && hint >= 0 && hint < mesh->cell_count; step++) {
    Location location;
    const int least = weigh(mesh, hint, point, &location);
    if (location.weight[least] >= 0 || settle(&location, least))
      return location;
    const CellIndex next = mesh_neighbours(mesh, hint)[least];
    if (next < 0)
      return find_beyond(locator, hint, point);
    hint = next;
  }
  return locator_find(locator, point);
}

CellIndex locator_find_inside(const Locator *locator, const double *point) {
  Location location;
  return find_inside(locator, point, &location) ? location.cell : -1;
}
