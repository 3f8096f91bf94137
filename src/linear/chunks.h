/* Loops over rows in chunks that do not depend on the number of threads. A sum that is formed per
 * chunk, and then over the chunks in order, is the same to the bit for any team. */
#pragma once

#include "base/index.h"

enum { MAX_CHUNKS = 512, MIN_CHUNK_ROWS = 128 };

/* The rows `first` to `end` - 1. */
typedef struct {
  int number;
  Index first, end;
} Chunk;

typedef void ChunkWork(const void *context, Chunk chunk);

static inline int chunks_count(Index rows) {
  return MIN(rows / MIN_CHUNK_ROWS + 1, MAX_CHUNKS);
}

static inline Chunk chunks_get(Index rows, int count, int number) {
  return (Chunk){number, (Offset)rows * number / count, (Offset)rows * (number + 1) / count};
}

/* Calls `work` once for each of `count` chunks. */
static inline void chunks_run(Index rows, int count, int threads, ChunkWork *work,
                              const void *context) {
  /* Even a region of one thread costs more than a small system's loop. */
  if (threads == 1) {
    for (int c = 0; c < count; c++)
      work(context, chunks_get(rows, count, c));
    return;
  }
#pragma omp parallel for num_threads(threads) schedule(static)
  for (int c = 0; c < count; c++)
    work(context, chunks_get(rows, count, c));
}
