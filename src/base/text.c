#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>

/* Asking for the C locale allocates nothing in glibc and musl, and so cannot fail. */
locale_t text_enter_c_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

void text_leave_c_locale(const locale_t *previous) {
  freelocale(uselocale(*previous));
}

int text_format_list(char *text, size_t size, const char *format, va_list arguments) {
  IN_C_LOCALE;
  return vsnprintf(text, size, format, arguments);
}

int text_format(char *text, size_t size, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = text_format_list(text, size, format, arguments);
  va_end(arguments);
  return length;
}

double text_to_double(const char *text, char **end) {
  IN_C_LOCALE;
  return strtod(text, end);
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
