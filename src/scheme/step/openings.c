#include "scheme/step/openings.h"

#include "mesh/groups.h"
#include "mesh/simplex.h"

/* Flow through a wall below this part of the speed near the boundary is the noise of its data. */
static const double NOISE = 1e-6;

static int species_without_data(const Openings *openings, FaceIndex face) {
  for (int s = 0; s < openings->setting->width; s++)
    if (openings->conditions[s].side_of_face[face] < 0)
      return s;
  return -1;
}

gslg_status openings_build(Openings *openings, const Setting *setting, const Conditions *conditions,
                           gslg_error *error) {
  const FaceIndex faces = setting->space.mesh->face_count;
  *openings = (Openings){.setting = setting, .conditions = conditions};
  CALLOCATE(setting->pool, openings->normal, (size_t)faces * MAX_CORNERS);
  ALLOCATE(setting->pool, openings->settled, faces);
  for (FaceIndex f = 0; f < faces; f++)
    openings->settled[f] = species_without_data(openings, f) < 0;
  return GSLG_OK;
}

static bool holds(const Group *group, FaceIndex face) {
  for (Index m = 0; m < group->size; m++)
    if (group->members[m] == face)
      return true;
  return false;
}

static gslg_status warn(const Openings *openings, FaceIndex face, double t, Warnings *warnings,
                        gslg_error *error) {
  const Mesh *mesh = openings->setting->space.mesh;
  const Group *group = NULL;
  for (int g = 0; g < mesh->boundaries.count; g++) {
    const Group *other = &mesh->boundaries.items[g];
    group = holds(other, face) && (!group || other->size < group->size) ? other : group;
  }
  for (Index m = 0; m < (group ? group->size : mesh->face_count); m++)
    openings->settled[group ? group->members[m] : m] = true;
  gslg_error text;
  error_write(&text,
              "at t = %g there is inflow through %s%s near %s, which has no data for '%s'; the "
              "flow brings in the value that is already there",
              t, group ? "boundary " : "the boundary", group ? group_phrase(group).text : "",
              mesh_phrase_cell(mesh, mesh->faces[face].cell).text,
              openings->setting->problem->species[species_without_data(openings, face)].name);
  return warnings_add(warnings, text.message, error);
}

/* 1 for outflow through a wall, -1 for inflow, else 0. */
static int direction(const Openings *openings, const double *velocity, FaceIndex face,
                     double fastest) {
  const Mesh *mesh = openings->setting->space.mesh;
  const FaceShape *shape = &openings->setting->space.boundary.faces[face];
  double mean = 0, square = 0;
  for (int k = 0; k < mesh->dimension; k++) {
    const double *u = velocity + (Offset)mesh_face_vertex(mesh, face, k) * mesh->dimension;
    mean += dot(mesh->dimension, u, shape->normal) / mesh->dimension;
    square = MAX(square, dot(mesh->dimension, u, u));
  }
  const double slack = shape->bend * sqrt(square) + NOISE * fastest;
  return shape->partner >= 0 ? 0 : (mean > slack) - (mean < -slack);
}

gslg_status openings_survey(Openings *openings, const double *velocity, double t,
                            Warnings *warnings, gslg_error *error) {
  const Space *space = &openings->setting->space;
  const Mesh *mesh = space->mesh;
  const int threads = team_size(space->team, 8 * (Offset)mesh->face_count);
  double square = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(max : square)
  for (Offset f = 0; f < mesh->face_count; f++)
    for (int c = 0; c <= mesh->dimension; c++) {
      const double *u =
          velocity + (Offset)mesh_cell(mesh, mesh->faces[f].cell)[c] * mesh->dimension;
      square = MAX(square, dot(mesh->dimension, u, u));
      openings->normal[f * MAX_CORNERS + c] =
          c == mesh->faces[f].side ? 0 : dot(mesh->dimension, u, space->boundary.faces[f].normal);
    }
  bool open = false, unwarned = false;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(| : open, unwarned)
  for (FaceIndex f = 0; f < mesh->face_count; f++) {
    const int way = direction(openings, velocity, f, sqrt(square));
    open |= way != 0;
    unwarned |= way < 0 && !openings->settled[f];
  }
  openings->closed = !open;
  for (FaceIndex f = 0; unwarned && f < mesh->face_count; f++)
    if (!openings->settled[f] && direction(openings, velocity, f, sqrt(square)) < 0)
      TRY(warn(openings, f, t, warnings, error));
  return GSLG_OK;
}
