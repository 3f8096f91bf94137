#include "fuzz/dataset.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  return fuzz_dataset(vtu_recognise, data, size);
}
