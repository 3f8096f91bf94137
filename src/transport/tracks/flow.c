#include "transport/tracks/flow.h"

#include <string.h>

/* The host's values count as steady after this many steps, which then pay for storing an operator.
 */
enum { STEADY_AFTER = 8, CHUNK = 1 << 18 };

static size_t level_bytes(const Flow *flow) {
  return sizeof(double) * flow->space->mesh->vertex_count * flow->space->mesh->dimension;
}

static gslg_status bind_field(Flow *flow, gslg_error *error) {
  const Space *space = flow->space;
  const Mesh *mesh = space->mesh;
  Points vertices = space->points;
  if (space->dofs != mesh->cells) {
    PointBuffer buffer;
    TRY(point_buffer_allocate(&flow->pool, mesh->vertex_count, &buffer, error));
#pragma omp parallel for num_threads(team_size(space->team, mesh->vertex_count)) schedule(static)
    for (VertexIndex v = 0; v < mesh->vertex_count; v++)
      point_buffer_set(&buffer, v, mesh, mesh_vertex(mesh, v));
    vertices = buffer.points;
  }
  if (flow->field->components != mesh->dimension)
    ALLOCATE(&flow->pool, flow->raw, (size_t)mesh->vertex_count * flow->field->components);
  return sampler_create(flow->field, vertices, space->team, &flow->sampler, error);
}

gslg_status flow_create(const Space *space, const gslg_field *field, double step, Flow **flow,
                        gslg_error *error) {
  CREATE(*flow);
  Flow *made = *flow;
  made->space = space;
  made->field = field;
  made->time = NAN;
  made->level_time = made->step = step;
  CALLOCATE(&made->pool, made->velocity, level_bytes(made) / sizeof(double));
  return field ? bind_field(made, error) : GSLG_OK;
}

bool flow_is_steady(const Flow *flow) {
  return flow->level[0] ? flow->held >= STEADY_AFTER : !flow->field || flow->field->steady;
}

gslg_status flow_use_levels(Flow *flow, gslg_error *error) {
  for (int l = FLOW_LEVELS - 1; l >= 0; l--)
    if (!flow->level[l])
      CALLOCATE(&flow->pool, flow->level[l], level_bytes(flow) / sizeof(double));
  return GSLG_OK;
}

void flow_drop_levels(Flow *flow) {
  for (int l = 0; l < FLOW_LEVELS; l++) {
    pool_release(&flow->pool, flow->level[l]);
    flow->level[l] = NULL;
  }
}

gslg_status flow_set(Flow *flow, const double *given, gslg_error *error) {
  const Mesh *mesh = flow->space->mesh;
  const int dimension = mesh->dimension, threads = team_size(flow->space->team, mesh->vertex_count);
  VertexIndex bad = mesh->vertex_count;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(min : bad)
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    for (int k = 0; k < dimension; k++)
      bad = isfinite(given[(Offset)mesh->given_vertex[v] * dimension + k]) ? bad : MIN(bad, v);
  if (bad < mesh->vertex_count)
    return FAIL(GSLG_BAD_INPUT, "the velocity is not finite at vertex %d, %s",
                mesh->given_vertex[bad], phrase_point(dimension, mesh_vertex(mesh, bad)).text);
  const bool first = !flow->level[0];
  TRY(flow_use_levels(flow, error));
  bool changed = first;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(| : changed)
  for (Offset v = 0; v < mesh->vertex_count; v++)
    for (int k = 0; k < dimension; k++) {
      const double value = given[(Offset)mesh->given_vertex[v] * dimension + k];
      changed |= flow->level[0][v * dimension + k] != value;
      flow->level[0][v * dimension + k] = value;
    }
  for (int l = 1; first && l < FLOW_LEVELS; l++)
    memcpy(flow->level[l], flow->level[0], level_bytes(flow));
  flow->held = changed ? 0 : flow->held;
  return GSLG_OK;
}

void flow_advance(Flow *flow, double next_time) {
  flow->level_time = next_time;
  if (!flow->level[0] || flow->held++ >= FLOW_LEVELS)
    return;
  double *oldest = flow->level[2];
  flow->level[2] = flow->level[1];
  flow->level[1] = memcpy(oldest, flow->level[0], level_bytes(flow));
}

static void project(const Flow *flow, Offset count, const double *raw, double *velocity) {
  const Mesh *mesh = flow->space->mesh;
#pragma omp parallel for num_threads(team_size(flow->space->team, count)) schedule(static)
  for (Offset p = 0; p < count; p++)
    mesh_from_space(mesh, raw + 3 * p, velocity + p * mesh->dimension);
}

gslg_status flow_at_vertices(Flow *flow, double t, const double **velocity, gslg_error *error) {
  *velocity = flow->level[0] ? flow->level[0] : flow->velocity;
  if (flow->level[0] || !flow->field || flow->time == t ||
      (flow->field->steady && !isnan(flow->time)))
    return GSLG_OK;
  flow->time = NAN;
  const Values values = {flow->raw ? flow->raw : flow->velocity, flow->field->components};
  TRY(sampler_evaluate(flow->sampler, t, NULL, values, error));
  if (flow->raw)
    project(flow, flow->space->mesh->vertex_count, flow->raw, flow->velocity);
  flow->time = t;
  return GSLG_OK;
}

static void wrap(const Space *space, const double *point, double *wrapped) {
  double shift[MAX_DIMENSION] = {0};
  if (space->boundary.periodic)
    boundary_wrap(&space->boundary, point, shift);
  for (int k = 0; k < space->mesh->dimension; k++)
    wrapped[k] = point[k] - shift[k];
}

static void interpolate_levels(const Flow *flow, double t, Index count, const double *points,
                               double *velocity) {
  const Mesh *mesh = flow->space->mesh;
  const int dimension = mesh->dimension;
  const double back = fmin(fmax((flow->level_time - t) / flow->step, 0), FLOW_LEVELS - 1);
  const double *newer = flow->level[back > 1], *older = flow->level[1 + (back > 1)];
  const double age = back - (back > 1);
#pragma omp parallel for num_threads(team_size(flow->space->team, 32 * (Offset)count))             \
    schedule(static)
  for (Index run = 0; run < count; run += 256) {
    Location location = {.cell = -1};
    for (Offset p = run; p < MIN(run + 256, count); p++) {
      double point[MAX_DIMENSION];
      wrap(flow->space, points + p * dimension, point);
      location = locator_find_near(&flow->space->locator, location.cell, point);
      for (int k = 0; k < dimension; k++) {
        double sum = 0;
        for (int c = 0; c <= dimension; c++) {
          const Offset at = (Offset)mesh_cell(mesh, location.cell)[c] * dimension + k;
          sum += location.weight[c] * (newer[at] + age * (older[at] - newer[at]));
        }
        velocity[p * dimension + k] = sum;
      }
    }
  }
}

/* A formula need not make sense outside the mesh: there the nearest vertex stands in. */
static gslg_status evaluate_nearby(const Flow *flow, double t, const double *astray, double *values,
                                   gslg_error *error) {
  const Mesh *mesh = flow->space->mesh;
  double point[MAX_DIMENSION], xyz[3];
  wrap(flow->space, astray, point);
  const Location location = locator_find(&flow->space->locator, point);
  int nearest = 0;
  for (int c = 1; c <= mesh->dimension; c++)
    nearest = location.weight[c] > location.weight[nearest] ? c : nearest;
  mesh_to_space(mesh,
                location.distance > 0 ? mesh_vertex(mesh, mesh_cell(mesh, location.cell)[nearest])
                                      : point,
                xyz);
  return gslg_field_evaluate(flow->field, xyz, t, values, error);
}

static gslg_status evaluate_chunk(const Flow *flow, double t, const double *points,
                                  const PointBuffer *buffer, double *values, gslg_error *error) {
  const Space *space = flow->space;
  const Offset count = buffer->points.count, components = flow->field->components;
  const int dimension = space->mesh->dimension, threads = team_size(space->team, count);
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Offset p = 0; p < count; p++) {
    double point[MAX_DIMENSION];
    wrap(space, points + p * dimension, point);
    point_buffer_set(buffer, p, space->mesh, point);
  }
  TRY(field_evaluate_astray(flow->field, buffer->points, t, space->team,
                            (Values){values, components}, error));
  bool finite = true;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(& : finite)
  for (Offset i = 0; i < count * components; i++)
    finite &= fabs(values[i]) < INFINITY;
  for (Offset i = 0; !finite && i < count * components; i++)
    if (!isfinite(values[i]))
      TRY(evaluate_nearby(flow, t, points + i / components * dimension,
                          values + i / components * components, error));
  return GSLG_OK;
}

gslg_status flow_at_points(const Flow *flow, double t, Index count, const double *points,
                           double *velocity, gslg_error *error) {
  const int dimension = flow->space->mesh->dimension;
  if (flow->level[0]) {
    interpolate_levels(flow, t, count, points, velocity);
    return GSLG_OK;
  }
  if (!flow->field) {
    memset(velocity, 0, sizeof *velocity * count * dimension);
    return GSLG_OK;
  }
  SCRATCH(scratch);
  PointBuffer buffer;
  double *raw = NULL;
  TRY(point_buffer_allocate(&scratch, MIN(count, CHUNK), &buffer, error));
  if (flow->raw)
    ALLOCATE(&scratch, raw, 3 * buffer.points.count);
  for (Offset first = 0; first < count; first += CHUNK) {
    buffer.points.count = MIN(CHUNK, count - first);
    TRY(evaluate_chunk(flow, t, points + first * dimension, &buffer,
                       raw ? raw : velocity + first * dimension, error));
    if (raw)
      project(flow, buffer.points.count, raw, velocity + first * dimension);
  }
  return GSLG_OK;
}

void flow_destroy(Flow *flow) {
  if (!flow)
    return;
  sampler_destroy(flow->sampler);
  pool_clear(&flow->pool);
}
