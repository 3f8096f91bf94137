#include "base/sort.h"

#include "support/check.h"

TEST(sorting_by_key_is_stable_on_any_number_of_threads) {
  enum { COUNT = 20000 };
  static uint64_t keys[COUNT], spent[COUNT];
  static Index order[COUNT];
  uint64_t seed = 1;
  for (int i = 0; i < COUNT; i++)
    keys[i] = (uint64_t)(random_unit(&seed) * 300) << (i % 56);
  for (int threads = 1; threads <= 3; threads++) {
    memcpy(spent, keys, sizeof keys);
    assert_ok(sort_by_key(COUNT, spent, order, (Team){threads, GSLG_KERNEL_SCALAR}, error));
    for (int i = 1; i < COUNT; i++)
      assert_true(keys[order[i - 1]] < keys[order[i]] ||
                  (keys[order[i - 1]] == keys[order[i]] && order[i - 1] < order[i]));
  }
}

TEST(an_incidence_lists_the_rows_at_each_target) {
  SCRATCH(pool);
  Incidence incidence;
  assert_ok(incidence_build(&pool, 3, 2, (Index[]){3, 0, 1, 3, 0, 3}, 4, &incidence, error));
  assert_memory_equal(incidence.start, ((Offset[]){0, 2, 3, 3, 6}), 5 * sizeof(Offset));
  assert_memory_equal(incidence.row, ((Index[]){0, 2, 1, 0, 1, 2}), 6 * sizeof(Index));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sorting_by_key_is_stable_on_any_number_of_threads),
      cmocka_unit_test(an_incidence_lists_the_rows_at_each_target),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
