#include "io/formats/tags.h"

#include <string.h>

#include "base/sort.h"

static uint64_t above_least(const TagMap *map, int64_t tag) {
  return (uint64_t)tag - (uint64_t)map->least;
}

static gslg_status sort_tags(Pool *pool, TagMap *map, Index *repeated, gslg_error *error) {
  SCRATCH(scratch);
  uint64_t *keys;
  ALLOCATE(&scratch, keys, map->count);
  ALLOCATE(pool, map->index, map->count);
  for (Index i = 0; i < map->count; i++)
    keys[i] = above_least(map, map->tags[i]);
  TRY(sort_by_key(map->count, keys, map->index, (Team){1, GSLG_KERNEL_SCALAR}, error));
  for (Index i = 1; i < map->count; i++)
    if (map->tags[map->index[i]] == map->tags[map->index[i - 1]])
      *repeated = map->index[i];
  return GSLG_OK;
}

gslg_status tag_map_build(Pool *pool, Index count, const int64_t *tags, TagMap *map,
                          Index *repeated, gslg_error *error) {
  *map = (TagMap){.count = count, .least = INT64_MAX, .tags = tags};
  *repeated = -1;
  int64_t most = INT64_MIN;
  for (Index i = 0; i < count; i++) {
    map->least = MIN(map->least, tags[i]);
    most = MAX(most, tags[i]);
  }
  if (above_least(map, most) >= 4 * (uint64_t)count)
    return sort_tags(pool, map, repeated, error);
  const uint64_t span = above_least(map, most) + 1;
  ALLOCATE(pool, map->index, span);
  memset(map->index, -1, span * sizeof(Index));
  map->span = span;
  for (Index i = 0; i < count; i++) {
    Index *place = &map->index[above_least(map, tags[i])];
    *repeated = *place >= 0 ? i : *repeated;
    *place = i;
  }
  return GSLG_OK;
}

Index tag_map_find(const TagMap *map, int64_t tag) {
  if (map->span > 0)
    return above_least(map, tag) < map->span ? map->index[above_least(map, tag)] : -1;
  Index low = 0, high = map->count;
  while (low < high) {
    const Index middle = low + (high - low) / 2;
    if (map->tags[map->index[middle]] < tag)
      low = middle + 1;
    else
      high = middle;
  }
  return low < map->count && map->tags[map->index[low]] == tag ? map->index[low] : -1;
}
