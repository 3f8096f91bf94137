#include "base/decimal.h"

#include <stdio.h>

#include "support/check.h"

static void expect_as_strtod(const char *text) {
  double value;
  const double expected = strtod(text, NULL);
  assert_ptr_equal(decimal_read(text, text + strlen(text), &value), text + strlen(text));
  assert_memory_equal(&value, &expected, sizeof value);
}

TEST(numbers_are_rounded_as_the_c_library_rounds_them) {
  static const char *const hard[] = {"9007199254740993",
                                     "9007199254740993.0000001",
                                     "-0",
                                     "1e23",
                                     "4.9e-324",
                                     "1e999",
                                     ".5",
                                     "5.",
                                     "+1E+2",
                                     "0.000000000000000000000000000000123",
                                     "123456789012345678901234567890",
                                     "18446744073709551616"};
  for (size_t k = 0; k < sizeof hard / sizeof hard[0]; k++)
    expect_as_strtod(hard[k]);
  uint64_t seed = 1;
  for (int trial = 0; trial < 300000; trial++) {
    char text[64];
    const double value = (random_unit(&seed) - 0.5) * pow(10, 40 * random_unit(&seed) - 20);
    snprintf(text, sizeof text, "%.*g", 14 + trial % 7, value);
    expect_as_strtod(text);
  }
}

TEST(reading_stops_at_the_given_end_and_knows_fortran_exponents) {
  static const char text[] = "1.5D+012";
  double value;
  assert_ptr_equal(decimal_read(text, text + 7, &value), text + 7);
  assert_near(value, 15, 0);
  assert_null(decimal_read(text, text + 5, &value));
  assert_null(decimal_read(text + 3, text + 8, &value));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(numbers_are_rounded_as_the_c_library_rounds_them),
      cmocka_unit_test(reading_stops_at_the_given_end_and_knows_fortran_exponents),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
