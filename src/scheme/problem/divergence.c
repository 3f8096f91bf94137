/* A formula is differenced inside the cells. Values on a mesh have divergence of their own, which
 * changes sign from cell to cell, and is as large as the jumps of their gradient. So for them it is
 * averaged round each vertex, and counts as real if most of it is left, and outweighs those jumps.
 */
#include "scheme/problem/divergence.h"

#include <string.h>

#include "mesh/simplex.h"

enum { MOST_PROBES = 4096 };

/* In steps. */
static const double TIMES[] = {1, 0.37, 2.9, 7.3, 19.1, 53.7, 147.3, 411.9};

/* The divergence over the gradient: below which a formula has none, and values have none real. */
static const double ROUNDING = 1e-5, SLIGHT = 0.01;

/* The part of real divergence that averaging leaves: surely, and likely if that is also the third
 * of these parts of the jumps. */
static const double COHERENT = 0.85, LIKELY = 0.7, RESOLVED = 0.25;

/* The part of the flow through the boundary that may have no counterpart. */
static const double MOST_NET = 0.25;

/* Integrals of absolute values. */
typedef struct {
  double gradient, divergence, averaged, jumps;
  double net, gross; /* of the flow through the boundary */
} Sizes;

/* The points of a central difference round a place: [axis][side][dimension]. */
static void place_cross(const Space *space, const Location *place, double *points) {
  const Offset dimension = space->mesh->dimension;
  const double reach = 1e-3 * pow(space->volume[place->cell], 1.0 / space->mesh->dimension);
  for (Offset side = 0; side < 2 * dimension; side++) {
    space_place(space, place, points + side * dimension);
    points[side * dimension + side / 2] += side % 2 ? reach : -reach;
  }
}

static Sizes difference_cross(Offset dimension, const double *points, const double *velocity) {
  Sizes sizes = {0};
  for (Offset a = 0; a < dimension; a++) {
    const Offset at = 2 * a * dimension;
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
static gslg_status difference(const Flow *flow, double t, Sizes *sizes, gslg_error *error) {
  static const double places[2][2][MAX_CORNERS] = {{{0.31, 0.27, 0.42}, {0.4, 0.37, 0.23}},
                                                   {{0.21, 0.17, 0.33, 0.29}, {0.3, 0.28, 0.19, 0.23}}};
  SCRATCH(scratch);
  const Mesh *mesh = flow->space->mesh;
  const Offset dimension = mesh->dimension, count = MIN(mesh->cell_count, MOST_PROBES),
               each = 2 * dimension * dimension;
  double *points, *velocity;
  ALLOCATE(&scratch, points, 2 * count * each);
  ALLOCATE(&scratch, velocity, 2 * count * each);
  for (Offset p = 0; p < 2 * count; p++) {
    Location place = {.cell = (CellIndex)(p / 2 * mesh->cell_count / count)};
    memcpy(place.weight, places[dimension - 2][p % 2], sizeof place.weight);
    place_cross(flow->space, &place, points + p * each);
  }
  TRY(flow_at_points(flow, t, (Index)(4 * count * dimension), points, velocity, error));
  for (Offset p = 0; p < count; p++) {
    const double volume = flow->space->volume[p * mesh->cell_count / count];
    const Offset at = 2 * p * each;
    const Sizes one = difference_cross(dimension, points + at, velocity + at),
                other = difference_cross(dimension, points + at + each, velocity + at + each);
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

static void add_boundary_flow(const Space *space, const double *velocity, Sizes *sizes) {
  const Mesh *mesh = space->mesh;
  double net = 0;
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

static gslg_status average(const Flow *flow, double t, Sizes *sizes, gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = flow->space->mesh;
  const int corners = mesh->dimension + 1;
  double *velocity, *sums;
  ALLOCATE(&scratch, velocity, (size_t)mesh->vertex_count * mesh->dimension);
  CALLOCATE(&scratch, sums, mesh->vertex_count);
  TRY(flow_at_points(flow, t, mesh->vertex_count, mesh->coordinates, velocity, error));
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    const double volume = flow->space->volume[cell];
    const CellIndex next = mesh_neighbours(mesh, cell)[cell % corners];
    double own[SLOPES], beside[SLOPES];
    find_slopes(mesh, cell, velocity, own);
    find_slopes(mesh, next < 0 ? cell : next, velocity, beside);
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
  add_boundary_flow(flow->space, velocity, sizes);
  return GSLG_OK;
}

static bool is_real(const Sizes *sizes) {
  const double share = sizes->averaged > RESOLVED * sizes->jumps ? LIKELY : COHERENT;
  return sizes->averaged > fmax(SLIGHT * sizes->gradient, share * sizes->divergence) ||
         sizes->net > fmax(SLIGHT * sizes->gradient, MOST_NET * sizes->gross);
}

gslg_status divergence_judge(const Flow *flow, Divergence *divergence, gslg_error *error) {
  *divergence = DIVERGENCE_DISCRETE;
  if (!flow->field)
    return GSLG_OK;
  Sizes sizes = {0};
  for (size_t k = 0; k < (flow->field->steady ? 1 : LENGTH(TIMES)); k++) {
    const gslg_status status =
        (flow->field->confined ? average : difference)(flow, TIMES[k] * flow->step, &sizes, error);
    if (status == GSLG_BAD_INPUT && k > 0) /* the run may end before that */
      break;
    TRY(status);
  }
  if (!flow->field->confined)
    *divergence = sizes.divergence <= ROUNDING * sizes.gradient ? DIVERGENCE_NONE : DIVERGENCE_REAL;
  else if (is_real(&sizes))
    *divergence = DIVERGENCE_REAL;
  return GSLG_OK;
}
