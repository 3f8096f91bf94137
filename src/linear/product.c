#include "linear/product.h"

#include "base/quad.h"
#include "base/simd.h"

typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));

/* Entries between a load and its prefetch. */
enum { AHEAD = 256 };

/* Vectors of a block that are summed together. */
enum { GROUP = 8 };
/* Where rows are this short on average, the processor loses more on guessing their ends than on
 * their entries. They then go ABREAST, for as many turns as the longest takes. */
enum { SHORT_ROW = 16, ABREAST = 4 };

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

INLINE Offset longest_of(const Sparse *a, Index i, int rows) {
  Offset longest = 0;
  UNROLLED_FOR (int r = 0; r < rows; r++)
    longest = MAX(longest, sparse_row_length(a, i + r));
  return longest;
}

/* The two below take the entries of some rows by fours, and mask those beyond a row's end. This
 * tells whether all that they would read exists. */
INLINE bool goes_by_fours(const Sparse *a, Index i, int rows) {
  return LANES > 1 && a->start[i + rows - 1] + longest_of(a, i, rows) + 3 <= a->start[a->rows];
}

#define FIRST_OF_FOUR(count) ((QuadBits){0, 1, 2, 3} < (count))

INLINE void dot_rows(const Sparse *a, Index i, int rows, Offset width, const double *x,
                     double *dots) {
  Quad sum[ABREAST] = {{0}};
  for (Offset done = 0, longest = longest_of(a, i, rows); done < longest; done += 4)
    UNROLLED_FOR (int r = 0; r < rows; r++) {
      const Offset e = a->start[i + r] + done;
      const Index *j = a->column + e;
      const Quad xj = {x[j[0] * width], x[j[1] * width], x[j[2] * width], x[j[3] * width]};
      prefetch(a, e);
      sum[r] +=
          (Quad)((QuadBits)(QUAD_AT(a->value + e) * xj) & FIRST_OF_FOUR(a->start[i + r + 1] - e));
    }
  UNROLLED_FOR (int r = 0; r < rows; r++)
    dots[r] = QUAD_SUM(sum[r]);
}

/* For a block of two vectors, whose entries come in pairs. */
INLINE void dot_rows_of_pair(const Sparse *a, Index i, int rows, const double *x, double *dots) {
  Pair sum[ABREAST][2] = {{{0}}};
  for (Offset done = 0, longest = longest_of(a, i, rows); done < longest; done += 4)
    UNROLLED_FOR (int r = 0; r < rows; r++) {
      const Offset e = a->start[i + r] + done;
      const Quad value =
          (Quad)((QuadBits)QUAD_AT(a->value + e) & FIRST_OF_FOUR(a->start[i + r + 1] - e));
      prefetch(a, e);
      UNROLLED_FOR (int k = 0; k < 4; k++)
        sum[r][k % 2] += value[k] * *(const Pair *)(x + 2 * (Offset)a->column[e + k]);
    }
  UNROLLED_FOR (int r = 0; r < rows; r++)
    *(Pair *)(dots + 2 * r) = sum[r][0] + sum[r][1];
}

/* Some rows of the product, for one vector or a pair. */
INLINE void multiply_by_fours(const Sparse *a, Index i, int rows, double scale, int width,
                              const double *x, const double *base, double *y) {
  double dots[2 * ABREAST] = {0};
  if (width == 1)
    dot_rows(a, i, rows, 1, x, dots);
  else
    dot_rows_of_pair(a, i, rows, x, dots);
  for (int k = 0; k < rows * width; k++)
    y[k] = (base ? base[k] : 0) + scale * dots[k];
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

INLINE void multiply_row(const Sparse *a, Index i, double scale, int width, const double *x,
                         const double *base, double *y) {
  const bool by_fours = goes_by_fours(a, i, 1);
  if (by_fours && width <= 2) {
    multiply_by_fours(a, i, 1, scale, width, x, base, y);
    return;
  }
  int k = 0;
  for (; k + GROUP <= width; k += GROUP)
    multiply_group(a, i, scale, width, x + k, base ? base + k : NULL, y + k);
  for (; k < width; k++) {
    double dot;
    if (by_fours)
      dot_rows(a, i, 1, width, x + k, &dot);
    else
      dot = dot_row(a, i, width, x + k);
    y[k] = (base ? base[k] : 0) + scale * dot;
  }
}

/* A row's sum is the same to the bit whether or not it goes abreast of others. */
INLINE void multiply_block(Sparse a, Chunk chunk, double scale, int width, const double *x,
                           const double *base, double *y) {
  const bool is_short = width <= 2 && a.start[a.rows] <= (Offset)SHORT_ROW * a.rows;
  Index i = chunk.first;
  for (; is_short && i + ABREAST <= chunk.end && goes_by_fours(&a, i, ABREAST); i += ABREAST) {
    const Offset at = (Offset)(i - chunk.first) * width;
    multiply_by_fours(&a, i, ABREAST, scale, width, x, base ? base + at : NULL, y + at);
  }
  for (; i < chunk.end; i++) {
    const Offset at = (Offset)(i - chunk.first) * width;
    multiply_row(&a, i, scale, width, x, base ? base + at : NULL, y + at);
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
  else if (width > 2)
    multiply_block(*a, chunk, scale, width, x, base, y);
}
