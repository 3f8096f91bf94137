#include "io/formats/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  gslg_error error;
  foreign_refuse(&(Contents){.name = "input", .bytes = (const char *)data, .size = size}, &error);
  return 0;
}
