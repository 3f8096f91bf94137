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

/* Multiplying by 7 permutes the remainders of any number that it does not divide. */
TEST(different_indices_are_sorted_into_place_however_many) {
  for (int count = 1; count < 200; count += count % 7 == 6 ? 2 : 1) {
    Index indices[200], sorted[200];
    for (int i = 0; i < count; i++)
      indices[i] = 3 * (7 * i % count);
    sort_into(count, indices, sorted);
    for (int i = 0; i < count; i++)
      assert_int_equal(sorted[i], 3 * i);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sorting_by_key_is_stable_on_any_number_of_threads),
      cmocka_unit_test(different_indices_are_sorted_into_place_however_many),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
