/* A formula is differenced inside the cells. Values on a mesh have divergence of their own, which
 * changes sign from cell to cell, and is as large as the jumps of their gradient. So for them it is
 * averaged round each vertex, and counts as real if most of it is left, and outweighs those jumps.
 */
#include "scheme/problem/divergence.h"

#include <string.h>

#include "mesh/simplex.h"

enum { MOST_PROBES = 4096 };

/* In steps. A host's callback may be unable to look far ahead, and is spared the last ones. */
static const double TIMES[] = {1,     0.37,   2.9,    7.3,    19.1,    53.7,    147.3,
                               411.9, 1103.3, 3011.7, 9029.1, 31013.9, 100043.7};
enum { TIMES_OF_CALLBACK = 8 };

/* The divergence over the gradient: below which a formula has none, and values have none real. */
static const double ROUNDING = 1e-5, SLIGHT = 0.01;

/* The part of real divergence that averaging leaves, and the part of the jumps that this is: either
 * pair will do. */
static const double COHERENT[2] = {0.85, 0.15}, RESOLVED[2] = {0.7, 0.25};

/* The part of the flow through the boundary that may have no counterpart. */
static const double MOST_NET = 0.25;

/* Integrals of absolute values. */
typedef struct {
  double gradient, divergence, averaged, jumps;
  double net, gross; /* of the flow through the boundary */
} Sizes;

/* A flow at one time. */
typedef struct {
  const Flow *flow;
  const gslg_field *capacity; /* NULL unless it depends on t */
  double t;
} Moment;

/* Writes what joins the velocity's own divergence at every `stride`th point: the rate of the
 * capacity, and u_r / r. */
static gslg_status find_extras(Pool *pool, Moment moment, Offset count, Offset stride,
                               const double *points, const double *velocity, double **extras,
                               gslg_error *error) {
  const Space *space = moment.flow->space;
  const double lapse = 1e-4 * moment.flow->step;
  PointBuffer buffer;
  double *pair;
  CALLOCATE(pool, *extras, count);
  for (Offset p = 0, at = space->radial; space->revolved && p < count; p++, at += stride)
    (*extras)[p] = velocity[at] / points[at];
  if (!moment.capacity)
    return GSLG_OK;
  TRY(point_buffer_allocate(pool, count, &buffer, error));
  ALLOCATE(pool, pair, 2 * count);
  for (Offset p = 0; p < count; p++)
    point_buffer_set(&buffer, p, space->mesh, points + p * stride);
  for (int k = 0; k < 2; k++)
    TRY(field_evaluate(moment.capacity, buffer.points, moment.t + (2 * k - 1) * lapse, space->team,
                       (Values){pair + k, 2}, error));
  for (Offset p = 0; p < count; p++)
    (*extras)[p] += (pair[2 * p + 1] - pair[2 * p]) / (2 * lapse);
  return GSLG_OK;
}

/* A place, and then the points of a central difference round it: [axis][side][dimension]. */
static void place_cross(const Space *space, const Location *place, double *points) {
  const Offset dimension = space->mesh->dimension;
  const double reach = 1e-3 * pow(space->volume[place->cell], 1.0 / space->mesh->dimension);
  for (Offset k = 0; k <= 2 * dimension; k++)
    space_place(space, place, points + k * dimension);
  for (Offset side = 0; side < 2 * dimension; side++)
    points[(1 + side) * dimension + side / 2] += side % 2 ? reach : -reach;
}

static Sizes difference_cross(Offset dimension, const double *points, const double *velocity,
                              double extra) {
  Sizes sizes = {fabs(extra), extra};
  for (Offset a = 0; a < dimension; a++) {
    const Offset at = (1 + 2 * a) * dimension;
    const double span = points[at + dimension + a] - points[at + a];
    for (Offset k = 0; k < dimension && span > 0; k++) {
      const double slope = (velocity[at + dimension + k] - velocity[at + k]) / span;
      sizes.gradient += fabs(slope);
      sizes.divergence += k == a ? slope : 0;
    }
  }
  return sizes;
}

/* A difference across a kink shows divergence that is not there, so each cell has two. */
static gslg_status difference(Moment moment, Sizes *sizes, gslg_error *error) {
  const Flow *flow = moment.flow;
  static const double places[2][2][MAX_CORNERS] = {
      {{0.31, 0.27, 0.42}, {0.4, 0.37, 0.23}}, {{0.21, 0.17, 0.33, 0.29}, {0.3, 0.28, 0.19, 0.23}}};
  SCRATCH(scratch);
  const Mesh *mesh = flow->space->mesh;
  const Offset dimension = mesh->dimension, count = MIN(mesh->cell_count, MOST_PROBES),
               each = (1 + 2 * dimension) * dimension;
  double *points, *velocity, *extras;
  ALLOCATE(&scratch, points, 2 * count * each);
  ALLOCATE(&scratch, velocity, 2 * count * each);
  for (Offset p = 0; p < 2 * count; p++) {
    Location place = {.cell = (CellIndex)(p / 2 * mesh->cell_count / count)};
    memcpy(place.weight, places[dimension - 2][p % 2], sizeof place.weight);
    place_cross(flow->space, &place, points + p * each);
  }
  TRY(flow_at_points(flow, moment.t, (Index)(2 * count * each / dimension), points, velocity,
                     error));
  TRY(find_extras(&scratch, moment, 2 * count, each, points, velocity, &extras, error));
  for (Offset p = 0; p < count; p++) {
    const double volume = flow->space->volume[p * mesh->cell_count / count];
    const Offset at = 2 * p * each;
    const Sizes one = difference_cross(dimension, points + at, velocity + at, extras[2 * p]),
                other = difference_cross(dimension, points + at + each, velocity + at + each,
                                         extras[2 * p + 1]);
    sizes->gradient += volume * one.gradient;
    sizes->divergence += volume * fmin(fabs(one.divergence), fabs(other.divergence));
  }
  return GSLG_OK;
}

/* Of the linear interpolant on a cell; its last entry is the divergence. */
enum { SLOPES = MAX_DIMENSION * MAX_DIMENSION + 1 };

static void find_slopes(const Mesh *mesh, CellIndex cell, const double *velocity,
                        double slopes[SLOPES]) {
  const int dimension = mesh->dimension;
  const Shape shape = simplex_shape(dimension, simplex_of_cell(mesh, cell));
  const Simplex u = simplex_at(dimension, mesh_cell(mesh, cell), velocity);
  memset(slopes, 0, SLOPES * sizeof *slopes);
  for (int e = 0; e < dimension * dimension; e++) {
    for (int c = 1; c <= dimension; c++)
      slopes[e] += shape.gradient[c][e / dimension] *
                   (u.corner[c][e % dimension] - u.corner[0][e % dimension]);
    slopes[SLOPES - 1] += e % (dimension + 1) == 0 ? slopes[e] : 0;
  }
}

/* `net` comes as what the cells account for. */
static void add_boundary_flow(const Space *space, const double *velocity, double net,
                              Sizes *sizes) {
  const Mesh *mesh = space->mesh;
  for (FaceIndex f = 0; f < mesh->face_count; f++) {
    const FaceShape *shape = &space->boundary.faces[f];
    double flow = 0;
    for (int k = 0; k < mesh->dimension && shape->partner < 0; k++)
      flow += shape->area / mesh->dimension *
              dot(mesh->dimension, shape->normal,
                  velocity + (Offset)mesh_face_vertex(mesh, f, k) * mesh->dimension);
    net += flow;
    sizes->gross += fabs(flow);
  }
  sizes->net += fabs(net);
}

/* At the centres of the cells, of the linear interpolant. */
static gslg_status find_cell_extras(Pool *pool, Moment moment, const double *velocity,
                                    double **extras, gslg_error *error) {
  const Mesh *mesh = moment.flow->space->mesh;
  const Offset dimension = mesh->dimension;
  double *centres, *means;
  if (!moment.capacity && !moment.flow->space->revolved)
    return GSLG_OK;
  ALLOCATE(pool, centres, mesh->cell_count * dimension);
  ALLOCATE(pool, means, mesh->cell_count * dimension);
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    simplex_centre(mesh->dimension, simplex_of_cell(mesh, cell), centres + cell * dimension);
    simplex_centre(mesh->dimension, simplex_at(mesh->dimension, mesh_cell(mesh, cell), velocity),
                   means + cell * dimension);
  }
  return find_extras(pool, moment, mesh->cell_count, dimension, centres, means, extras, error);
}

static gslg_status average(Moment moment, Sizes *sizes, gslg_error *error) {
  SCRATCH(scratch);
  const Flow *flow = moment.flow;
  const Mesh *mesh = flow->space->mesh;
  const int corners = mesh->dimension + 1;
  double *velocity, *sums, *extras = NULL, extra = 0;
  ALLOCATE(&scratch, velocity, (size_t)mesh->vertex_count * mesh->dimension);
  CALLOCATE(&scratch, sums, mesh->vertex_count);
  TRY(flow_at_points(flow, moment.t, mesh->vertex_count, mesh->coordinates, velocity, error));
  TRY(find_cell_extras(&scratch, moment, velocity, &extras, error));
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    const double volume = flow->space->volume[cell];
    const CellIndex next = mesh_neighbours(mesh, cell)[cell % corners];
    double own[SLOPES], beside[SLOPES];
    find_slopes(mesh, cell, velocity, own);
    find_slopes(mesh, next < 0 ? cell : next, velocity, beside);
    if (extras) {
      own[SLOPES - 1] += extras[cell];
      extra += volume * extras[cell];
      sizes->gradient += volume * fabs(extras[cell]);
    }
    for (int e = 0; e < SLOPES - 1; e++) {
      sizes->gradient += volume * fabs(own[e]);
      sizes->jumps += volume * fabs(own[e] - beside[e]);
    }
    sizes->divergence += volume * fabs(own[SLOPES - 1]);
    for (int c = 0; c < corners; c++)
      sums[mesh_cell(mesh, cell)[c]] += volume * own[SLOPES - 1] / corners;
  }
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    sizes->averaged += fabs(sums[v]);
  add_boundary_flow(flow->space, velocity, extra, sizes);
  return GSLG_OK;
}

static bool outweighs(const Sizes *sizes, const double part[2]) {
  return sizes->averaged >
         fmax(SLIGHT * sizes->gradient, fmax(part[0] * sizes->divergence, part[1] * sizes->jumps));
}

static bool is_real(const Sizes *sizes) {
  return outweighs(sizes, COHERENT) || outweighs(sizes, RESOLVED) ||
         sizes->net > fmax(SLIGHT * sizes->gradient, MOST_NET * sizes->gross);
}

static gslg_status judge_with(const Flow *flow, const gslg_field *capacity, Divergence *divergence,
                              gslg_error *error) {
  const bool discrete = flow_is_discrete(flow) || (capacity && capacity->confined);
  Sizes sizes = {0};
  const bool calls = (flow->field && flow->field->serial) || (capacity && capacity->serial);
  const size_t count = !capacity && !field_changes(flow->field) ? 1
                       : calls                                  ? TIMES_OF_CALLBACK
                                                                : LENGTH(TIMES);
  for (size_t k = 0; k < count; k++) {
    const Moment moment = {flow, capacity, (TIMES[k] - (capacity ? 0.1 : 0)) * flow->step};
    const gslg_status status = (discrete ? average : difference)(moment, &sizes, error);
    if (status == GSLG_BAD_INPUT && k > 0) /* the run may end before that */
      break;
    TRY(status);
  }
  if (discrete ? is_real(&sizes) : sizes.divergence > ROUNDING * sizes.gradient)
    *divergence = DIVERGENCE_REAL;
  else if (discrete && *divergence == DIVERGENCE_NONE)
    *divergence = DIVERGENCE_DISCRETE;
  return GSLG_OK;
}

gslg_status divergence_judge(const Flow *flow, const Media *media, Divergence *divergence,
                             gslg_error *error) {
  bool plain = false;
  *divergence = flow->field ? DIVERGENCE_NONE : DIVERGENCE_DISCRETE;
  for (const Medium *medium = media->items; medium < media->items + media->count; medium++)
    if (field_changes(medium->capacity))
      TRY(judge_with(flow, medium->capacity, divergence, error));
    else
      plain = true;
  return plain && flow->field ? judge_with(flow, NULL, divergence, error) : GSLG_OK;
}
