/* Reporting and passing on failures. A function that can fail takes `gslg_error *error` last. */
#pragma once

#include "gslg/status.h"

#define TRY(call)                                                                                  \
  do {                                                                                             \
    const gslg_status tried = (call);                                                              \
    if (tried != GSLG_OK)                                                                          \
      return tried;                                                                                \
  } while (0)

/* `return FAIL(GSLG_BAD_INPUT, "...", ...);` writes the message into the `error` in scope. */
#define FAIL(status, ...) (error_write(error, __VA_ARGS__), (gslg_status)(status))

/* Opens a public function: refuses arguments for which `condition` is false. */
#define REQUIRE(condition)                                                                         \
  do {                                                                                             \
    if (!(condition))                                                                              \
      return FAIL(GSLG_BAD_INPUT, "%s needs %s", __func__, #condition);                            \
  } while (0)

/* `error` may be NULL. Numbers are written as in the C locale. */
void error_write(gslg_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds to the end of the message. */
void error_extend(gslg_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts a place and ": " before the message, unless `status` is GSLG_OK. Returns `status`. */
gslg_status error_locate(gslg_error *error, gslg_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
