/* Kernels of the search. A target is a back-tracked cell X(K), and a source a cell of the mesh.
 * The source's barycentric coordinates are affine over the target, and are its clipping planes.
 * Index lists have SLACK places beyond their count, which kernels may overwrite. */
#pragma once

#include "mesh/mesh.h"

enum { SLACK = 8 };

/* Doubles in the frame of a source: the gradients of its coordinates 1 to d, then its corner 0.
 * The feet of a target, corner by corner, take as many. */
INLINE int frame_size(int dimension) {
  return dimension == 2 ? 8 : 12;
}

/* Doubles at the start of a pair's record. Plane p has four: its value at the target's corner 0,
 * then its change along each edge from there. */
INLINE int planes_size(int dimension) {
  return 4 * (dimension + 1);
}

/* Points on their way to the cells that hold them. */
typedef struct {
  int dimension;
  const double *frames, *points;
  Index count;
  Index *frame, *point; /* where each walker's current cell and its point start in those arrays */
  double *least;        /* out: the point's least barycentric coordinate in that cell */
  double *side;         /* out: which coordinate that is */
} Walkers;

typedef struct {
  int dimension;
  const double *frames, *feet;
  double *records;
  Index first, end;             /* the pairs to measure */
  Index *frame, *foot, *record; /* where each pair's data start in the three arrays */
  Index live_count, *live;      /* appended: pairs that may overlap */
  Index lead_count, *lead; /* out: 4 pair + side, for each side of a source that meets its target */
} Pairs;

typedef void WalkKernel(Walkers *walkers);
DECLARE_KERNELS(WalkKernel, walkers_weigh);

/* Writes the planes of pairs into their records. Only signs decide what overlaps. */
typedef void MeasureKernel(Pairs *pairs);
DECLARE_KERNELS(MeasureKernel, pairs_measure);
