/* Checkpoints in memory. The format is in docs/checkpoints.md. */
#pragma once

#include "scheme/solver.h"

/* A checkpoint is a sequence of little-endian 64-bit words. */
typedef struct {
  uint64_t *words;
  size_t count;
} Checkpoint;

gslg_status checkpoint_encode(Pool *pool, const Solver *solver, Checkpoint *checkpoint,
                              gslg_error *error);

/* Writes the last word: the checksum of the others. */
void checkpoint_seal(Checkpoint checkpoint);

/* Changes the solver only if the whole checkpoint is sound, and is that solver's. */
gslg_status checkpoint_decode(Checkpoint checkpoint, Solver *solver, gslg_error *error);
