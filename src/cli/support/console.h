/* Reporting and passing on failures in the library's manner: a status, and a message in the
 * `error` that every function which can fail takes last. Here `error` is never NULL. */
#pragma once

#include "gslg/status.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

#define TRY(call)                                                                                  \
  do {                                                                                             \
    const gslg_status tried = (call);                                                              \
    if (tried != GSLG_OK)                                                                          \
      return tried;                                                                                \
  } while (0)

#define FAIL(status, ...) (failure_write(error, __VA_ARGS__), (gslg_status)(status))
#define FAIL_FOR_MEMORY() FAIL(GSLG_NO_MEMORY, "out of memory")

void failure_write(gslg_error *error, const char *format, ...) PRINTF_LIKE(2);

/* Adds to the end of the message. */
void failure_extend(gslg_error *error, const char *format, ...) PRINTF_LIKE(2);

/* Puts `place` and ": " before the message. */
void failure_locate(gslg_error *error, const char *place);

/* Writes one line to standard error, over any progress bar. */
void complain(const char *format, ...) PRINTF_LIKE(1);
