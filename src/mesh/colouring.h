/* Patches of consecutive cells, coloured so that two of one colour share no unknown. Patches, not
 * cells: a colour then streams through memory. Nothing here depends on the number of threads. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
  CellIndex cell_count, patch_size;
  Index patch_count;
  int colours;
  Offset *first; /* colour c has the patches at places first[c] to first[c + 1] - 1 of `patch` */
  Index *patch;
} Colouring;

/* Row `cell` of `unknowns` has `width` entries, of which the first belong to the cell's corners. */
gslg_status colouring_build(Pool *pool, const Mesh *mesh, const Index *unknowns, int width,
                            Index unknown_count, Colouring *colouring, gslg_error *error);

static inline CellIndex colouring_patch_start(const Colouring *colouring, Index patch) {
  return MIN(patch * colouring->patch_size, colouring->cell_count);
}

/* Calls `work` for the cells first to end - 1 of every patch, a colour at a time. */
typedef void PatchWork(const void *context, CellIndex first, CellIndex end);
void colouring_run(const Colouring *colouring, int threads, PatchWork *work, const void *context);

/* The number of patches over the length of the critical path on `cores` cores. */
double colouring_speedup(const Colouring *colouring, int cores);
