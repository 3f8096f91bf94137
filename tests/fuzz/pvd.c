#include "fuzz/listing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  return fuzz_listing(pvd_parse, data, size);
}
