#include "support/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/unicode.h"

void failure_write(gslg_error *error, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
}

void failure_extend(gslg_error *error, const char *format, ...) {
  const size_t used = strlen(error->message);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
  va_end(arguments);
}

void failure_locate(gslg_error *error, const char *place) {
  const gslg_error cause = *error;
  failure_write(error, "%s: %s", place, cause.message);
}

void complain(const char *format, ...) {
  char line[2 * sizeof(gslg_error)];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  unicode_make_printable(line);
  fprintf(stderr, "%sgslg: %s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "", line);
}
