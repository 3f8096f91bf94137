#include "support/check.h"

#include <float.h>
#include <stdio.h>

#include "base/decimal.h"

static void assert_matches_printf(double value) {
  char ours[DECIMAL_LONGEST + 1], theirs[DECIMAL_LONGEST + 1];
  *decimal_write(value, ours) = '\0';
  snprintf(theirs, sizeof theirs, "%.17g", value);
  assert_string_equal(ours, theirs);
}

TEST(random_numbers_are_written_as_by_printf) {
  uint64_t seed = 1;
  for (int i = 0; i < 300000; i++) {
    const double value = random_unit(&seed) - 0.5;
    assert_matches_printf(ldexp(value, (int)(400 * random_unit(&seed)) - 330));
  }
}

TEST(round_and_extreme_numbers_are_written_as_by_printf) {
  const double extremes[] = {0, -0.0, INFINITY, NAN, -DBL_MAX, -DBL_MIN, DBL_TRUE_MIN};
  for (size_t i = 0; i < sizeof extremes / sizeof *extremes; i++)
    assert_matches_printf(extremes[i]);
  for (int i = 0; i < 3000; i++)
    assert_matches_printf(i / 8.0);
  for (int power = -100; power < 20; power++) {
    assert_matches_printf(pow(10, power));
    assert_matches_printf(nextafter(pow(10, power), 0));
    assert_matches_printf(nextafter(pow(10, power), INFINITY));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_numbers_are_written_as_by_printf),
      cmocka_unit_test(round_and_extreme_numbers_are_written_as_by_printf)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
