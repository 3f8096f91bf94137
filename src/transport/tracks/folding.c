#include "transport/tracks/folding.h"

#include "mesh/simplex.h"

/* c[0] + c[1] s + c[2] s^2 + c[3] s^3 is a multiple of a cell's volume when its vertices have gone
 * the part s of the way to their feet. */
INLINE void volume_polynomial(int dimension, const Feet *feet, const double *ends, CellIndex cell,
                              double c[4]) {
  const VertexIndex *vertices = feet->space->mesh->cells + (Offset)cell * (dimension + 1);
  double e[3][3], d[3][3];
  simplex_edges(dimension, simplex_at(dimension, vertices, feet->start), e);
  simplex_edges(dimension, simplex_at(dimension, vertices, ends), d);
  UNROLLED_FOR (int i = 0; i < 3; i++)
    UNROLLED_FOR (int k = 0; k < 3; k++)
      d[i][k] -= e[i][k];
  double ee[3], ed[3], de[3], dd[3];
  cross(e[0], e[1], ee);
  cross(e[0], d[1], ed);
  cross(d[0], e[1], de);
  cross(d[0], d[1], dd);
  const double mixed[3] = {ed[0] + de[0], ed[1] + de[1], ed[2] + de[2]};
  c[0] = dimension == 2 ? ee[2] : dot(3, ee, e[2]);
  c[1] = dimension == 2 ? mixed[2] : dot(3, mixed, e[2]) + dot(3, ee, d[2]);
  c[2] = dimension == 2 ? dd[2] : dot(3, dd, e[2]) + dot(3, mixed, d[2]);
  c[3] = dimension == 2 ? 0 : dot(3, dd, d[2]);
}

/* A double root only touches zero, and rounding may lift it. */
static bool has_vanished(const double c[4], double s) {
  return c[0] + s * (c[1] + s * (c[2] + s * c[3])) <= 0x1p-40 * c[0];
}

/* The first s up to `limit` at which the volume vanishes, or infinity. The cubic is monotonic
 * between its stationary points, so it has vanished at one of those, or at the limit, if it does at
 * all. */
static double first_root(const double c[4], double limit) {
  const double root = sqrt(fmax(0, c[2] * c[2] - 3 * c[3] * c[1])),
               q = -(c[2] + copysign(root, c[2]));
  const double trials[3] = {q != 0 ? c[1] / q : limit, c[3] != 0 ? q / (3 * c[3]) : limit, limit};
  double low = 0, high = INFINITY;
  for (int i = 0; i < 3; i++)
    if (trials[i] > 0 && trials[i] <= limit && has_vanished(c, trials[i]))
      high = fmin(high, trials[i]);
  while (high < INFINITY && high - low > 1e-6 * high) {
    const double middle = (low + high) / 2;
    *(has_vanished(c, middle) ? &high : &low) = middle;
  }
  return high;
}

/* The negative part, without a branch: in a flow that keeps volumes, the sign is rounding's. */
INLINE double loss(double c) {
  return (fabs(c) - c) / 2;
}

INLINE void scan(int dimension, const Feet *feet, double limit, CellIndex first, CellIndex end,
                 Fold *fold) {
  const double *ends = feet_ends(feet);
  for (CellIndex cell = first; cell < end; cell++) {
    double c[4];
    volume_polynomial(dimension, feet, ends, cell, c);
    /* Most cells cannot lose their volume before the earliest fold so far. */
    const double s = MIN(limit, fold->part);
    if (s * (loss(c[1]) + s * (loss(c[2]) + s * loss(c[3]))) < 0.99 * c[0])
      continue;
    const double part = feet->method == GSLG_FEET_EULER ? first_root(c, limit)
                        : has_vanished(c, 1)            ? 1
                                                        : INFINITY;
    if (part < fold->part)
      *fold = (Fold){cell, part};
  }
}

Fold folding_find(const Feet *feet, bool beyond) {
  const Mesh *mesh = feet->space->mesh;
  const double limit = beyond && feet->method == GSLG_FEET_EULER ? 1e4 : 1;
  Fold earliest = {-1, INFINITY};
#pragma omp parallel for num_threads(team_size(feet->space->team, 4 * (Offset)mesh->cell_count))   \
    schedule(static)
  for (CellIndex first = 0; first < mesh->cell_count; first += 1024) {
    Fold fold = {-1, INFINITY};
    if (mesh->dimension == 2)
      scan(2, feet, limit, first, MIN(first + 1024, mesh->cell_count), &fold);
    else
      scan(3, feet, limit, first, MIN(first + 1024, mesh->cell_count), &fold);
    if (fold.cell < 0)
      continue;
#pragma omp critical(fold)
    if (fold.part < earliest.part || (fold.part == earliest.part && fold.cell < earliest.cell))
      earliest = fold;
  }
  return earliest;
}

double folding_courant(const Space *space, const double *ends) {
  const Mesh *mesh = space->mesh;
  const int dimension = mesh->dimension;
  double largest = 0;
#pragma omp parallel for num_threads(team_size(space->team, mesh->cell_count))                     \
    reduction(max                                                                                  \
              : largest)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
    for (int c = 0; c <= dimension; c++) {
      const Offset at = (Offset)mesh_cell(mesh, cell)[c] * dimension;
      const double length = distance(dimension, mesh->coordinates + at, ends + at);
      const double power = length * length * (dimension == 2 ? 1.0 / 2 : length / 6);
      largest = MAX(largest, power / space->volume[cell]);
    }
  return pow(largest, 1.0 / dimension);
}
