/* What the tests of this layer share. */
#pragma once

#include "linear/model.h"
#include "support/check.h"

static inline Team team_of(int threads) {
  Team team;
  assert_ok(team_form(threads, GSLG_KERNEL_AUTO, &team, error));
  return team;
}

static inline Model model_of(ModelShape shape) {
  Model model;
  assert_ok(model_make(shape, &model, error));
  return model;
}

static inline size_t block_bytes(const Model *model, int width) {
  return (size_t)model->a.rows * width * sizeof(double);
}

/* The blocks below belong to the model. */
static inline double *zero_block(Model *model, int width) {
  double *block = pool_take(&model->pool, NULL, block_bytes(model, width), 1, true, NULL);
  if (!block)
    stop_test("out of memory");
  return block;
}

static inline double *random_block(Model *model, int width, uint64_t seed) {
  double *block = zero_block(model, width);
  for (Offset i = 0; i < (Offset)model->a.rows * width; i++)
    block[i] = 2 * random_unit(&seed) - 1;
  return block;
}

/* A x by its definition, in extended precision. */
static inline double *product_of(Model *model, int width, const double *x) {
  const Sparse *a = &model->a;
  double *y = zero_block(model, width);
  for (Offset i = 0; i < a->rows; i++)
    for (int k = 0; k < width; k++) {
      long double sum = 0;
      for (Offset e = a->start[i]; e < a->start[i + 1]; e++)
        sum += (long double)a->value[e] * x[a->column[e] * width + k];
      y[i * width + k] = (double)sum;
    }
  return y;
}

static inline void assert_blocks_near(const Model *model, int width, const double *x,
                                      const double *expected, double tolerance) {
  for (Offset i = 0; i < (Offset)model->a.rows * width; i++)
    assert_near(x[i], expected[i], tolerance);
}

static inline gslg_status try_solve(const Model *model, LinearRequest request, const double *b,
                                    double *x, LinearFacts *facts, gslg_error *error) {
  Linear *linear;
  TRY(linear_plan(&model->a, &request, &linear, error));
  gslg_status status = linear_prepare(linear, error);
  if (status == GSLG_OK)
    status = linear_solve(linear, b, x, error);
  if (facts)
    *facts = linear_facts(linear);
  linear_destroy(linear);
  return status;
}

/* Solves for a known random solution, from zero. */
static inline LinearFacts assert_solves(Model *model, LinearRequest request, double tolerance) {
  const double *exact = random_block(model, request.width, 1);
  const double *b = product_of(model, request.width, exact);
  double *x = zero_block(model, request.width);
  LinearFacts facts;
  assert_ok(try_solve(model, request, b, x, &facts, error));
  assert_blocks_near(model, request.width, x, exact, tolerance);
  return facts;
}
