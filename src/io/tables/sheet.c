#include "io/tables/sheet.h"

#include <stdlib.h>

#include "base/text.h"
#include "base/unicode.h"
#include "io/tables/figure.h"
#include "io/tables/stamp.h"

enum { MOST_ROWS = 100000000 };

typedef struct {
  const char *path;
  Rows rows;
  TableRow headings; /* has no cells if there are none */
  TableRow row;      /* the first of the data, and then each in turn */
  int time, value;   /* columns */
} Reader;

/* A heading that is not UTF-8 is tried as Latin-1, which has the letters, and the signs in units,
 * of Windows' western code page. Quotes within it are doubled. */
static bool is_heading(Word cell, const char *name, bool exactly) {
  char plain[256], latin[2 * sizeof plain], *latin_end = latin;
  int length = 0;
  for (int k = 0; k < cell.length && cell.length < (int)sizeof plain; k++) {
    k += cell.text[k] == '"' && k + 1 < cell.length && cell.text[k + 1] == '"';
    const unsigned char byte = plain[length++] = cell.text[k];
    latin_end = unicode_encode(byte, latin_end);
  }
  const Word spellings[] = {{plain, length}, {latin, (int)(latin_end - latin)}};
  for (const Word *word = spellings; length > 0 && word < spellings + LENGTH(spellings); word++)
    if (word_is(*word, name) && (!exactly || memcmp(word->text, name, word->length) == 0))
      return true;
  return false;
}

/* The columns with this heading; letter case counts only if one has it exactly. */
static int count_matches(const TableRow *row, const char *name, int *column) {
  int count = 0;
  for (int exactly = 1; name && exactly >= 0 && count == 0; exactly--)
    for (int k = 0; k < row->count; k++)
      if (is_heading(row->cells[k], name, exactly)) {
        *column = k;
        count++;
      }
  return count;
}

static void copy_row(const TableRow *row, TableRow *copy) {
  copy->line = row->line;
  copy->count = row->count;
  memcpy(copy->cells, row->cells, row->count * sizeof *row->cells);
}

/* Its value may be missing, or damaged. */
static bool starts_with_reading(const TableRow *row) {
  int column = 0;
  while (row->cells[column].length == 0)
    column++;
  return !row->comment && cell_is_reading(row->cells[column]);
}

/* The headings are the last row before the data that has `name`: numbers above it are part of the
 * title. If `name` is NULL, they are the first of the widest rows. False if there are no data. */
static bool find_data(Reader *reader, Rows top, const char *name) {
  const TableRow *row = &reader->row;
  reader->rows = top;
  reader->headings.count = 0;
  for (bool numbers_above = false; rows_next(&reader->rows, &reader->row);) {
    int column;
    const bool headed = reader->headings.count > 0,
               numbers = row_has_readings(row) ||
                         ((headed || row->count > 1) && starts_with_reading(row));
    /* Headings may be numbers too, such as depths. */
    const bool data = numbers && (numbers_above || headed || starts_with_reading(row));
    if (name ? !data && count_matches(row, name, &column) > 0
             : !numbers && row->count > MAX(reader->headings.count, 1))
      copy_row(row, &reader->headings);
    else if (numbers && (!name || headed))
      return true;
    numbers_above |= numbers;
  }
  return false;
}

static gslg_status refuse_column(const Reader *reader, const char *complaint, gslg_error *error) {
  const TableRow *headings = &reader->headings;
  char list[512] = "";
  size_t length = 0;
  for (int k = 0; k < headings->count && length < sizeof list; k++)
    length += text_format(list + length, sizeof list - length, "%s'%.*s'", k ? ", " : "",
                          QUOTED(headings->cells[k]));
  return FAIL(GSLG_BAD_INPUT, "%s:%lld: %s; %s%s; a column also goes by its number, from 1 to %d",
              reader->path, (long long)(length ? headings->line : reader->row.line), complaint,
              length ? "the headings are " : "there are no headings", list,
              MAX(headings->count, reader->row.count));
}

static gslg_status find_column(const Reader *reader, const char *name, int *column,
                               gslg_error *error) {
  const int matches = count_matches(&reader->headings, name, column);
  char *end, complaint[160];
  const long number = strtol(name, &end, 10);
  if (matches == 1)
    return GSLG_OK;
  if (matches == 0 && !*end && number >= 1 &&
      number <= MAX(reader->headings.count, reader->row.count)) {
    *column = (int)number - 1;
    return GSLG_OK;
  }
  text_format(complaint, sizeof complaint, "there is %s column '%.100s'",
              matches ? "more than one" : "no", name);
  return refuse_column(reader, complaint, error);
}

static bool has_separate_clock(const TableRow *row, int column) {
  Stamp date, clock;
  return stamp_read(row_cell(row, column), &date) && !date.has_clock &&
         stamp_read(row_cell(row, column + 1), &clock) && !clock.has_date;
}

/* As in our own history.csv, whose first column counts the steps. Dates are times under any
 * heading. */
static bool time_is_elsewhere(const Reader *reader) {
  Stamp stamp;
  int column;
  return !stamp_read(row_cell(&reader->row, reader->time), &stamp) &&
         !is_heading(row_cell(&reader->headings, reader->time), "time", false) &&
         count_matches(&reader->headings, "time", &column) > 0;
}

static gslg_status choose_columns(Reader *reader, const char *column, const char *time_column,
                                  gslg_error *error) {
  const TableRow *headings = &reader->headings, *row = &reader->row;
  const int width = MAX(headings->count, row->count);
  while (row_cell(row, reader->time).length == 0 && row_cell(headings, reader->time).length == 0)
    reader->time++;
  if (time_column)
    TRY(find_column(reader, time_column, &reader->time, error));
  else if (headings->count > 0 && row_cell(headings, reader->time).length == 0 &&
           width > reader->time + 2)
    return refuse_column(
        reader, "the first column has no heading, and may only count the rows; name the `time`",
        error);
  else if (time_is_elsewhere(reader))
    return refuse_column(
        reader, "the column 'time' is not the first; add `time: time`, or `time: 1` for the first",
        error);
  reader->value = reader->time + 1 + has_separate_clock(row, reader->time);
  if (column)
    TRY(find_column(reader, column, &reader->value, error));
  else if (width != reader->value + 1)
    return refuse_column(reader, "name the `column` to use", error);
  return GSLG_OK;
}

/* Where spaces part the cells, a gap would shift those after it. */
static gslg_status check_width(const Reader *reader, int width, gslg_error *error) {
  const TableRow *row = &reader->row;
  const bool spaced = reader->rows.separator == ' ';
  if (row->count == width || (row->count < width && !(spaced && width > 2)))
    return GSLG_OK;
  return FAIL(GSLG_BAD_INPUT, "%s:%lld: the row has %d cells, but the table has %d columns%s",
              reader->path, (long long)row->line, row->count, width,
              spaced ? "; put quotes around a cell or heading with spaces"
              : reader->rows.separator == ','
                  ? "; with decimal commas, part the cells by semicolons"
                  : "");
}

/* As where two logs are joined. */
static bool repeats_headings(const Reader *reader) {
  const Word own = row_cell(&reader->row, reader->value),
             heading = row_cell(&reader->headings, reader->value);
  return own.length > 0 && own.length == heading.length &&
         memcmp(own.text, heading.text, own.length) == 0 &&
         !cell_is_reading(row_cell(&reader->row, reader->time));
}

static gslg_status refuse_time(const Reader *reader, const Entry *entry, gslg_error *error) {
  return FAIL(GSLG_BAD_INPUT,
              "%s:%lld: '%.*s' is no time; write a number, or a date such as 2024-03-31 14:00, or "
              "name another column as the `time`",
              reader->path, (long long)entry->line, QUOTED(entry->time));
}

static gslg_status collect(Reader *reader, Pool *pool, Sheet *sheet, gslg_error *error) {
  const TableRow *row = &reader->row;
  const int width = reader->headings.count > 0 ? reader->headings.count : row->count;
  Entry stray = {0}; /* the first row without a time */
  do {
    const Entry entry = {row->line, row_cell(row, reader->time), row_cell(row, reader->value),
                         row_cell(row, reader->time + 1)};
    if (row->comment || repeats_headings(reader))
      continue;
    if (!cell_is_reading(entry.time)) {
      stray = stray.line ? stray : entry;
      continue;
    }
    if (stray.line)
      return refuse_time(reader, &stray, error);
    TRY(check_width(reader, width, error));
    if (sheet->count == MOST_ROWS)
      return FAIL(GSLG_BAD_INPUT, "%s: a table has at most %d rows", reader->path, MOST_ROWS);
    RESERVE(pool, sheet->entries, sheet->capacity, sheet->count + 1);
    sheet->entries[sheet->count++] = entry;
    sheet->gaps += figure_is_missing(entry.value);
  } while (rows_next(&reader->rows, &reader->row));
  sheet->footer = stray.line;
  return stray.line && sheet->count < 2 ? refuse_time(reader, &stray, error) : GSLG_OK;
}

gslg_status sheet_read(const Contents *contents, const char *column, const char *time_column,
                       Pool *pool, Sheet *sheet, gslg_error *error) {
  SCRATCH(scratch);
  Reader *reader;
  CALLOCATE(&scratch, reader, 1);
  reader->path = contents->name;
  const Rows top = rows_open(contents);
  *sheet = (Sheet){top.separator};
  if (!find_data(reader, top, column) && !find_data(reader, top, NULL))
    return FAIL(GSLG_BAD_INPUT,
                "%s: no row has a time and a value; a table is text, such as a spreadsheet saves "
                "as CSV",
                contents->name);
  TRY(choose_columns(reader, column, time_column, error));
  TRY(collect(reader, pool, sheet, error));
  return sheet->count - sheet->gaps >= 2
             ? GSLG_OK
             : FAIL(GSLG_BAD_INPUT, "%s: a table needs values in two rows or more", contents->name);
}
