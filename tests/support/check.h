/* cmocka, with the assertions and the seeded random numbers that all tests share. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "gslg/status.h"

/* fail_msg leaves by longjmp, which compilers and analysers cannot see. */
#define stop_test(...)                                                                             \
  do {                                                                                             \
    fail_msg(__VA_ARGS__);                                                                         \
    abort();                                                                                       \
  } while (0)

/* `call` may pass on `error`, which these two macros declare. */
#define assert_ok(call)                                                                            \
  do {                                                                                             \
    gslg_error error[1] = {{""}};                                                                  \
    if ((call) != GSLG_OK)                                                                         \
      stop_test("%s: %s", #call, error->message);                                                  \
  } while (0)

#define assert_fails(call, status, words)                                                          \
  do {                                                                                             \
    gslg_error error[1] = {{""}};                                                                  \
    assert_int_equal((call), (status));                                                            \
    if (!strstr(error->message, (words)))                                                          \
      stop_test("'%s' is not in '%s'", (words), error->message);                                   \
  } while (0)

#define assert_near(value, expected, tolerance)                                                    \
  do {                                                                                             \
    const double got_ = (value), wanted_ = (expected), slack_ = (tolerance);                       \
    if (!(fabs(got_ - wanted_) <= slack_))                                                         \
      stop_test("%s is %.17g, not %.17g to %g", #value, got_, wanted_, slack_);                    \
  } while (0)

#define TEST(name) static void name(void **state __attribute__((unused)))

/* Uniform on [0, 1): the high bits of a 64-bit linear congruential sequence. */
static inline double random_unit(uint64_t *seed) {
  *seed = *seed * 6364136223846793005u + 1442695040888963407u;
  return (double)(*seed >> 11) * 0x1p-53;
}
