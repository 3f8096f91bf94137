#include "transport/tracks/openings.h"

#include <string.h>

#include "mesh/simplex.h"

/* Flow through a wall below this part of the speed near the boundary is the noise of its data. */
static const double NOISE = 1e-6;

/* The parts of a step at which a flow that changes is looked at. They are uneven, so that a period
 * that divides the step cannot hide. */
static const double MOMENTS[] = {0, 0.382, 1};

static Offset first_point(const Openings *openings, Offset face) {
  return face * (openings->sites + 1) * openings->flow->space->mesh->dimension;
}

gslg_status openings_build(Pool *pool, const Flow *flow, const Measure *measure, Openings *openings,
                           gslg_error *error) {
  const Mesh *mesh = flow->space->mesh;
  const int dimension = mesh->dimension;
  *openings = (Openings){.flow = flow, .measure = measure};
  for (int side = 0; side <= dimension; side++)
    TRY(rule_build_on_side(pool, dimension, side, 2 * flow->space->element.degree + 1,
                           &openings->rule[side], error));
  openings->sites = openings->rule[0].count;
  ALLOCATE(pool, openings->points, first_point(openings, mesh->face_count));
  ALLOCATE(pool, openings->velocity, first_point(openings, mesh->face_count));
  CALLOCATE(pool, openings->is_open, mesh->face_count);
  CALLOCATE(pool, openings->admits, mesh->face_count);
  ALLOCATE(pool, openings->mean, mesh->face_count);
  ALLOCATE(pool, openings->faces, mesh->face_count);
  CALLOCATE(pool, openings->speed, (size_t)mesh->face_count * openings->sites);
  for (FaceIndex f = 0; f < mesh->face_count; f++) {
    const Simplex simplex = simplex_of_cell(mesh, mesh->faces[f].cell);
    double *point = openings->points + first_point(openings, f);
    for (int q = 0; q < openings->sites; q++, point += dimension)
      simplex_point(dimension, simplex, openings_site(openings, f, q)->point, point);
    memcpy(point, simplex.corner[mesh->faces[f].side], dimension * sizeof *point);
  }
  return GSLG_OK;
}

double openings_mean_speed(const Openings *openings, FaceIndex face) {
  double mean = 0;
  for (int q = 0; q < openings->sites; q++)
    mean += openings_site(openings, face, q)->weight *
            openings->speed[(Offset)face * openings->sites + q];
  return mean;
}

/* Takes in the velocities on a face, and returns the mean of u.n if it is open, or else 0. */
static double judge_face(const Openings *openings, FaceIndex face, double fastest) {
  const Space *space = openings->flow->space;
  const FaceShape *shape = &space->boundary.faces[face];
  const int dimension = space->mesh->dimension;
  const double *u = openings->velocity + first_point(openings, face);
  double square = 0;
  for (int q = 0; q < openings->sites; q++, u += dimension) {
    openings->speed[(Offset)face * openings->sites + q] = dot(dimension, u, shape->normal);
    square = MAX(square, dot(dimension, u, u));
  }
  /* Where the fluid sticks to a curved wall, the speed on a face is itself an error. */
  square = MAX(square, dot(dimension, u, u) / 100);
  const double mean = openings_mean_speed(openings, face);
  if (shape->partner >= 0 || space_face_area(space, face) == 0 ||
      fabs(mean) <= shape->bend * sqrt(square) + NOISE * fastest)
    return 0;
  openings->is_open[face] = true;
  openings->admits[face] |= mean < 0;
  return mean;
}

static gslg_status look_at(Openings *openings, double t, gslg_error *error) {
  const Space *space = openings->flow->space;
  const Mesh *mesh = space->mesh;
  const Offset numbers = first_point(openings, mesh->face_count);
  const int threads = team_size(space->team, numbers);
  TRY(flow_at_points(openings->flow, t, (Index)(numbers / mesh->dimension), openings->points,
                     openings->velocity, error));
  double fastest = 0, flux = 0, weighted = 0, *mean = openings->mean;
#pragma omp parallel num_threads(threads)
  {
#pragma omp for schedule(static) reduction(max : fastest)
    for (Offset i = 0; i < numbers; i++)
      fastest = MAX(fastest, fabs(openings->velocity[i]));
#pragma omp for schedule(static)
    for (FaceIndex f = 0; f < mesh->face_count; f++)
      mean[f] = judge_face(openings, f, fastest);
  }
  for (FaceIndex f = 0; f < mesh->face_count; f++)
    if (mean[f] != 0) {
      const double through = fabs(mean[f]) * space_face_area(space, f);
      flux += through;
      weighted +=
          through * through / (mesh->dimension * openings->measure->content[mesh->faces[f].cell]);
    }
  if (flux > 0)
    openings->courant = fmax(openings->courant, openings->flow->step * weighted / flux);
  return GSLG_OK;
}

gslg_status openings_survey(Openings *openings, double from, double until, gslg_error *error) {
  const FaceIndex faces = openings->flow->space->mesh->face_count;
  memset(openings->is_open, 0, faces * sizeof(bool));
  memset(openings->admits, 0, faces * sizeof(bool));
  openings->courant = 0;
  const bool once = flow_is_steady(openings->flow) || from == until;
  for (size_t k = once ? LENGTH(MOMENTS) - 1 : 0; k < LENGTH(MOMENTS); k++)
    TRY(look_at(openings, until - (1 - MOMENTS[k]) * (until - from), error));
  openings->count = 0;
  for (FaceIndex f = 0; f < faces; f++)
    if (openings->is_open[f])
      openings->faces[openings->count++] = f;
  return GSLG_OK;
}

gslg_status openings_measure(const Openings *openings, double t, double *speed, gslg_error *error) {
  SCRATCH(scratch);
  const Space *space = openings->flow->space;
  const Offset dimension = space->mesh->dimension, sites = openings->sites;
  double *points, *velocity;
  ALLOCATE(&scratch, points, openings->count * sites * dimension);
  ALLOCATE(&scratch, velocity, openings->count * sites * dimension);
  for (Offset m = 0; m < openings->count; m++)
    memcpy(points + m * sites * dimension,
           openings->points + first_point(openings, openings->faces[m]),
           sites * dimension * sizeof *points);
  TRY(flow_at_points(openings->flow, t, (Index)(openings->count * sites), points, velocity, error));
  for (Offset p = 0; p < openings->count * sites; p++)
    speed[p] = dot((int)dimension, velocity + p * dimension,
                   space->boundary.faces[openings->faces[p / sites]].normal);
  return GSLG_OK;
}
