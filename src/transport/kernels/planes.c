#include "transport/kernels/planes.h"

#include "base/simd.h"

enum { LARGEST_FRAME = 12 };

INLINE void gather_frame(int dimension, const double *base, const Index *at,
                         Real frame[LARGEST_FRAME]) {
  UNROLL
  for (int k = 0; k < frame_size(dimension); k += 4)
    real_gather4(base + k, at, frame + k);
}

INLINE void weigh(int dimension, const Real *frame, const Real *point, Real lambda[MAX_CORNERS]) {
  const Real *corner = frame + dimension * dimension;
  lambda[0] = real_splat(1);
  UNROLL
  for (int p = 0; p < dimension; p++) {
    lambda[p + 1] = frame[p * dimension] * (point[0] - corner[0]);
    UNROLL
    for (int k = 1; k < dimension; k++)
      lambda[p + 1] += frame[p * dimension + k] * (point[k] - corner[k]);
    lambda[0] -= lambda[p + 1];
  }
}

INLINE void weigh_walkers(int dimension, const Walkers walkers) {
  pad_indices(walkers.frame, walkers.count);
  pad_indices(walkers.point, walkers.count);
  for (Index i = 0; i < walkers.count; i += LANES) {
    Real frame[LARGEST_FRAME], point[4], lambda[MAX_CORNERS];
    gather_frame(dimension, walkers.frames, walkers.frame + i, frame);
    real_gather4(walkers.points, walkers.point + i, point);
    weigh(dimension, frame, point, lambda);
    Real least = lambda[0], side = real_splat(0);
    UNROLL
    for (int p = 1; p <= dimension; p++) {
      side = real_select(real_greater(least, lambda[p]), real_splat(p), side);
      least = real_min(least, lambda[p]);
    }
    real_store(walkers.least + i, least);
    real_store(walkers.side + i, side);
  }
}

void KERNEL(walkers_weigh)(Walkers *walkers) {
  if (walkers->dimension == 2)
    weigh_walkers(2, *walkers);
  else
    weigh_walkers(3, *walkers);
}

/* lambda[c][p] is plane p at the target's corner c. Plane p cuts the target in a segment or polygon
 * whose corners lie on the target's edges; the source's side p meets the target only if every other
 * plane is positive at one of those. In 2D that is also enough. */
INLINE Mask side_meets(int dimension, Real lambda[MAX_CORNERS][MAX_CORNERS], int p) {
  const Real zero = real_splat(0);
  Real reach[MAX_CORNERS] = {zero, zero, zero, zero}, lowest = lambda[0][p];
  UNROLL
  for (int a = 1; a <= dimension; a++) {
    lowest = real_min(lowest, lambda[a][p]);
    UNROLL
    for (int b = 0; b < a; b++) {
      const Mask crosses = real_greater(lambda[a][p], zero) ^ real_greater(lambda[b][p], zero);
      UNROLL
      for (int q = 0; q <= dimension; q++) {
        const Real scaled =
            real_abs(lambda[a][p]) * lambda[b][q] + real_abs(lambda[b][p]) * lambda[a][q];
        reach[q] = real_select(crosses, real_max(reach[q], scaled), reach[q]);
      }
    }
  }
  Real margin = -lowest;
  UNROLL
  for (int q = 0; q <= dimension; q++)
    margin = q == p ? margin : real_min(margin, reach[q]);
  return real_greater(margin, zero);
}

/* Stores the planes, and returns where none of them shuts the whole target out. */
INLINE Mask store_planes(int dimension, Real lambda[MAX_CORNERS][MAX_CORNERS], double *records,
                         const Index *record) {
  Real margin = real_splat(1);
  UNROLL
  for (int p = 0; p <= dimension; p++) {
    Real plane[4] = {lambda[0][p]}, highest = lambda[0][p];
    UNROLL
    for (int c = 1; c <= dimension; c++) {
      plane[c] = lambda[c][p] - lambda[0][p];
      highest = real_max(highest, lambda[c][p]);
    }
    real_scatter4(records + 4 * p, record, plane);
    margin = real_min(margin, highest);
  }
  return real_greater(margin, real_splat(0));
}

INLINE void measure(int dimension, Pairs *result) {
  Pairs pairs = *result;
  pad_indices(pairs.frame, pairs.end);
  pad_indices(pairs.foot, pairs.end);
  pairs.lead_count = 0;
  for (Index i = pairs.first; i < pairs.end; i += LANES) {
    Real frame[LARGEST_FRAME], feet[LARGEST_FRAME], lambda[MAX_CORNERS][MAX_CORNERS];
    gather_frame(dimension, pairs.frames, pairs.frame + i, frame);
    gather_frame(dimension, pairs.feet, pairs.foot + i, feet);
    UNROLL
    for (int c = 0; c <= dimension; c++)
      weigh(dimension, frame, feet + c * dimension, lambda[c]);
    const Mask live = store_planes(dimension, lambda, pairs.records, pairs.record + i) &
                      mask_first(pairs.end - i);
    tags_pack(pairs.live + pairs.live_count, live, tags_from(i));
    pairs.live_count += mask_count(live);
    UNROLL
    for (int p = 0; p <= dimension; p++) {
      const Mask leads = live & side_meets(dimension, lambda, p);
      tags_pack(pairs.lead + pairs.lead_count, leads, 4 * tags_from(i) + p);
      pairs.lead_count += mask_count(leads);
    }
  }
  *result = pairs;
}

void KERNEL(pairs_measure)(Pairs *pairs) {
  if (pairs->dimension == 2)
    measure(2, pairs);
  else
    measure(3, pairs);
}
