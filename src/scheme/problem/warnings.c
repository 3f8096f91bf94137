#include "scheme/problem/warnings.h"

#include "base/text.h"

gslg_status warnings_write(Warnings *warnings, bool *given, gslg_error *error, const char *format,
                           ...) {
  if (given && *given)
    return GSLG_OK;
  gslg_error text;
  va_list arguments;
  va_start(arguments, format);
  text_format_list(text.message, sizeof text.message, format, arguments);
  va_end(arguments);
  RESERVE(&warnings->pool, warnings->texts, warnings->capacity, warnings->count + 1);
  TRY(pool_copy_text(&warnings->pool, text.message, &warnings->texts[warnings->count], error));
  warnings->count++;
  if (given)
    *given = true;
  return GSLG_OK;
}
