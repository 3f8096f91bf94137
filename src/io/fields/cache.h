/* The frames of a series that are in memory: as many of those last used as a budget allows. Any
 * number of threads may take and return frames. */
#pragma once

#include <pthread.h>

#include "base/index.h"
#include "base/memory.h"

/* Called by one thread at a time. */
typedef gslg_status FrameReader(void *context, Index frame, double *values, gslg_error *error);

typedef struct {
  double *values; /* NULL unless in memory */
  int users;
  uint64_t last_use;
} CachedFrame;

/* Closed when zeroed. */
typedef struct {
  Pool pool;
  Index count, kept, most;
  size_t size; /* numbers in a frame */
  FrameReader *read;
  void *context;
  CachedFrame *frames;
  uint64_t clock;
  pthread_mutex_t table, reading; /* two, so that frames in memory never wait for a file */
} FrameCache;

/* `budget` is in bytes; a few frames are kept whatever it is. */
gslg_status cache_open(FrameCache *cache, Index count, size_t size, double budget,
                       FrameReader *read, void *context, gslg_error *error);

/* The values hold until the frame is given back. */
gslg_status cache_take(FrameCache *cache, Index frame, const double **values, gslg_error *error);
void cache_give_back(FrameCache *cache, Index frame);

void cache_close(FrameCache *cache);
