#include "support/check.h"

#include "picture/colour.h"

static double linear(uint32_t channel) {
  const double x = (channel & 255) / 255.0;
  return x <= 0.04045 ? x / 12.92 : pow((x + 0.055) / 1.055, 2.4);
}

/* CIE L*, a measure that the map was not built from. */
static double lightness(uint32_t colour) {
  return 116 * cbrt(0.2126 * linear(colour >> 16) + 0.7152 * linear(colour >> 8) +
                    0.0722 * linear(colour)) -
         16;
}

TEST(lightness_rises_evenly) {
  enum { STEPS = 16 };
  const double mean = (lightness(colour_map(1)) - lightness(colour_map(0))) / STEPS;
  assert_true(mean * STEPS > 70);
  for (int i = 0; i < STEPS; i++)
    assert_near(lightness(colour_map((i + 1.0) / STEPS)) - lightness(colour_map(1.0 * i / STEPS)),
                mean, 0.25 * mean);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(lightness_rises_evenly)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
