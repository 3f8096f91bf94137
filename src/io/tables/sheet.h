/* Finds the headings of a table, its rows of data among titles, units and footers, and two of its
 * columns. */
#pragma once

#include "io/tables/rows.h"

/* The cells of one row, which point into the file. */
typedef struct {
  Offset line;
  Word time, value;
  Word after_time; /* may be the time of day of a date */
} Entry;

typedef struct {
  char separator;
  Index count, capacity;
  Entry *entries;
  Index gaps;    /* entries whose value is missing */
  Offset footer; /* the line from which rows have no time; or 0 */
} Sheet;

/* The columns are named as for gslg_field_read_table. At least two entries have values. */
gslg_status sheet_read(const Contents *contents, const char *column, const char *time_column,
                       Pool *pool, Sheet *sheet, gslg_error *error);

/* A cell's first bytes, for a message. */
#define QUOTED(cell) MIN((cell).length, 60), (cell).text
