#include "linear/product.h"

#include "base/simd.h"
#include "linear/quad.h"

typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));

/* Entries between a load and its prefetch. */
enum { AHEAD = 256 };

/* Vectors of a block that are summed together. */
enum { GROUP = 8 };

INLINE void prefetch(const Sparse *a, Offset e) {
  __builtin_prefetch(a->value + e + AHEAD);
  __builtin_prefetch(a->column + e + AHEAD);
}

/* sum_j A_ij x[j * width], one entry at a time. */
INLINE double dot_row(const Sparse *a, Index i, int width, const double *x) {
  double sum = 0;
  for (Offset e = a->start[i]; e < a->start[i + 1]; e++)
    sum += a->value[e] * x[(Offset)a->column[e] * width];
  return sum;
}

/* The same, four entries at a time. It reads up to three entries beyond the row and
 * masks them: rows of nearly equal length then take the same, predictable, number of turns. */
INLINE double dot_row_by_fours(const Sparse *a, Index i, Offset width, const double *x) {
  static const int64_t WINDOW[8] = {-1, -1, -1, -1};
  Quad sum = {0};
  for (Offset e = a->start[i], end = a->start[i + 1]; e < end; e += 4) {
    const Index *j = a->column + e;
    prefetch(a, e);
    const QuadBits in_row = *(const QuadBits *)(WINDOW + 4 - MIN(end - e, 4));
    const Quad xj = {x[j[0] * width], x[j[1] * width], x[j[2] * width], x[j[3] * width]};
    sum += (Quad)((QuadBits)(QUAD_AT(a->value + e) * xj) & in_row);
  }
  return QUAD_SUM(sum);
}

/* The same for a block of two vectors, whose entries come in pairs. */
INLINE Pair dot_row_of_pair(const Sparse *a, Index i, const double *x) {
  static const int64_t WINDOW[8] = {-1, -1, -1, -1};
  Pair sum[2] = {{0}};
  for (Offset e = a->start[i], end = a->start[i + 1]; e < end; e += 4) {
    prefetch(a, e);
    const QuadBits in_row = *(const QuadBits *)(WINDOW + 4 - MIN(end - e, 4));
    const Quad value = (Quad)((QuadBits)QUAD_AT(a->value + e) & in_row);
    UNROLLED_FOR (int k = 0; k < 4; k++)
      sum[k % 2] += value[k] * *(const Pair *)(x + 2 * (Offset)a->column[e + k]);
  }
  return sum[0] + sum[1];
}

/* One row of the product, for GROUP adjacent vectors. */
INLINE void multiply_group(const Sparse *a, Index i, double scale, int width, const double *x,
                           const double *base, double *y) {
  Real sum[GROUP / LANES] = {0};
  for (Offset e = a->start[i]; e < a->start[i + 1]; e++) {
    const double *xj = x + (Offset)a->column[e] * width;
    prefetch(a, e);
    UNROLLED_FOR (int v = 0; v < GROUP / LANES; v++)
      sum[v] += real_splat(a->value[e]) * real_load(xj + v * LANES);
  }
  UNROLLED_FOR (int v = 0; v < GROUP / LANES; v++) {
    const Real start = base ? real_load(base + v * LANES) : real_splat(0);
    real_store(y + v * LANES, start + real_splat(scale) * sum[v]);
  }
}

INLINE void multiply_block(Sparse a, Chunk chunk, double scale, int width, const double *x,
                           const double *base, double *y) {
  const Offset fours_end = LANES > 1 ? a.start[a.rows] - 3 : -1;
  for (Index i = chunk.first; i < chunk.end; i++) {
    const Offset row = (Offset)(i - chunk.first) * width;
    int k = 0;
    if (width == 2 && a.start[i + 1] <= fours_end)
      for (const Pair sum = dot_row_of_pair(&a, i, x); k < 2; k++)
        y[row + k] = (base ? base[row + k] : 0) + scale * sum[k];
    for (; k + GROUP <= width; k += GROUP)
      multiply_group(&a, i, scale, width, x + k, base ? base + row + k : NULL, y + row + k);
    for (; k < width; k++) {
      const double sum = a.start[i + 1] <= fours_end ? dot_row_by_fours(&a, i, width, x + k)
                                                     : dot_row(&a, i, width, x + k);
      y[row + k] = (base ? base[row + k] : 0) + scale * sum;
    }
  }
}

void KERNEL(product_rows)(const Sparse *a, Chunk chunk, double scale, int width, const double *x,
                          const double *base, double *y) {
  if (width == 1)
    multiply_block(*a, chunk, scale, 1, x, base, y);
  else if (width == 2)
    multiply_block(*a, chunk, scale, 2, x, base, y);
  else if (width == GROUP)
    multiply_block(*a, chunk, scale, GROUP, x, base, y);
  else
    multiply_block(*a, chunk, scale, width, x, base, y);
}
