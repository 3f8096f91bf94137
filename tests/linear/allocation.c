/* The linker sends the library's calls of pool_take here, and CHOLMOD gets our allocators. */
#include <cholmod.h>

#include "linear/fixture.h"

/* Allocations until the one that fails. */
static long countdown;

void *real_take(Pool *, void *, size_t, size_t, bool, gslg_error *) __asm__("__real_pool_take");
void *failing_take(Pool *, void *, size_t, size_t, bool, gslg_error *) __asm__("__wrap_pool_take");

void *failing_take(Pool *pool, void *old, size_t count, size_t size, bool zeroed,
                   gslg_error *error) {
  return real_take(pool, old, --countdown == 0 ? SIZE_MAX : count, size, zeroed, error);
}

static void *failing_malloc(size_t size) {
  return --countdown == 0 ? NULL : malloc(size);
}

static void *failing_calloc(size_t count, size_t size) {
  return --countdown == 0 ? NULL : calloc(count, size);
}

static void fail_each_allocation(ModelShape shape, gslg_linear method, long at_least) {
  countdown = 0;
  Model model = model_of(shape);
  const double *exact = random_block(&model, 1, 1), *b = product_of(&model, 1, exact);
  double *x = zero_block(&model, 1);
  for (long failing = 1; countdown <= 0; failing++) {
    gslg_error error;
    countdown = failing;
    const gslg_status status =
        try_solve(&model, model_request(&model, method, team_of(1)), b, x, NULL, &error);
    if (status == GSLG_OK)
      assert_blocks_near(&model, 1, x, exact, 1e-12);
    else
      assert_true(status == GSLG_NO_MEMORY && strstr(error.message, "out of memory"));
    assert_true(countdown <= 0 || (status == GSLG_OK && failing > at_least));
  }
  pool_clear(&model.pool);
}

/* The shapes call for subtrees under fronts, for multigrid, and for SSOR. */
TEST(any_allocation_may_fail) {
  fail_each_allocation((ModelShape){2, 1, 40, 1, 1, .dirichlet = true}, GSLG_LINEAR_CHOLESKY, 200);
  fail_each_allocation((ModelShape){2, 1, 70, 1, 1, .dirichlet = true}, GSLG_LINEAR_CG, 40);
  fail_each_allocation((ModelShape){3, 2, 4, .mass = 1}, GSLG_LINEAR_CG, 25);
}

TEST(a_solve_allocates_nothing) {
  countdown = 0;
  Model model = model_of((ModelShape){2, 1, 70, 1, 1, .dirichlet = true});
  double *b = random_block(&model, 1, 1), *x = zero_block(&model, 1);
  for (gslg_linear method = GSLG_LINEAR_CHOLESKY; method <= GSLG_LINEAR_CG; method++) {
    const LinearRequest request = model_request(&model, method, team_of(1));
    Linear *linear;
    assert_ok(linear_plan(&model.a, &request, &linear, error));
    assert_ok(linear_prepare(linear, error));
    countdown = 0;
    assert_ok(linear_solve(linear, b, x, error));
    assert_int_equal(countdown, 0);
    linear_destroy(linear);
  }
  pool_clear(&model.pool);
}

int main(void) {
#if SUITESPARSE_MAIN_VERSION >= 6
  SuiteSparse_config_malloc_func_set(failing_malloc);
  SuiteSparse_config_calloc_func_set(failing_calloc);
#else
  SuiteSparse_config.malloc_func = failing_malloc;
  SuiteSparse_config.calloc_func = failing_calloc;
#endif
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_allocation_may_fail),
      cmocka_unit_test(a_solve_allocates_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
