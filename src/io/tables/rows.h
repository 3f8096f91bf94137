/* The rows and cells of a text table, with any of the usual separators. */
#pragma once

#include "base/index.h"
#include "io/formats/scanner.h"

enum { MOST_COLUMNS = 1024 };

/* A place in the text. A copy reads on by itself. */
typedef struct {
  const char *at, *end;
  char separator; /* ' ' stands for any run of spaces and tabs */
  Offset line;    /* the last that was read */
} Rows;

/* Cells have no quotes or space around them. */
typedef struct {
  Offset line;
  bool comment; /* starts with '#', which its first cell has lost */
  int count;    /* without the empty cells at its end */
  Word cells[MOST_COLUMNS];
} TableRow;

/* Starts at the top, with the separator that gives the most rows of numbers. */
Rows rows_open(const Contents *contents);

/* Passes over empty rows; false at the end. */
bool rows_next(Rows *rows, TableRow *row);

static inline Word row_cell(const TableRow *row, int column) {
  return column < row->count ? row->cells[column] : (Word){"", 0};
}

/* Whether a cell has a number or a time. */
bool cell_is_reading(Word cell);

/* Whether a row has two of those. */
bool row_has_readings(const TableRow *row);
