#include "fuzz/listing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  return fuzz_listing(file_series_parse, data, size);
}
