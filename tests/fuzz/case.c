/* The input is a case file, and after a 0x01 byte an argument of --set. No file is opened. */
#include <string.h>

#include "case/case.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const char *text = (const char *)data, *mark = size > 0 ? memchr(text, 1, size) : NULL;
  const size_t length = mark ? (size_t)(mark - text) : size;
  char assignment[256] = "";
  if (mark)
    memcpy(assignment, mark + 1,
           size - length < sizeof assignment ? size - length - 1 : sizeof assignment - 1);
  LOCAL_CASE(spec);
  gslg_error error;
  case_parse(&spec, "fuzz.yaml", text, length, (const char *[]){mark ? assignment : NULL, NULL},
             &error);
  return 0;
}
