#include <math.h>
#include <stdlib.h>

#include "io/tables/table.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A table that is accepted has finite values at ascending times. */
static void parse(const Contents *contents, TableRequest request) {
  SCRATCH(pool);
  gslg_error error;
  Table table;
  if (table_parse(contents, request, &pool, &table, &error) != GSLG_OK)
    return;
  for (Index k = 0; k < table.count; k++)
    if (!isfinite(table.times[k]) || !isfinite(table.values[k]) ||
        (k > 0 && table.times[k] < table.times[k - 1]))
      abort();
  if (!(table.times[0] < table.times[table.count - 1]))
    abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  LOCAL_CONTENTS(contents);
  contents = (Contents){.name = "input", .bytes = (const char *)data, .size = size};
  if (size == 0 || contents_decode(&contents, NULL) != GSLG_OK)
    return 0;
  parse(&contents, (TableRequest){"c"});
  parse(&contents, (TableRequest){NULL});
  parse(&contents, (TableRequest){"3", "2", ','});
  return 0;
}
