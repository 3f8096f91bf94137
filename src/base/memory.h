/* Pools of memory. An object keeps its arrays in its own pool and frees them with one call; a
 * function keeps its temporaries in a SCRATCH pool, which is freed on every return. */
#pragma once

#include "base/error.h"

/* Empty when zeroed. For one thread at a time. */
typedef struct {
  struct Block *newest;
} Pool;

#define SCRATCH(name) Pool name __attribute__((cleanup(pool_clear))) = {0}

/* ALLOCATE points `pointer` at `count` new elements, aligned to a cache line, and CALLOCATE at
 * zeroed ones. RESIZE changes the length of an array, which may be NULL, keeping its contents. On
 * failure all three return GSLG_NO_MEMORY from the calling function, through its `error`.
 *
 * Large arrays come untouched from the system: a page lands on the NUMA node of the thread that
 * first writes it. */
#define ALLOCATE(pool, pointer, count) POOL_ASSIGN(pool, pointer, NULL, count, false)
#define CALLOCATE(pool, pointer, count) POOL_ASSIGN(pool, pointer, NULL, count, true)
#define RESIZE(pool, pointer, count) POOL_ASSIGN(pool, pointer, pointer, count, false)

/* Makes room for `needed` elements in an array whose room is the variable `capacity`. */
#define RESERVE(pool, pointer, capacity, needed)                                                   \
  do {                                                                                             \
    if ((size_t)(needed) > (size_t)(capacity)) {                                                   \
      const size_t room = (size_t)(needed) + (size_t)(needed) / 2 + 8;                             \
      RESIZE(pool, pointer, room);                                                                 \
      (capacity) = room;                                                                           \
    }                                                                                              \
  } while (0)

/* Points `object` at a zeroed struct that lives in its own member `pool`. Clearing that pool frees
 * the struct with the rest. */
#define CREATE(object)                                                                             \
  do {                                                                                             \
    Pool own = {0};                                                                                \
    CALLOCATE(&own, object, 1);                                                                    \
    (object)->pool = own;                                                                          \
  } while (0)

#define POOL_ASSIGN(pool, pointer, old, count, zeroed)                                             \
  do {                                                                                             \
    void *taken = pool_take(pool, old, count, sizeof(__typeof__(*(pointer))), zeroed, error);      \
    if (!taken)                                                                                    \
      return GSLG_NO_MEMORY;                                                                       \
    (pointer) = taken;                                                                             \
  } while (0)

/* A new array that starts with the contents of `old`, if any, and replaces it. On failure it is
 * NULL, `error` says why, and `old` is whole. */
void *pool_take(Pool *pool, void *old, size_t count, size_t size, bool zeroed, gslg_error *error);

/* Frees one array early. `array` may be NULL. */
void pool_release(Pool *pool, void *array);

/* Frees every array. `pool` may itself lie in one of them. */
void pool_clear(Pool *pool);

/* The size of all arrays. */
size_t pool_bytes(const Pool *pool);

gslg_status pool_copy_text(Pool *pool, const char *text, char **copy, gslg_error *error);

/* As ALLOCATE, for a text that is formatted as by printf. */
#define ALLOCATE_TEXT(pool, pointer, ...)                                                          \
  do {                                                                                             \
    char *printed = pool_print(pool, error, __VA_ARGS__);                                          \
    if (!printed)                                                                                  \
      return GSLG_NO_MEMORY;                                                                       \
    (pointer) = printed;                                                                           \
  } while (0)

char *pool_print(Pool *pool, gslg_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* For after many small arrays are freed, which the allocator would otherwise hold on to. */
void memory_return_to_system(void);
