/* Warnings that wait for the host to take them. */
#pragma once

#include "base/memory.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  char **texts;
  int count, capacity, taken;
} Warnings;

static inline gslg_status warnings_add(Warnings *warnings, const char *text, gslg_error *error) {
  RESERVE(&warnings->pool, warnings->texts, warnings->capacity, warnings->count + 1);
  TRY(pool_copy_text(&warnings->pool, text, &warnings->texts[warnings->count], error));
  warnings->count++;
  return GSLG_OK;
}

static inline const char *warnings_take(Warnings *warnings) {
  return warnings->taken < warnings->count ? warnings->texts[warnings->taken++] : NULL;
}
