#include "io/tables/rows.h"

#include "io/tables/figure.h"
#include "io/tables/stamp.h"

/* A quote that is not closed within so many bytes is a letter like any other. */
enum { LONGEST_QUOTE = 1024, LONGEST_CELL = 1 << 20, SURVEYED_ROWS = 2000 };

static bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

static bool ends_row(const Rows *rows, const char *at) {
  return at == rows->end || *at == '\n' || *at == '\r';
}

static bool ends_cell(const Rows *rows, const char *at) {
  return ends_row(rows, at) || *at == rows->separator || (rows->separator == ' ' && *at == '\t');
}

static const char *pass_padding(const Rows *rows, const char *at) {
  while (at < rows->end && is_blank(*at) && (*at != rows->separator || *at == ' '))
    at++;
  return at;
}

static Word trimmed(const char *start, const char *end) {
  for (int length; (length = figure_space_at(start, end)) > 0;)
    start += length;
  const char *last = start;
  for (const char *at = start; at < end;) {
    const int length = figure_space_at(at, end);
    at += MAX(length, 1);
    last = length > 0 ? last : at;
  }
  return (Word){start, (int)MIN(last - start, LONGEST_CELL)};
}

/* The quote that ends the cell at `start`, or NULL. Two together stand for one. */
static const char *closing_quote(const Rows *rows, const char *start) {
  const char *end = start + MIN(rows->end - start, LONGEST_QUOTE);
  if (start == end || *start != '"')
    return NULL;
  for (const char *at = start + 1; at < end; at++) {
    if (*at != '"')
      continue;
    if (at + 1 == end || at[1] != '"')
      return ends_cell(rows, at + 1) || ends_cell(rows, pass_padding(rows, at + 1)) ? at : NULL;
    at++;
  }
  return NULL;
}

static Word read_cell(Rows *rows) {
  const char *start = rows->at = pass_padding(rows, rows->at), *quote = closing_quote(rows, start);
  for (; quote && rows->at <= quote; rows->at++)
    rows->line += *rows->at == '\n';
  while (!ends_cell(rows, rows->at))
    rows->at++;
  return quote ? trimmed(start + 1, quote) : trimmed(start, rows->at);
}

static void read_row(Rows *rows, TableRow *row) {
  row->line = ++rows->line;
  row->count = 0;
  rows->at = pass_padding(rows, rows->at);
  rows->at += row->comment = rows->at < rows->end && *rows->at == '#';
  for (int column = 0;; column += column < MOST_COLUMNS, rows->at++) {
    const Word cell = read_cell(rows);
    if (column < MOST_COLUMNS) {
      row->cells[column] = cell;
      row->count = cell.length > 0 ? column + 1 : row->count;
    }
    if (ends_row(rows, rows->at))
      break;
  }
  const bool pair = rows->end - rows->at >= 2 && memcmp(rows->at, "\r\n", 2) == 0;
  rows->at += pair + (rows->at < rows->end);
}

bool rows_next(Rows *rows, TableRow *row) {
  while (rows->at < rows->end) {
    read_row(rows, row);
    if (row->count > 0)
      return true;
  }
  return false;
}

bool cell_is_reading(Word cell) {
  double value;
  Stamp stamp;
  return figure_read(cell, '.', &value) || figure_read(cell, ',', &value) ||
         stamp_read(cell, &stamp);
}

bool row_has_readings(const TableRow *row) {
  int readings = 0;
  for (int k = 0; k < row->count && readings < 2; k++)
    readings += cell_is_reading(row->cells[k]);
  return readings == 2 && !row->comment;
}

/* As the cells of "0, 1, 2" do, if it is split at its spaces. */
static bool has_loose_comma(const TableRow *row) {
  for (const Word *cell = row->cells; cell < row->cells + row->count; cell++)
    if (cell->length > 0 && (cell->text[0] == ',' || cell->text[cell->length - 1] == ','))
      return true;
  return false;
}

/* Two for each row of numbers, and one if the first has a row of headings as wide as itself. */
static int score(Rows rows) {
  TableRow row;
  int sum = 0;
  for (int k = 0, above = 0; k < SURVEYED_ROWS && rows_next(&rows, &row); k++, above = row.count)
    if (row_has_readings(&row) && !(rows.separator == ' ' && has_loose_comma(&row)))
      sum += 2 + (sum == 0 && row.count == above);
  return sum;
}

/* The first wins a tie, so the comma is last: "0,5;1,5" has two numbers either way. */
Rows rows_open(const Contents *contents) {
  Rows best = {contents->bytes, contents->bytes + contents->size, ','};
  int most = 0;
  for (const char *separator = "\t;| ,"; *separator; separator++) {
    const Rows rows = {best.at, best.end, *separator};
    const int own = score(rows);
    best = own > most ? rows : best;
    most = MAX(most, own);
  }
  return best;
}
