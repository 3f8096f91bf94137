#include "base/incidence.h"

#include "support/check.h"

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
      cmocka_unit_test(an_incidence_lists_the_rows_at_each_target),
      cmocka_unit_test(a_team_builds_the_same_incidence),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
