#include "linear/slices.h"

#include "base/simd.h"

/* Entries of each row between a load and its prefetch. */
enum { AHEAD = 48 };

INLINE void prefetch(const Slices *t, Offset e) {
  __builtin_prefetch(t->value + e + AHEAD);
  __builtin_prefetch(t->column + e + AHEAD);
}

INLINE Real gather(const double *x, const Index *at, Offset width) {
  double lanes[LANES];
  UNROLLED_FOR (int l = 0; l < LANES; l++)
    lanes[l] = x[at[l] * width];
  return real_load(lanes);
}

/* For one vector, the lanes are rows. */
INLINE void substitute_one(const Slices *t, Offset s, Offset width, double *x) {
  Real sum[SLICE / LANES];
  double result[SLICE];
  UNROLLED_FOR (int v = 0; v < SLICE / LANES; v++)
    sum[v] = gather(x, t->unknown[s] + v * LANES, width);
  for (Offset e = t->start[s]; e < t->start[s + 1]; e++) {
    prefetch(t, e);
    UNROLLED_FOR (int v = 0; v < SLICE / LANES; v++)
      sum[v] -= real_load(t->value[e] + v * LANES) * gather(x, t->column[e] + v * LANES, width);
  }
  UNROLLED_FOR (int v = 0; v < SLICE / LANES; v++)
    real_store(result + v * LANES, sum[v]);
  UNROLLED_FOR (int r = 0; r < SLICE; r++)
    x[t->unknown[s][r] * width] = result[r];
}

/* For LANES adjacent vectors, the lanes are those. */
INLINE void substitute_many(const Slices *t, Offset s, Offset width, double *x) {
  Real sum[SLICE];
  UNROLLED_FOR (int r = 0; r < SLICE; r++)
    sum[r] = real_load(x + t->unknown[s][r] * width);
  for (Offset e = t->start[s]; e < t->start[s + 1]; e++) {
    prefetch(t, e);
    UNROLLED_FOR (int r = 0; r < SLICE; r++)
      sum[r] -= real_splat(t->value[e][r]) * real_load(x + t->column[e][r] * width);
  }
  UNROLLED_FOR (int r = 0; r < SLICE; r++)
    real_store(x + t->unknown[s][r] * width, sum[r]);
}

INLINE void substitute(const Slices t, Offset first, Offset end, int width, double *x) {
  for (Offset s = first; s < end; s++) {
    int k = 0;
    for (; LANES > 1 && k + LANES <= width; k += LANES)
      substitute_many(&t, s, width, x + k);
    for (; k < width; k++)
      substitute_one(&t, s, width, x + k);
  }
}

void KERNEL(slices_substitute)(const Slices *t, Offset first, Offset end, int width, double *x) {
  if (width == 1)
    substitute(*t, first, end, 1, x);
  else
    substitute(*t, first, end, width, x);
}
