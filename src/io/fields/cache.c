#include "io/fields/cache.h"

enum { FEWEST_FRAMES = 4 };

gslg_status cache_open(FrameCache *cache, Index count, size_t size, double budget,
                       FrameReader *read, void *context, gslg_error *error) {
  const double fitting = budget / ((double)size * sizeof(double));
  *cache = (FrameCache){.count = count,
                        .most = (Index)MAX(MIN(fitting, count), FEWEST_FRAMES),
                        .size = size,
                        .read = read,
                        .context = context,
                        .table = PTHREAD_MUTEX_INITIALIZER,
                        .reading = PTHREAD_MUTEX_INITIALIZER};
  CALLOCATE(&cache->pool, cache->frames, count);
  return GSLG_OK;
}

/* NULL if the frame is not in memory. `fresh`, if not NULL, are its values, just read. */
static const double *use(FrameCache *cache, Index index, double *fresh) {
  CachedFrame *frame = &cache->frames[index];
  pthread_mutex_lock(&cache->table);
  if (fresh)
    frame->values = fresh;
  const double *values = frame->values;
  frame->users += values != NULL;
  frame->last_use = ++cache->clock;
  pthread_mutex_unlock(&cache->table);
  return values;
}

/* The array of the frame that has been idle longest, or NULL if all are in use. */
static double *evict(FrameCache *cache) {
  CachedFrame *oldest = NULL;
  pthread_mutex_lock(&cache->table);
  for (CachedFrame *frame = cache->frames; frame < cache->frames + cache->count; frame++)
    if (frame->values && frame->users == 0 && (!oldest || frame->last_use < oldest->last_use))
      oldest = frame;
  double *values = oldest ? oldest->values : NULL;
  if (oldest)
    oldest->values = NULL;
  pthread_mutex_unlock(&cache->table);
  return values;
}

static gslg_status load(FrameCache *cache, Index frame, const double **values, gslg_error *error) {
  double *room = cache->kept >= cache->most ? evict(cache) : NULL;
  if (!room) {
    ALLOCATE(&cache->pool, room, cache->size);
    cache->kept++;
  }
  const gslg_status status = cache->read(cache->context, frame, room, error);
  if (status == GSLG_OK) {
    *values = use(cache, frame, room);
  } else {
    pool_release(&cache->pool, room);
    cache->kept--;
  }
  return status;
}

gslg_status cache_take(FrameCache *cache, Index frame, const double **values, gslg_error *error) {
  if ((*values = use(cache, frame, NULL)))
    return GSLG_OK;
  pthread_mutex_lock(&cache->reading);
  /* Another thread may have read it while this one waited. */
  const gslg_status status =
      (*values = use(cache, frame, NULL)) ? GSLG_OK : load(cache, frame, values, error);
  pthread_mutex_unlock(&cache->reading);
  return status;
}

void cache_give_back(FrameCache *cache, Index frame) {
  pthread_mutex_lock(&cache->table);
  cache->frames[frame].users--;
  pthread_mutex_unlock(&cache->table);
}

void cache_close(FrameCache *cache) {
  pool_clear(&cache->pool);
}
