#include "linear/product.h"

/* Entries between a load and its prefetch. Rows are too short for the hardware to run ahead. */
enum { AHEAD = 256, GROUP = 8 };

INLINE void prefetch_row(const Sparse *a, Offset e) {
  __builtin_prefetch(a->value + e + AHEAD);
  __builtin_prefetch(a->value + e + AHEAD + 8);
  __builtin_prefetch(a->column + e + AHEAD);
}

/* y_k = base_k + scale sum_j A_ij x_jk, for `count` adjacent vectors of a block. */
INLINE void multiply_row(const Sparse *a, Index i, double scale, int count, int width,
                         const double *x, const double *base, double *y) {
  double sum[GROUP] = {0};
  for (Offset e = a->start[i]; e < a->start[i + 1]; e++) {
    const double *xj = x + (Offset)a->column[e] * width, value = a->value[e];
#pragma omp simd
    for (int k = 0; k < count; k++)
      sum[k] += value * xj[k];
  }
#pragma omp simd
  for (int k = 0; k < count; k++)
    y[k] = (base ? base[k] : 0) + scale * sum[k];
}

INLINE void multiply_rows(const Sparse *a, Chunk chunk, double scale, int width, const double *x,
                          const double *base, double *y) {
  for (Index i = chunk.first; i < chunk.end; i++) {
    const Offset row = (Offset)(i - chunk.first) * width;
    prefetch_row(a, a->start[i]);
    int k = 0;
    UNROLL
    for (int count = GROUP; count > 0; count /= 2)
      for (; k + count <= width; k += count)
        multiply_row(a, i, scale, count, width, x + k, base ? base + row + k : NULL, y + row + k);
  }
}

void KERNEL(product_rows)(const Sparse *a, Chunk chunk, double scale, int width, const double *x,
                          const double *base, double *y) {
  if (width == 1)
    multiply_rows(a, chunk, scale, 1, x, base, y);
  else
    multiply_rows(a, chunk, scale, width, x, base, y);
}
