#include "fuzz/dataset.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  SCRATCH(pool);
  const Contents contents = {.name = "folder/input", .bytes = (const char *)data, .size = size};
  gslg_error error;
  Index count;
  CollectionEntry *entries;
  pvd_parse(&contents, &pool, &count, &entries, &error);
  return 0;
}
