/* What the targets for files that list other files do with their input. */
#pragma once

#include "io/formats/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline int fuzz_listing(gslg_status (*parse)(const Contents *, Pool *, Listing *,
                                                    gslg_error *),
                               const uint8_t *data, size_t size) {
  SCRATCH(pool);
  const Contents contents = {.name = "folder/input", .bytes = (const char *)data, .size = size};
  gslg_error error;
  Listing listing = {0};
  parse(&contents, &pool, &listing, &error);
  return 0;
}
