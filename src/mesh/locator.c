#include "mesh/locator.h"

#include "mesh/pursuit.h"
#include "mesh/simplex.h"

/* Points without a hint set out from the cell of one in every COMPANY. */
enum { LONGEST_WALK = 8, COMPANY = 16 };

static Box box_of_cell(const void *mesh, CellIndex cell) {
  const Simplex simplex = simplex_of_cell(mesh, cell);
  return ((const Mesh *)mesh)->dimension == 2 ? box_around(2, 3, simplex.corner)
                                              : box_around(3, 4, simplex.corner);
}

gslg_status locator_build(Pool *pool, const Mesh *mesh, Team team, Locator *locator,
                          gslg_error *error) {
  locator->mesh = mesh;
  return bvh_build(pool, mesh->cell_count, box_of_cell, mesh, mesh_bounds(mesh), team,
                   &locator->cells, error);
}

INLINE int least_corner(const Mesh *mesh, const double *weight) {
  int least = 0;
  for (int c = 1; c <= mesh->dimension; c++)
    least = weight[c] < weight[least] ? c : least;
  return least;
}

/* Fills in the weights of a point in a cell, and returns the corner with the least. */
INLINE int weigh(const Mesh *mesh, CellIndex cell, const double *point, Location *location) {
  *location = (Location){.cell = cell};
  simplex_weigh_in_cell(mesh, cell, point, location->weight);
  return least_corner(mesh, location->weight);
}

/* Whether the point is in the cell, allowing for the rounding of a point on a side. */
INLINE bool settle(Location *location, int least) {
  if (!(location->weight[least] >= PURSUIT_ON_SIDE))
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

/* Improves `best` by the place that `trial` gives. */
INLINE void compare(int dimension, Simplex simplex, const double *point, Location trial,
                    Location *best) {
  double place[MAX_DIMENSION] = {0};
  simplex_point(dimension, simplex, trial.weight, place);
  trial.distance = distance(dimension, place, point);
  if (best->cell < 0 || trial.distance < best->distance)
    *best = trial;
}

/* The weights of the nearest point on the edge from corner a to corner b. */
INLINE void project_on_edge(int dimension, Simplex simplex, int a, int b, const double *point,
                            double weight[MAX_CORNERS]) {
  double along = 0;
  for (int k = 0; k < dimension; k++)
    along += (point[k] - simplex.corner[a][k]) * (simplex.corner[b][k] - simplex.corner[a][k]);
  along /= distance_squared(dimension, simplex.corner[a], simplex.corner[b]);
  weight[b] = MAX(0, MIN(along, 1));
  weight[a] = 1 - weight[b];
}

/* Moves weights along the normal of a side, into its plane; false if they then lie outside it. */
INLINE bool project_on_side(int dimension, const Shape *shape, int side,
                            double weight[MAX_CORNERS]) {
  const double *normal = shape->gradient[side], depth = weight[side] / dot(3, normal, normal);
  bool inside = true;
  for (int c = 0; c <= dimension; c++) {
    weight[c] = c == side ? 0 : weight[c] - depth * dot(3, shape->gradient[c], normal);
    inside &= weight[c] >= 0;
  }
  return inside;
}

INLINE void approach_in(int dimension, const Mesh *mesh, CellIndex cell, const double *point,
                        Location *best) {
  const Simplex simplex =
      simplex_at(dimension, mesh->cells + (Offset)cell * (dimension + 1), mesh->coordinates);
  const Shape shape = simplex_shape(dimension, simplex);
  Location own = {.cell = cell};
  simplex_weights(dimension, simplex, &shape, point, own.weight);
  for (int side = 0; dimension == 3 && side <= dimension; side++) {
    Location trial = own;
    if (own.weight[side] < 0 && project_on_side(dimension, &shape, side, trial.weight)) {
      compare(dimension, simplex, point, trial, best);
      return;
    }
  }
  UNROLLED_FOR (int b = 1; b <= dimension; b++)
    UNROLLED_FOR (int a = 0; a < b; a++) {
      Location trial = {.cell = cell};
      project_on_edge(dimension, simplex, a, b, point, trial.weight);
      compare(dimension, simplex, point, trial, best);
    }
}

/* Improves `best` by the nearest point of a cell that the point lies outside of. */
static void approach(const Mesh *mesh, CellIndex cell, const double *point, Location *best) {
  if (mesh->dimension == 2)
    approach_in(2, mesh, cell, point, best);
  else
    approach_in(3, mesh, cell, point, best);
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

/* For a point that the pursuit has left outside a cell, or on its side. */
static Location catch_up(const Locator *locator, Location location, const double *point) {
  const int least = least_corner(locator->mesh, location.weight);
  if (settle(&location, least))
    return location;
  return mesh_neighbours(locator->mesh, location.cell)[least] < 0
             ? find_beyond(locator, location.cell, point)
             : locator_find(locator, point);
}

void locator_follow(const Locator *locator, gslg_kernel kernel, const Quarry *quarry,
                    CellIndex *hints, Location *found) {
  double weights[QUARRY_SIZE][MAX_CORNERS];
  for (int p = 0; p < quarry->count; p++)
    if (hints[p] < 0 || hints[p] >= locator->mesh->cell_count)
      hints[p] = p % COMPANY > 0 ? hints[p - 1] : locator_find(locator, quarry->point[p]).cell;
  CHOOSE_KERNEL(kernel, pursue)(locator->mesh, quarry, hints, weights);
  for (int p = 0; p < quarry->count; p++) {
    const double *weight = weights[p];
    found[p] = (Location){hints[p], {weight[0], weight[1], weight[2], weight[3]}};
    if ((weight[0] >= 0) & (weight[1] >= 0) & (weight[2] >= 0) & (weight[3] >= 0))
      continue;
    found[p] = catch_up(locator, found[p], quarry->point[p]);
    hints[p] = found[p].cell;
  }
}

CellIndex locator_find_inside(const Locator *locator, const double *point) {
  Location location;
  return find_inside(locator, point, &location) ? location.cell : -1;
}

bool locator_place(const Locator *locator, const double xyz[3], Location *location) {
  const Mesh *mesh = locator->mesh;
  double point[MAX_DIMENSION] = {0};
  mesh_from_space(mesh, xyz, point);
  const Box bounds = mesh_bounds(mesh);
  const double slack = 1e-9 * box_width(&bounds) + mesh_blur(mesh);
  const Box box = box_widened(box_at(mesh->dimension, point), slack);
  BvhQuery query;
  bvh_query(&locator->cells, &box, &query);
  const CellIndex near = isfinite(point[0] + point[1] + point[2]) ? bvh_next(&query) : -1;
  if (near < 0)
    return false;
  *location = locator_find_near(locator, near, point);
  return location->distance <= slack;
}
