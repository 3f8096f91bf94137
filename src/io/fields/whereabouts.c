#include "io/fields/whereabouts.h"

#include <string.h>

#include "mesh/simplex.h"

/* A point is on a side if it is within this part of the cell's height. */
static const double ON_SIDE = 1e-6;

static void point_of(const Points *points, Offset p, double xyz[3]) {
  for (int k = 0; k < 3; k++)
    xyz[k] = points->coordinate[k][p];
}

/* False, and the origin, for a point that is not finite. */
static bool point_on_mesh(const Mesh *mesh, const Points *points, Offset p, double point[4]) {
  double xyz[3];
  point_of(points, p, xyz);
  const bool is_finite = fabs(xyz[0]) + fabs(xyz[1]) + fabs(xyz[2]) < 1e100;
  memset(point, 0, 4 * sizeof *point);
  if (is_finite)
    mesh_from_space(mesh, xyz, point);
  return is_finite;
}

void whereabouts_of_run(const Locator *locator, const Sampler *sampler, Offset first, int count,
                        Location *found) {
  const Points *points = &sampler->points;
  Quarry quarry;
  bool is_finite[QUARRY_SIZE];
  quarry.count = count;
  for (int p = 0; p < count; p++)
    is_finite[p] = point_on_mesh(locator->mesh, points, first + p, quarry.point[p]);
  if (points->hint)
    locator_follow(locator, sampler->team.kernel, &quarry, points->hint + first, found);
  for (int p = 0; p < count; p++)
    if (!is_finite[p])
      found[p] = (Location){.cell = -1, .distance = INFINITY};
    else if (!points->hint)
      found[p] = locator_find_near(locator, p > 0 ? found[p - 1].cell : -1, quarry.point[p]);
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
  for (Offset first = 0; first < count; first += QUARRY_SIZE) {
    const Offset end = stray < count ? first : MIN(first + QUARRY_SIZE, count);
    whereabouts_of_run(locator, sampler, first, (int)(end - first), found + first);
    for (Offset p = first; p < end; p++)
      if (found[p].distance != 0 && !sampler->astray && !is_near(locator->mesh, &found[p]))
        stray = MIN(stray, p);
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
