/* A measured signal, from a text table as spreadsheets and loggers save it. */
#pragma once

#include "base/index.h"
#include "io/formats/contents.h"

/* As for gslg_field_read_table. */
typedef struct {
  const char *column, *time_column;
  char decimal_mark;
} TableRequest;

typedef struct {
  Index count;
  double *times; /* ascending, the last above the first; two that are equal make a jump */
  double *values;
  gslg_error remark; /* what was made of the table, or "" */
} Table;

gslg_status table_parse(const Contents *contents, TableRequest request, Pool *pool, Table *table,
                        gslg_error *error);
