/* One pair at a time, so that no error can hide in a sum. The sources have their corners on a
 * lattice of halves, or nearly: they share corners, edges and planes with the target in every way,
 * and half of them are turned inside out. */
#include "mesh/simplex.h"
#include "support/check.h"
#include "transport/kernels/clip.h"

enum { PAIRS = 61, ROOM = PAIRS + 3 * SLACK, MOST_SUMS = ROOM * 104 };

typedef struct {
  double lambda[MAX_CORNERS * MAX_CORNERS * ROOM];
  Index source[ROOM], target[ROOM];
} Batch;

static Simplex draw_source(int dimension, double noise, uint64_t *seed, double *coordinates) {
  for (;;) {
    for (int k = 0; k < (dimension + 1) * dimension; k++)
      coordinates[k] = floor(4 * random_unit(seed) - 1) / 2 + noise * (random_unit(seed) - 0.5);
    const Simplex source = simplex_at(dimension, (VertexIndex[]){0, 1, 2, 3}, coordinates);
    if (fabs(simplex_volume(dimension, source)) > 0.03)
      return source;
  }
}

/* As the search demands of a pair. */
static bool may_overlap(int corners, const double *lambda) {
  for (int p = 0; p < corners; p++) {
    double highest = 0;
    for (int v = 0; v < corners; v++)
      highest = fmax(highest, lambda[(v * corners + p) * ROOM]);
    if (highest == 0)
      return false;
  }
  return true;
}

static Pairs draw_pairs(int dimension, double noise, uint64_t *seed, Batch *batch) {
  for (Index pair = 0; pair < PAIRS; pair += may_overlap(dimension + 1, batch->lambda + pair)) {
    double coordinates[MAX_CORNERS * MAX_DIMENSION];
    const Simplex source = draw_source(dimension, noise, seed, coordinates);
    const Shape shape = simplex_shape(dimension, source);
    for (int v = 0; v <= dimension; v++) {
      double *lambda = batch->lambda + v * (dimension + 1) * ROOM + pair;
      lambda[0] = 1;
      for (int c = 1; c <= dimension; c++) {
        lambda[c * ROOM] = 0;
        for (int k = 0; k < dimension; k++)
          lambda[c * ROOM] += shape.gradient[c][k] * ((v == k + 1) - source.corner[0][k]);
        lambda[0] -= lambda[c * ROOM];
      }
    }
  }
  return (Pairs){PAIRS, batch->source, batch->target, batch->lambda, ROOM};
}

static void expect_agreement(const Element *element, Pairs pairs, gslg_kernel kernel) {
  static double records[ROOM * 64], sums[2][MOST_SUMS];
  ClipKernel *const clippers[] = {&clip_by_splitting_scalar,
                                  element->dimension == 2 ? CHOOSE_KERNEL(kernel, clip_by_fans)
                                                          : CHOOSE_KERNEL(kernel, clip_by_cones)};
  memset(sums, 0, sizeof sums);
  for (int c = 0; c < 2; c++)
    clippers[c](&(Clipping){element, YIELD_MATRIX, pairs, .records = records, .sums = sums[c]});
  const int size = yield_size(YIELD_MATRIX, element->nodes), corners = element->dimension + 1;
  for (int pair = 0; pair < PAIRS; pair++) {
    double reach = 1; /* rounding grows as the source's basis does over the target */
    for (int row = 0; row < corners * corners; row++)
      reach = fmax(reach, fabs(pairs.lambda[row * ROOM + pair]));
    for (int e = pair * size; e < (pair + 1) * size; e++)
      assert_near(sums[1][e], sums[0][e], 1e-14 * (element->degree == 1 ? reach : reach * reach));
  }
}

TEST(fans_and_cones_agree_with_splitting_where_cells_touch) {
  static const double noises[] = {0, 3e-16, 1e-14, 1e-8, 0.3};
  static Batch batch;
  uint64_t seed = 3;
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int degree = 1; degree <= 2; degree++) {
      Element element;
      assert_ok(element_init(&element, dimension, degree, error));
      for (size_t round = 0; round < (SANITIZED ? 20 : 200); round++) {
        const Pairs pairs = draw_pairs(dimension, noises[round % LENGTH(noises)], &seed, &batch);
        for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL; kernel++)
          if (kernel_runs_here(kernel))
            expect_agreement(&element, pairs, kernel);
      }
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(fans_and_cones_agree_with_splitting_where_cells_touch),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
