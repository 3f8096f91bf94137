#include "base/memory.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/index.h"
#include "base/text.h"

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, STAGGER = 1 << 16 };

/* Lies just before each array. */
typedef struct Block {
  struct Block *older, *newer;
  void *allocation;
  size_t bytes;
} Block;

static Block *block_of(void *array) {
  return (Block *)array - 1;
}

static char *align_up(char *address, size_t alignment) {
  return address + (alignment - (uintptr_t)address % alignment) % alignment;
}

/* Huge pages spare most page faults during set-up, and most TLB misses in the loop. An array that
 * fills half of one gets whole ones, and the room to align them. */
static size_t huge_span(size_t bytes) {
  return bytes < HUGE_PAGE / 2 ? 0 : (bytes + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE;
}

static char *place_array(char *allocation, size_t bytes) {
  if (huge_span(bytes) == 0)
    return align_up(allocation + sizeof(Block), CACHE_LINE);
  char *page = align_up(allocation + STAGGER, HUGE_PAGE);
#ifdef MADV_HUGEPAGE
  madvise(page, huge_span(bytes), MADV_HUGEPAGE);
#endif
  /* Arrays that are read side by side should not all start in one set of the caches. They start
   * before the page, or writing their Block would have this thread clear all of it. */
  return page - CACHE_LINE * ((uintptr_t)page % (STAGGER / CACHE_LINE - 3));
}

void *pool_take(Pool *pool, void *old, size_t count, size_t size, bool zeroed, gslg_error *error) {
  size_t bytes = 0;
  char *allocation = NULL;
  if (!__builtin_mul_overflow(count, size, &bytes) && bytes < PTRDIFF_MAX / 2) {
    const size_t span = huge_span(bytes);
    const size_t padded =
        span ? STAGGER + HUGE_PAGE + MAX(span, bytes) : sizeof(Block) + CACHE_LINE + bytes;
    allocation = zeroed ? calloc(1, padded) : malloc(padded);
  }
  if (!allocation) {
    error_write(error, "out of memory: could not allocate %s",
                phrase_bytes((double)count * (double)size).text);
    return NULL;
  }
  char *array = place_array(allocation, bytes);
  Block *block = block_of(array);
  *block = (Block){.older = pool->newest, .allocation = allocation, .bytes = bytes};
  if (pool->newest)
    pool->newest->newer = block;
  pool->newest = block;
  if (old) {
    memcpy(array, old, MIN(bytes, block_of(old)->bytes));
    pool_release(pool, old);
  }
  return array;
}

void pool_release(Pool *pool, void *array) {
  if (!array)
    return;
  const Block *block = block_of(array);
  if (block->older)
    block->older->newer = block->newer;
  if (block->newer)
    block->newer->older = block->older;
  else
    pool->newest = block->older;
  free(block->allocation);
}

void pool_clear(Pool *pool) {
  Block *block = pool->newest;
  pool->newest = NULL;
  while (block) {
    Block *older = block->older;
    free(block->allocation);
    block = older;
  }
}

size_t pool_bytes(const Pool *pool) {
  size_t bytes = 0;
  for (const Block *block = pool->newest; block; block = block->older)
    bytes += block->bytes;
  return bytes;
}

gslg_status pool_copy_text(Pool *pool, const char *text, char **copy, gslg_error *error) {
  const size_t size = strlen(text) + 1;
  ALLOCATE(pool, *copy, size);
  memcpy(*copy, text, size);
  return GSLG_OK;
}

char *pool_print(Pool *pool, gslg_error *error, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)text_format_list(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = pool_take(pool, NULL, size, 1, false, error);
  if (!text)
    return NULL;
  va_start(arguments, format);
  text_format_list(text, size, format, arguments);
  va_end(arguments);
  return text;
}

void memory_return_to_system(void) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}
