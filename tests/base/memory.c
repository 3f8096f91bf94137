#include "base/memory.h"

#include "support/check.h"

static gslg_status grow(Pool *pool, int **array, size_t count, gslg_error *error) {
  RESIZE(pool, *array, count);
  return GSLG_OK;
}

TEST(arrays_are_aligned_and_keep_their_contents_when_resized) {
  SCRATCH(pool);
  int *a = NULL, *b = NULL;
  assert_ok(grow(&pool, &a, 3, error));
  assert_ok(grow(&pool, &b, 5, error));
  a[2] = 7;
  assert_ok(grow(&pool, &a, 3000000, error));
  assert_int_equal(a[2], 7);
  assert_int_equal((uintptr_t)a % 64, 0);
  pool_release(&pool, a);
  assert_int_equal(pool_bytes(&pool), 5 * sizeof(int));
}

TEST(a_size_that_overflows_is_an_error_and_leaves_the_array) {
  SCRATCH(pool);
  int *a = NULL;
  assert_ok(grow(&pool, &a, 1, error));
  a[0] = 7;
  assert_fails(grow(&pool, &a, SIZE_MAX / 4 + 2, error), GSLG_NO_MEMORY, "out of memory");
  assert_int_equal(a[0], 7);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(arrays_are_aligned_and_keep_their_contents_when_resized),
      cmocka_unit_test(a_size_that_overflows_is_an_error_and_leaves_the_array),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
