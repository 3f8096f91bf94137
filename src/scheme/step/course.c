#include "scheme/step/course.h"

#include <string.h>

enum { MOST_PANELS = 256 };

gslg_status course_reset(Course *course, Index count, const Paths *paths, bool with_windows,
                         gslg_error *error) {
  pool_clear(&course->pool);
  *course = (Course){.count = count, .paths = paths->of};
  if (with_windows)
    ALLOCATE(&course->pool, course->windows, count);
  return GSLG_OK;
}

int course_panels(const Course *course, const Setting *setting, Index track) {
  const double courant = course->paths ? course->paths[track].courant : 0;
  return (int)fmin(MOST_PANELS, fmax(1, ceil(courant * setting->space.element.degree - 1e-3)));
}

void stops_init(Stops *stops, const Space *space) {
  stops->space = space;
  stops->count = 0;
  memset(stops->hint, -1, sizeof stops->hint);
}

void stops_place(Stops *stops, int k, const Course *course, Index track, double start,
                 double time) {
  const Boundary *boundary = &stops->space->boundary;
  const Mesh *mesh = boundary->mesh;
  Knot knot = {.x = {mesh->low[0], mesh->low[1], mesh->low[2]}};
  double shift[MAX_DIMENSION] = {0};
  if (course->paths)
    knot = path_at(&course->paths[track], time);
  if (boundary->periodic)
    boundary_wrap(boundary, knot.x, shift);
  double xyz[3];
  mesh_to_space(mesh, (double[3]){knot.x[0] - shift[0], knot.x[1] - shift[1], knot.x[2] - shift[2]},
                xyz);
  for (int a = 0; a < 3; a++)
    stops->xyz[a][k] = xyz[a];
  stops->time[k] = start + time;
}

gslg_status stops_evaluate(Stops *stops, const gslg_field *field, const SpeciesValues *species,
                           double *values, gslg_error *error) {
  const Space *space = stops->space;
  bool at_once = true;
  for (int k = 1; !field->steady && k < stops->count; k++)
    at_once &= stops->time[k] == stops->time[0];
  const Points points = {stops->count,
                         {stops->xyz[0], stops->xyz[1], stops->xyz[2]},
                         at_once ? NULL : stops->time,
                         stops->hint};
  TRY(field_evaluate_with_species(field, points, stops->time[0], species,
                                  (Team){1, space->team.kernel}, (Values){values, 1}, error));
  for (int k = 0; !species && k < stops->count; k++)
    if (!isfinite(values[k])) {
      double point[MAX_DIMENSION] = {0};
      mesh_from_space(space->mesh,
                      (double[3]){stops->xyz[0][k], stops->xyz[1][k], stops->xyz[2][k]}, point);
      TRY(space_evaluate_nearby(space, field, stops->time[k], point, &values[k], error));
    }
  return GSLG_OK;
}

gslg_status stops_invert(Stops *stops, const gslg_field *capacity, double *values,
                         gslg_error *error) {
  TRY(stops_evaluate(stops, capacity, NULL, values, error));
  for (int k = 0; k < stops->count; k++)
    values[k] = values[k] > 0 ? 1 / values[k] : 0;
  return GSLG_OK;
}
