#include "support/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void heap_prepare(void) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  enum { MEGABYTE = 1 << 20, LARGEST = 32 * MEGABYTE, RESERVE = 64 * MEGABYTE };
  char *start = sbrk(0);
  mallopt(M_MMAP_THRESHOLD, LARGEST);
  mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
  mallopt(M_TOP_PAD, RESERVE);
  void *volatile growth = malloc(MEGABYTE);
  free(growth);
  const uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
  start -= (uintptr_t)start % page;
  if ((char *)sbrk(0) > start + RESERVE)
    madvise(start, RESERVE, MADV_HUGEPAGE);
#endif
}
