/* Warnings that wait for the host to take them. */
#pragma once

#include "base/memory.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  char **texts;
  int count, capacity, taken;
} Warnings;

static inline const char *warnings_take(Warnings *warnings) {
  return warnings->taken < warnings->count ? warnings->texts[warnings->taken++] : NULL;
}

/* Adds a warning unless `*given`, which it sets. `given` may be NULL. */
#define WARN_ONCE(warnings, given, ...) warnings_write(warnings, given, error, __VA_ARGS__)

gslg_status warnings_write(Warnings *warnings, bool *given, gslg_error *error, const char *format,
                           ...) __attribute__((format(printf, 4, 5)));
