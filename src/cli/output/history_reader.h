/* Reads history.csv back, a row at a time. */
#pragma once

#include <stdio.h>

#include "base/memory.h"

enum { NO_COLUMN = -1 };

typedef struct {
  Pool pool;
  FILE *file;
  char *line;
  size_t line_room;
  const char **headings; /* as written, with any quotes */
  double *row;
  int columns, last_found;
} HistoryReader;

#define LOCAL_HISTORY_READER(name)                                                                 \
  HistoryReader name __attribute__((cleanup(history_reader_close))) = {0}

/* Fills a zeroed reader, which must be closed even after a failure. */
gslg_status history_reader_open(HistoryReader *reader, const char *path, gslg_error *error);

/* The column that csv_write_heading names so, or NO_COLUMN. */
gslg_status history_reader_find(HistoryReader *reader, const char *quantity, const char *of,
                                const char *species, int *column, gslg_error *error);

/* Moves to the next row; false at the end. */
bool history_reader_next(HistoryReader *reader);

/* In that row; NaN for an empty cell, and for NO_COLUMN. */
double history_reader_value(const HistoryReader *reader, int column);

void history_reader_close(HistoryReader *reader);
