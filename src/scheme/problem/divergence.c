/* A formula is differenced at the centres of cells. Values on a mesh have divergence of their own,
 * which changes sign from cell to cell: so for them it is averaged round each vertex, and counts as
 * real if most of it is left. */
#include "scheme/problem/divergence.h"

#include "mesh/simplex.h"

enum { MOST_PROBES = 8192 };

/* In steps. */
static const double TIMES[] = {1, 0.37, 2.9, 7.3, 19.1, 53.7, 147.3, 411.9};

/* The divergence over the gradient: below which a formula has none, and values have none real. */
static const double ROUNDING = 1e-5, SLIGHT = 0.01;

/* The part of real divergence that averaging leaves at least. */
static const double COHERENT = 0.7;

/* Integrals of absolute values. */
typedef struct {
  double gradient, divergence, averaged;
} Sizes;

static gslg_status difference(const Flow *flow, double t, Sizes *sizes, gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = flow->space->mesh;
  const Offset dimension = mesh->dimension, count = MIN(mesh->cell_count, MOST_PROBES),
               each = 2 * dimension * dimension;
  double *points, *velocity;
  ALLOCATE(&scratch, points, count * each);
  ALLOCATE(&scratch, velocity, count * each);
  for (Offset p = 0; p < count; p++) {
    const CellIndex cell = (CellIndex)(p * mesh->cell_count / count);
    const double reach = 1e-3 * pow(flow->space->volume[cell], 1.0 / mesh->dimension);
    for (Offset side = 0; side < 2 * dimension; side++) {
      double *point = points + p * each + side * dimension;
      simplex_centre(mesh->dimension, simplex_of_cell(mesh, cell), point);
      point[side / 2] += side % 2 ? reach : -reach;
    }
  }
  TRY(flow_at_points(flow, t, (Index)(2 * count * dimension), points, velocity, error));
  for (Offset p = 0; p < count; p++) {
    const double volume = flow->space->volume[p * mesh->cell_count / count];
    double divergence = 0;
    for (Offset a = 0; a < dimension; a++) {
      const Offset at = p * each + 2 * a * dimension;
      const double span = points[at + dimension + a] - points[at + a];
      for (Offset k = 0; k < dimension && span > 0; k++) {
        const double slope = (velocity[at + dimension + k] - velocity[at + k]) / span;
        sizes->gradient += volume * fabs(slope);
        divergence += k == a ? slope : 0;
      }
    }
    sizes->divergence += volume * fabs(divergence);
  }
  return GSLG_OK;
}

static gslg_status average(const Flow *flow, double t, Sizes *sizes, gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = flow->space->mesh;
  const int dimension = mesh->dimension;
  double *velocity, *sums;
  ALLOCATE(&scratch, velocity, (size_t)mesh->vertex_count * dimension);
  CALLOCATE(&scratch, sums, mesh->vertex_count);
  TRY(flow_at_points(flow, t, mesh->vertex_count, mesh->coordinates, velocity, error));
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    const Shape shape = simplex_shape(dimension, simplex_of_cell(mesh, cell));
    const Simplex u = simplex_at(dimension, mesh_cell(mesh, cell), velocity);
    double divergence = 0;
    for (int e = 0; e < dimension * dimension; e++) {
      double slope = 0;
      for (int c = 1; c <= dimension; c++)
        slope += shape.gradient[c][e / dimension] *
                 (u.corner[c][e % dimension] - u.corner[0][e % dimension]);
      sizes->gradient += shape.volume * fabs(slope);
      divergence += e % (dimension + 1) == 0 ? shape.volume * slope : 0;
    }
    sizes->divergence += fabs(divergence);
    for (int c = 0; c <= dimension; c++)
      sums[mesh_cell(mesh, cell)[c]] += divergence / (dimension + 1);
  }
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    sizes->averaged += fabs(sums[v]);
  return GSLG_OK;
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
  else if (sizes.averaged > SLIGHT * sizes.gradient && sizes.averaged > COHERENT * sizes.divergence)
    *divergence = DIVERGENCE_REAL;
  return GSLG_OK;
}
