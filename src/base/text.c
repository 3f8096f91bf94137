#include "base/text.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

/* Asking for the C locale allocates nothing in glibc and musl, and so cannot fail. */
static locale_t enter_c_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t previous) {
  freelocale(uselocale(previous));
}

int text_format_list(char *text, size_t size, const char *format, va_list arguments) {
  const locale_t previous = enter_c_locale();
  const int length = vsnprintf(text, size, format, arguments);
  leave_c_locale(previous);
  return length;
}

int text_format(char *text, size_t size, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = text_format_list(text, size, format, arguments);
  va_end(arguments);
  return length;
}

double text_to_double(const char *text, char **end) {
  const locale_t previous = enter_c_locale();
  const double value = strtod(text, end);
  leave_c_locale(previous);
  return value;
}

Phrase phrase_point(int dimension, const double *point) {
  Phrase phrase;
  if (dimension == 2)
    text_format(phrase.text, sizeof phrase.text, "(%g, %g)", point[0], point[1]);
  else
    text_format(phrase.text, sizeof phrase.text, "(%g, %g, %g)", point[0], point[1], point[2]);
  return phrase;
}

Phrase phrase_bytes(double bytes) {
  static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB"};
  int unit = 0;
  for (; bytes >= 999.5 && unit < 4; unit++)
    bytes /= 1000;
  Phrase phrase;
  text_format(phrase.text, sizeof phrase.text, "%.3g %s", bytes, units[unit]);
  return phrase;
}
