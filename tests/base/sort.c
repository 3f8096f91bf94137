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

TEST(an_incidence_lists_the_rows_at_each_target) {
  SCRATCH(pool);
  Incidence incidence;
  assert_ok(incidence_build(&pool, 3, 2, (Index[]){3, 0, 1, 3, 0, 3}, 4, &incidence, error));
  assert_memory_equal(incidence.start, ((Offset[]){0, 2, 3, 3, 6}), 5 * sizeof(Offset));
  assert_memory_equal(incidence.row, ((Index[]){0, 2, 1, 0, 1, 2}), 6 * sizeof(Index));
}

TEST(a_team_builds_the_same_incidence) {
  enum { ROWS = 30000, WIDTH = 3, TARGETS = 9000 };
  static Index table[ROWS * WIDTH];
  uint64_t seed = 2;
  for (int e = 0; e < ROWS * WIDTH; e++)
    table[e] = (e / 10 + (int)(random_unit(&seed) * (e % 997 ? 50 : TARGETS))) % TARGETS;
  SCRATCH(pool);
  Incidence alone, shared;
  assert_ok(incidence_build(&pool, ROWS, WIDTH, table, TARGETS, &alone, error));
  assert_ok(incidence_build_on((Team){7, GSLG_KERNEL_SCALAR}, &pool, ROWS, WIDTH, table, TARGETS,
                               &shared, error));
  assert_memory_equal(shared.start, alone.start, (TARGETS + 1) * sizeof(Offset));
  assert_memory_equal(shared.row, alone.row, sizeof table);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sorting_by_key_is_stable_on_any_number_of_threads),
      cmocka_unit_test(different_indices_are_sorted_into_place_however_many),
      cmocka_unit_test(an_incidence_lists_the_rows_at_each_target),
      cmocka_unit_test(a_team_builds_the_same_incidence),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
