/* Finds the cells that back-tracked cells meet. The tree finds them for any step on any mesh; the
 * flood is its accelerator, and whoever uses it checks that the pieces add up. Neither keeps
 * anything from step to step, so a resumed run repeats the unbroken one to the bit. */
#pragma once

#include "fem/space.h"
#include "transport/kernels/planes.h"

enum { BATCH = 64 };

/* One thread's lists. */
typedef struct {
  Pool *pool;
  const Space *space;
  int record_size;
  Pairs pairs;
  CellIndex *source; /* of each pair */
  Index capacity;
  double *feet;
  Index feet_capacity;
  struct Visit *visits; /* for each source met, the targets that it is paired with */
  uint32_t visit_mask, epoch;
} Search;

/* The frames of all cells: see frame_size. */
gslg_status search_make_frames(Pool *pool, const Space *space, double **frames, gslg_error *error);

/* Records have room for `extra` doubles after the planes. */
void search_init(Search *search, Pool *pool, const Space *space, const double *frames, int extra);

/* Pairs the cells first to first + count - 1, whose vertices have their feet at `feet`, with the
 * cell under their centre, and with all that can be reached from it through sides that they meet.
 * Passes over the cells whose bit is set in `skipped`. */
gslg_status search_flood(Search *search, const double *feet, CellIndex first, int count,
                         uint64_t skipped, gslg_error *error);

/* Pairs one cell with every cell, in every periodic copy of the mesh, whose box meets its own. */
gslg_status search_tree(Search *search, const double *feet, CellIndex cell, gslg_error *error);

/* Which cell of the batch a pair belongs to. */
INLINE int search_target(int dimension, const Search *search, Index pair) {
  return (int)((unsigned)search->pairs.foot[pair] / frame_size(dimension));
}
