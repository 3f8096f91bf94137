/* Simplices on their way through the clipper, one to a lane. Their corners are given by the
 * target's barycentric coordinates 1 to d. */
#pragma once

#include "transport/kernels/basis.h"

/* A queue is emptied once it holds FULL pieces; all queues together then fit the first cache. */
enum { FULL = 48, QUEUE_ROOM = FULL + 4 * LANES };

typedef struct {
  _Alignas(64) double x[MAX_CORNERS][MAX_DIMENSION][QUEUE_ROOM];
  Index record[QUEUE_ROOM], sum[QUEUE_ROOM];
  int count;
} Queue;

INLINE void load_piece(int dimension, const Queue *queue, int at, Corner piece[MAX_CORNERS]) {
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      piece[c].x[k] = real_load(&queue->x[c][k][at]);
}

/* Relative to the target. */
INLINE Real volume_of(int dimension, const Corner *piece) {
  Real e[MAX_DIMENSION][MAX_DIMENSION];
  UNROLLED_FOR (int c = 0; c < dimension; c++)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      e[c][k] = piece[c + 1].x[k] - piece[0].x[k];
  const Real xy = e[0][0] * e[1][1] - e[0][1] * e[1][0];
  if (dimension == 2)
    return real_abs(xy);
  const Real yz = e[0][1] * e[1][2] - e[0][2] * e[1][1], zx = e[0][2] * e[1][0] - e[0][0] * e[1][2];
  return real_abs(xy * e[2][2] + yz * e[2][0] + zx * e[2][1]);
}

/* An affine function over the target, at the corners of a piece. A record has its value at the
 * target's corner 0, then its change along each edge from there. */
INLINE void evaluate_plane(int dimension, const double *planes, const Index *record,
                           const Corner *piece, Real value[MAX_CORNERS]) {
  Real plane[4];
  real_gather4(planes, record, plane);
  UNROLLED_FOR (int c = 0; c <= dimension; c++) {
    value[c] = plane[0];
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      value[c] += plane[k + 1] * piece[c].x[k];
  }
}

/* Integrates over the first `count` pieces, a multiple of LANES. */
void KERNEL(integrate_pieces)(const Clipping *clipping, const Queue *queue, int count);
