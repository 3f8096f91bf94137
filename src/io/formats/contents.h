/* A whole file in memory. */
#pragma once

#include "base/memory.h"

/* Empty when zeroed. */
typedef struct {
  const char *name; /* for messages; borrowed */
  const char *bytes;
  size_t size;
  bool transcoded;   /* from UTF-16 to UTF-8 */
  uint64_t identity; /* the same for every path to one file */
  Pool pool;
  void *mapping;
  size_t mapped;
} Contents;

#define LOCAL_CONTENTS(name) Contents name __attribute__((cleanup(contents_close))) = {0}

/* Maps a regular file, byte for byte. */
gslg_status contents_open(const char *path, Contents *contents, gslg_error *error);

/* Drops a byte-order mark, and turns UTF-16 into UTF-8. */
gslg_status contents_decode(Contents *contents, gslg_error *error);

/* The path of a file that this one names, in its first `length` bytes, relative to its folder. */
gslg_status contents_path_of(const Contents *contents, const char *name, size_t length, Pool *pool,
                             char **path, gslg_error *error);

void contents_close(Contents *contents);
