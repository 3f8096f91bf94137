#include "base/error.h"

#include <string.h>

#include "base/text.h"

void error_write(gslg_error *error, const char *format, ...) {
  if (!error)
    return;
  va_list arguments;
  va_start(arguments, format);
  text_format_list(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
}

void error_extend(gslg_error *error, const char *format, ...) {
  if (!error)
    return;
  const size_t used = strlen(error->message);
  va_list arguments;
  va_start(arguments, format);
  text_format_list(error->message + used, sizeof error->message - used, format, arguments);
  va_end(arguments);
}

gslg_status error_locate(gslg_error *error, gslg_status status, const char *format, ...) {
  if (status == GSLG_OK || !error)
    return status;
  const gslg_error cause = *error;
  gslg_error place;
  va_list arguments;
  va_start(arguments, format);
  text_format_list(place.message, sizeof place.message, format, arguments);
  va_end(arguments);
  error_write(error, "%s: %s", place.message, cause.message);
  return status;
}
