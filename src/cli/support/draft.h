/* A file that is composed in memory with stdio, so that it can be written in one piece. */
#pragma once

#include <stdio.h>

#include "base/error.h"

/* Must not move while open. `bytes` and `size` hold after draft_finish. */
typedef struct {
  FILE *stream;
  char *bytes;
  size_t size;
} Draft;

#define LOCAL_DRAFT(name) Draft name __attribute__((cleanup(draft_discard))) = {0}

gslg_status draft_open(Draft *draft, gslg_error *error);

/* Reports any failure of the writes to `stream`. */
gslg_status draft_finish(Draft *draft, gslg_error *error);

/* Finishes the draft and replaces the file at `path` with it. */
gslg_status draft_save(Draft *draft, const char *path, gslg_error *error);

void draft_discard(Draft *draft);
