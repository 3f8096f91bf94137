#include "support/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct Allocation {
  struct Allocation *older;
  max_align_t data[];
} Allocation;

void *arena_take(Arena *arena, size_t count, size_t size) {
  if (count > (PTRDIFF_MAX - sizeof(Allocation)) / size)
    return NULL;
  Allocation *allocation = calloc(1, sizeof(Allocation) + count * size);
  if (!allocation)
    return NULL;
  allocation->older = arena->newest;
  arena->newest = allocation;
  return allocation->data;
}

char *arena_print(Arena *arena, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = length < 0 ? NULL : arena_take(arena, (size_t)length + 1, 1);
  if (!text)
    return NULL;
  va_start(arguments, format);
  vsnprintf(text, (size_t)length + 1, format, arguments);
  va_end(arguments);
  return text;
}

void arena_clear(Arena *arena) {
  while (arena->newest) {
    Allocation *older = arena->newest->older;
    free(arena->newest);
    arena->newest = older;
  }
}
