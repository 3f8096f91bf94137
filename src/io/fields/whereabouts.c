#include "io/fields/whereabouts.h"

#include "mesh/simplex.h"

/* A point is on a side if it is within this part of the cell's height. */
static const double ON_SIDE = 1e-6;

static void point_of(const Points *points, Offset p, double xyz[3]) {
  for (int k = 0; k < 3; k++)
    xyz[k] = points->coordinate[k][p];
}

Location whereabouts_of(const Locator *locator, const Points *points, Offset p, CellIndex last) {
  Index *hint = points->hint;
  double xyz[3], point[MAX_DIMENSION];
  point_of(points, p, xyz);
  if (!(fabs(xyz[0]) + fabs(xyz[1]) + fabs(xyz[2]) < 1e100))
    return (Location){.cell = -1, .distance = INFINITY};
  mesh_from_space(locator->mesh, xyz, point);
  if (!hint)
    return locator_find_near(locator, last, point);
  const Location location = locator_follow(locator, hint[p] < 0 ? last : hint[p], point);
  hint[p] = location.cell;
  return location;
}

/* Two meshes of one curved boundary differ by a part of a cell; a wider gap is a mistake. */
static bool is_near(const Mesh *mesh, const Location *location) {
  if (location->cell < 0)
    return false;
  const Simplex simplex = simplex_of_cell(mesh, location->cell);
  const Box box = box_around(mesh->dimension, MAX_CORNERS, simplex.corner),
            bounds = mesh_bounds(mesh);
  return location->distance <=
         fmax(fmin(box_width(&box), box_width(&bounds) / 8) / 2, 1e-3 * box_width(&bounds));
}

gslg_status whereabouts_of_all(const Locator *locator, Sampler *sampler, const char *owner,
                               Location **locations, gslg_error *error) {
  const Offset count = sampler->points.count;
  Location *found;
  ALLOCATE(&sampler->pool, found, count);
  *locations = found;
  Offset stray = count;
#pragma omp parallel for num_threads(team_size(sampler->team, 32 * count)) schedule(static)        \
    reduction(min                                                                                  \
              : stray)
  for (Offset first = 0; first < count; first += LOCATED_RUN)
    for (Offset p = first; p < MIN(first + LOCATED_RUN, count) && stray >= count; p++) {
      found[p] = whereabouts_of(locator, &sampler->points, p, p > first ? found[p - 1].cell : -1);
      if (found[p].distance != 0 && !sampler->astray && !is_near(locator->mesh, &found[p]))
        stray = p;
    }
  if (stray >= count)
    return GSLG_OK;
  double xyz[3];
  point_of(&sampler->points, stray, xyz);
  error_write(error,
              "%s: its mesh does not reach the point %s; the data must cover the whole domain, in "
              "the same units",
              owner, phrase_point(3, xyz).text);
  return field_locate(sampler->field, GSLG_BAD_INPUT, error);
}

static double least_of(int dimension, const double *weight) {
  double least = weight[0];
  for (int c = 1; c <= dimension; c++)
    least = MIN(least, weight[c]);
  return least;
}

void around_start(const Locator *locator, const Location *location, Around *around) {
  const Mesh *mesh = locator->mesh;
  around->only = location->cell;
  around->locator =
      location->cell >= 0 && least_of(mesh->dimension, location->weight) < ON_SIDE ? locator : NULL;
  if (!around->locator)
    return;
  const Simplex simplex = simplex_of_cell(mesh, location->cell);
  simplex_point(mesh->dimension, simplex, location->weight, around->point);
  const Box own = box_around(mesh->dimension, MAX_CORNERS, simplex.corner),
            box = box_widened(box_at(mesh->dimension, around->point), ON_SIDE * box_width(&own));
  bvh_query(&locator->cells, &box, &around->query);
}

CellIndex around_next(Around *around, double *volume) {
  const CellIndex only = around->only;
  *volume = 1;
  if (!around->locator) {
    around->only = -1;
    return only;
  }
  const Mesh *mesh = around->locator->mesh;
  for (CellIndex cell; (cell = bvh_next(&around->query)) >= 0;) {
    const Simplex simplex = simplex_of_cell(mesh, cell);
    const Shape shape = simplex_shape(mesh->dimension, simplex);
    double weight[MAX_CORNERS];
    simplex_weights(mesh->dimension, simplex, &shape, around->point, weight);
    *volume = shape.volume;
    if (cell == only || least_of(mesh->dimension, weight) >= -ON_SIDE)
      return cell;
  }
  return -1;
}
