/* From a file's own numbers, which may be sparse and in any order, to indices. */
#pragma once

#include "base/index.h"
#include "base/memory.h"

/* Finds nothing when zeroed. */
typedef struct {
  Index count;
  int64_t least;
  uint64_t span; /* of the table; 0 if the tags are too sparse for one, and are sorted instead */
  Index *index;
  const int64_t *tags;
} TagMap;

/* Borrows `tags`. Sets `repeated` to an index whose tag is not unique, or -1. */
gslg_status tag_map_build(Pool *pool, Index count, const int64_t *tags, TagMap *map,
                          Index *repeated, gslg_error *error);

/* -1 for a tag that is not there. */
Index tag_map_find(const TagMap *map, int64_t tag);
