/* Memory that is freed all at once. */
#pragma once

#include "support/failure.h"

/* Empty when zeroed. */
typedef struct {
  struct Allocation *newest;
} Arena;

/* An arena that is freed on every return. */
#define LOCAL_ARENA(name) Arena name __attribute__((cleanup(arena_clear))) = {0}

/* NEW points `pointer` at `count` zeroed elements, and NEW_TEXT at a formatted text. On failure
 * both return GSLG_NO_MEMORY from the calling function. */
#define NEW(arena, pointer, count)                                                                 \
  ARENA_ASSIGN(pointer, arena_take(arena, count, sizeof(__typeof__(*(pointer)))))
#define NEW_TEXT(arena, pointer, ...) ARENA_ASSIGN(pointer, arena_print(arena, __VA_ARGS__))

#define ARENA_ASSIGN(pointer, allocation)                                                          \
  do {                                                                                             \
    void *taken = (allocation);                                                                    \
    if (!taken)                                                                                    \
      return FAIL_FOR_MEMORY();                                                                    \
    (pointer) = taken;                                                                             \
  } while (0)

/* Both give NULL on failure. */
void *arena_take(Arena *arena, size_t count, size_t size);
char *arena_print(Arena *arena, const char *format, ...) PRINTF_LIKE(2);

void arena_clear(Arena *arena);
