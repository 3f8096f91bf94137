#include "mesh/pursuit.h"

#include "base/simd.h"

enum { MOST_ROUNDS = 32 };

/* The points that are still on their way, and where each has got to. */
typedef struct {
  Index count;
  Index point[QUARRY_SIZE + LANES], cell[QUARRY_SIZE + LANES];
} Walkers;

/* Component k of the normal of the side across from corner e + 1, scaled by that side's size. */
INLINE Real normal_of(int dimension, Real edge[MAX_DIMENSION][MAX_DIMENSION], int e, int k) {
  if (dimension == 2)
    return edge[1 - e][1 - k] * (e == k ? 1.0 : -1.0);
  const Real *a = edge[(e + 1) % 3], *b = edge[(e + 2) % 3];
  return a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* Each weight is the volume that the point spans with a side, over that of the cell. */
INLINE void weigh(int dimension, Real corner[MAX_CORNERS][4], const Real *point, Real *weight) {
  Real edge[MAX_DIMENSION][MAX_DIMENSION], volume = real_splat(-0.0);
  UNROLLED_FOR (int e = 0; e < dimension; e++)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      edge[e][k] = corner[e + 1][k] - corner[0][k];
  UNROLLED_FOR (int k = 0; k < dimension; k++)
    volume += normal_of(dimension, edge, 0, k) * edge[0][k];
  const Real scale = 1 / volume;
  weight[0] = real_splat(1);
  weight[MAX_CORNERS - 1] = real_splat(0);
  UNROLLED_FOR (int e = 0; e < dimension; e++) {
    Real spanned = real_splat(-0.0);
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      spanned += normal_of(dimension, edge, e, k) * (point[k] - corner[0][k]);
    weight[0] -= weight[e + 1] = spanned * scale;
  }
}

/* Records where a vector of walkers is, and lists those that go on. */
INLINE void take_step(int dimension, const Mesh *mesh, const Quarry *quarry, const Walkers *walkers,
                      Index first, CellIndex *cells, double *weights, Walkers *onward) {
  const Tags which = tags_load(walkers->point + first);
  const Places records = places_of(which * 4),
               rows = places_of(tags_load(walkers->cell + first) * (dimension + 1));
  Tags vertices[4], across[4];
  Real corner[MAX_CORNERS][4], point[4], weight[MAX_CORNERS];
  tags_gather4(mesh->cells, rows.at, vertices);
  tags_gather4(mesh->neighbours, rows.at, across);
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    real_gather4(mesh->coordinates, places_of(vertices[c] * dimension).at, corner[c]);
  real_gather4(quarry->point[0], records.at, point);
  weigh(dimension, corner, point, weight);
  real_scatter4(weights, records.at, weight);
  UNROLLED_FOR (int l = 0; l < LANES; l++)
    cells[walkers->point[first + l]] = walkers->cell[first + l];

  Tags next = across[0];
  Real least = weight[0];
  UNROLLED_FOR (int c = 1; c <= dimension; c++) {
    next = tags_select(real_greater(least, weight[c]), across[c], next);
    least = real_min(least, weight[c]);
  }
  const Mask goes_on = mask_first(walkers->count - first) & tags_at_least(next, 0) &
                       real_greater(real_splat(PURSUIT_ON_SIDE), least);
  tags_pack(onward->point + onward->count, goes_on, which);
  tags_pack(onward->cell + onward->count, goes_on, next);
  onward->count += mask_count(goes_on);
}

INLINE void pursue_in(int dimension, const Mesh *mesh, const Quarry *quarry, CellIndex *cells,
                      double *weights) {
  Walkers lists[2];
  lists[0].count = quarry->count;
  for (int p = 0; p < quarry->count; p++) {
    lists[0].point[p] = p;
    lists[0].cell[p] = cells[p];
  }
  for (int round = 0; round < MOST_ROUNDS && lists[round % 2].count > 0; round++) {
    Walkers *walkers = &lists[round % 2], *onward = &lists[1 - round % 2];
    pad_indices(walkers->point, walkers->count);
    pad_indices(walkers->cell, walkers->count);
    onward->count = 0;
    for (Index first = 0; first < walkers->count; first += LANES)
      take_step(dimension, mesh, quarry, walkers, first, cells, weights, onward);
  }
}

void KERNEL(pursue)(const Mesh *mesh, const Quarry *quarry, CellIndex *cells,
                    double (*weights)[MAX_CORNERS]) {
  if (mesh->dimension == 2)
    pursue_in(2, mesh, quarry, cells, weights[0]);
  else
    pursue_in(3, mesh, quarry, cells, weights[0]);
}
