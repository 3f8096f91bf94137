#include "base/decimal.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum { DIGITS = 17, LARGEST_EXACT_POWER = 27 };

/* value * 10^power, rounded once for every LARGEST_EXACT_POWER of it. */
static long double scale(long double value, int power) {
  static const long double tens[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                     1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                     1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                     1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  for (; power > LARGEST_EXACT_POWER; power -= LARGEST_EXACT_POWER)
    value *= tens[LARGEST_EXACT_POWER];
  return value * tens[power];
}

/* The digits of d.ddd * 10^exponent. False where 64-bit arithmetic cannot be sure of them: its four
 * roundings at most move the last digit by 0.022. */
static bool find_digits(double magnitude, uint64_t *digits, int *exponent) {
  if (LDBL_MANT_DIG < 64 || !(magnitude > 1e-90 && magnitude < 1e15))
    return false;
  *exponent = (int)floor(ilogb(magnitude) * (M_LN2 / M_LN10));
  long double scaled = scale(magnitude, DIGITS - 1 - *exponent);
  if (scaled >= 1e17L)
    scaled = scale(magnitude, DIGITS - 1 - ++*exponent);
  *digits = (uint64_t)llrintl(scaled);
  return fabsl(scaled - (long double)*digits) < 0.47L && *digits < 100000000000000000u;
}

static char *append(char *text, const char *piece, int length) {
  memcpy(text, piece, (size_t)length);
  return text + length;
}

/* `count` digits matter, and the point follows the first `whole` of the 17. */
static char *append_with_point(char *text, const char *digits, int count, int whole) {
  text = append(text, digits, whole);
  return count > whole ? append(append(text, ".", 1), digits + whole, count - whole) : text;
}

char *decimal_write(double value, char *text) {
  uint64_t integer;
  int exponent;
  if (value == 0)
    return signbit(value) ? append(text, "-0", 2) : append(text, "0", 1);
  if (!find_digits(fabs(value), &integer, &exponent))
    return text + text_format(text, DECIMAL_LONGEST + 1, "%.17g", value);

  char digits[DIGITS];
  for (int i = DIGITS - 1; i >= 0; i--, integer /= 10)
    digits[i] = (char)('0' + integer % 10);
  int count = DIGITS;
  while (count > 1 && digits[count - 1] == '0')
    count--;
  text = append(text, "-", value < 0);
  if (exponent >= 0)
    return append_with_point(text, digits, count, exponent + 1);
  if (exponent >= -4)
    return append(append(text, "0.000", 1 - exponent), digits, count);
  const char power[] = {'e', '-', (char)('0' - exponent / 10), (char)('0' - exponent % 10)};
  return append(append_with_point(text, digits, count, 1), power, sizeof power);
}
