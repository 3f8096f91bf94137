#include "linear/sparse.h"

#include <string.h>

#include "gslg/problem.h"
#include "linear/product.h"

/* Numbers in each of the two arrays that an energy keeps on the stack. */
enum { STACK_NUMBERS = 4096 };

typedef struct {
  const Sparse *a;
  ProductKernel *kernel;
  double scale;
  int width;
  bool add;
  const double *x;
  double *y;
} Product;

static void multiply_chunk(const void *context, Chunk chunk) {
  const Product *p = context;
  double *y = p->y + (Offset)chunk.first * p->width;
  p->kernel(p->a, chunk, p->scale, p->width, p->x, p->add ? y : NULL, y);
}

static void multiply(const Sparse *a, double scale, int width, bool add, const double *x, double *y,
                     Team team) {
  Product product = {a, CHOOSE_KERNEL(team.kernel, product_rows), scale, width, add, x, NULL};
  product.y = y;
  const int threads = product_threads(a, width, team);
  chunks_run(a->rows, threads, threads, multiply_chunk, &product);
}

void sparse_multiply(const Sparse *a, double scale, int width, const double *x, double *y,
                     Team team) {
  multiply(a, scale, width, false, x, y, team);
}

void sparse_multiply_add(const Sparse *a, double scale, int width, const double *x, double *y,
                         Team team) {
  multiply(a, scale, width, true, x, y, team);
}

/* Writes the chunk's share of each energy into its row of `y`. */
static void energy_chunk(const void *context, Chunk chunk) {
  const Product *p = context;
  const int width = p->width;
  double ax[STACK_NUMBERS], sum[GSLG_MAX_SPECIES];
  memset(sum, 0, width * sizeof *sum);
  for (Chunk part = chunk; part.first < chunk.end; part.first = part.end) {
    part.end = part.first + MIN(STACK_NUMBERS / width, chunk.end - part.first);
    p->kernel(p->a, part, 1, width, p->x, NULL, ax);
    const double *x = p->x + (Offset)part.first * width;
    for (int k = 0; k < width; k++) {
      double dot = 0;
#pragma omp simd reduction(+ : dot)
      for (int i = k; i < (part.end - part.first) * width; i += width)
        dot += x[i] * ax[i];
      sum[k] += dot;
    }
  }
  memcpy(p->y + chunk.number * width, sum, width * sizeof *sum);
}

void sparse_energy(const Sparse *a, int width, const double *x, double *energy, Team team) {
  double share[STACK_NUMBERS];
  const int chunks = MIN(chunks_count(a->rows), STACK_NUMBERS / width);
  const Product product = {a, CHOOSE_KERNEL(team.kernel, product_rows), 1, width, false, x, share};
  chunks_run(a->rows, chunks, product_threads(a, width, team), energy_chunk, &product);
  for (int k = 0; k < width; k++) {
    energy[k] = 0;
    for (int c = 0; c < chunks; c++)
      energy[k] += share[c * width + k];
  }
}
