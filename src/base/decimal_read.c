#include "base/decimal.h"

#include <float.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/text.h"

enum { MOST_DIGITS = 19, LARGEST_POWER = 27, LONGEST = 400 };

static bool is_digit(const char *at, const char *end) {
  return at < end && (unsigned)(*at - '0') < 10;
}

static bool is_exponent_mark(char c) {
  return (c | 0x20) == 'e' || (c | 0x20) == 'd';
}

/* With 64 bits of precision, the digits and the power are exact and their product is rounded once.
 * Rounding that again to a double is right unless it lies next to a tie. */
static bool scale(uint64_t digits, int power, double *value) {
  static const long double tens[LARGEST_POWER + 1] = {
      1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
      1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
      1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  if (LDBL_MANT_DIG < 64 || power < -LARGEST_POWER || power > LARGEST_POWER)
    return false;
  const long double product = power < 0 ? digits / tens[-power] : digits * tens[power];
  *value = (double)product;
  return (double)(product * (1 + 0x1p-62L)) == (double)(product * (1 - 0x1p-62L));
}

static bool read_slowly(const char *start, const char *end, double *value) {
  char text[LONGEST + 1] = {0};
  for (int k = 0; start + k < end; k++) {
    if (k == LONGEST)
      return false;
    text[k] = is_exponent_mark(start[k]) ? 'e' : start[k];
  }
  *value = text_to_double(text, NULL);
  return true;
}

const char *decimal_read(const char *at, const char *end, double *value) {
  const bool negative = at < end && *at == '-';
  at += negative || (at < end && *at == '+');
  const char *start = at;
  uint64_t digits = 0;
  int64_t significant = 0, power = 0;
  bool any = false;
  for (int fraction = 0; fraction <= 1; fraction++) {
    for (; is_digit(at, end); at++, any = true) {
      digits = 10 * digits + (*at - '0');
      significant += significant > 0 || *at != '0';
      power -= fraction;
    }
    if (fraction || at == end || *at != '.')
      break;
    at++;
  }
  if (!any)
    return NULL;
  if (at < end && is_exponent_mark(*at)) {
    const int sign = ++at < end && *at == '-' ? -1 : 1;
    at += at < end && (*at == '-' || *at == '+');
    if (!is_digit(at, end))
      return NULL;
    int exponent = 0;
    for (; is_digit(at, end); at++)
      exponent = exponent < 10000 ? 10 * exponent + (*at - '0') : exponent;
    power += sign * exponent;
  }
  if ((significant > MOST_DIGITS || at - start > LONGEST || !scale(digits, (int)power, value)) &&
      !read_slowly(start, at, value))
    return NULL;
  *value = negative ? -*value : *value;
  return at;
}
