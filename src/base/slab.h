/* Many arrays of middling size that are freed together. They are cut from large blocks, and so lie
 * on huge pages, which arrays of their own would be too small for. */
#pragma once

#include "base/index.h"
#include "base/memory.h"

/* Empty when zeroed. For one thread at a time. */
typedef struct {
  _Alignas(64) Pool pool;
  char *next;
  size_t left, taken;
  size_t expected; /* bytes, if known: the first block then has that size */
} Slab;

/* As ALLOCATE, but aligned only for a double. */
#define CARVE(slab, pointer, count)                                                                \
  do {                                                                                             \
    void *carved = slab_carve(slab, (size_t)(count) * sizeof *(pointer), error);                   \
    if (!carved)                                                                                   \
      return GSLG_NO_MEMORY;                                                                       \
    (pointer) = carved;                                                                            \
  } while (0)

/* Blocks grow with the slab, so that what is left over in them stays a small part of it. */
static inline void *slab_carve(Slab *slab, size_t bytes, gslg_error *error) {
  const size_t most = (size_t)64 << 20;
  bytes = (bytes / sizeof(double) + 1) * sizeof(double);
  if (bytes > slab->left) {
    const size_t block = bytes + (slab->taken == 0 ? slab->expected : MIN(slab->taken, most));
    char *start = pool_take(&slab->pool, NULL, block, 1, false, error);
    if (!start)
      return NULL;
    slab->next = start;
    slab->left = block;
  }
  slab->next += bytes;
  slab->left -= bytes;
  slab->taken += bytes;
  return slab->next - bytes;
}

static inline void slab_clear(Slab *slab) {
  pool_clear(&slab->pool);
  *slab = (Slab){0};
}
