/* How numbers and dates are spelt is told from whole columns. If they do not show it, nothing is
 * guessed. */
#include "io/tables/table.h"

#include <math.h>

#include "base/text.h"
#include "io/tables/figure.h"
#include "io/tables/sheet.h"
#include "io/tables/stamp.h"

typedef struct {
  const char *path;
  Sheet sheet;
  char mark; /* that the user gave, or 0 */
  Table *table;
} Reading;

#define FAIL_AT(reading, k, format, ...)                                                           \
  FAIL(GSLG_BAD_INPUT, "%s:%lld: " format, (reading)->path,                                        \
       (long long)(reading)->sheet.entries[k].line, __VA_ARGS__)

typedef enum { TIMES, VALUES } Column;

static Word cell_of(const Reading *reading, Column column, Index k) {
  return column == TIMES ? reading->sheet.entries[k].time : reading->sheet.entries[k].value;
}

/* The mark of the first number that has only one reading, or 0. */
static char shown_mark(const Reading *reading, Column column) {
  for (Index k = 0; k < reading->sheet.count; k++) {
    double value;
    const bool point = figure_read(cell_of(reading, column, k), '.', &value);
    if (point != figure_read(cell_of(reading, column, k), ',', &value))
      return point ? '.' : ',';
  }
  return 0;
}

/* Failing other signs, semicolons go with decimal commas, and the rest with decimal points. */
static gslg_status read_figures(const Reading *reading, Column column, double *numbers,
                                gslg_error *error) {
  char known = reading->mark;
  for (int k = 0; k < 2 && !known; k++)
    known = shown_mark(reading, k == 0 ? column : column == TIMES ? VALUES : TIMES);
  const char mark = (char)(known ? known : reading->sheet.separator == ';' ? ',' : '.');
  for (Index k = 0; k < reading->sheet.count; k++) {
    const Word cell = cell_of(reading, column, k);
    numbers[k] = NAN;
    if (!figure_is_missing(cell) && !figure_read(cell, mark, &numbers[k]))
      return FAIL_AT(reading, k, "'%.*s' is no number%s", QUOTED(cell),
                     !figure_read(cell, mark == '.' ? ',' : '.', &numbers[k]) ? ""
                     : mark == '.' ? " with a decimal point, as the others have"
                                   : " with a decimal comma, as the others have");
    if (!known && memchr(cell.text, mark == '.' ? ',' : '.', cell.length))
      return FAIL_AT(
          reading, k,
          "'%.*s' may have decimals or thousands; add `decimal: point` or `decimal: comma`",
          QUOTED(cell));
  }
  return GSLG_OK;
}

static bool read_stamp(const Entry *entry, Stamp *stamp) {
  Stamp clock;
  if (!stamp_read(entry->time, stamp))
    return false;
  if (!stamp->has_clock && stamp_read(entry->after_time, &clock) && !clock.has_date)
    stamp->seconds = clock.seconds;
  return true;
}

static double seconds_since(const Stamp *start, const Stamp *stamp, bool month_first) {
  return 86400.0 * (stamp_days(stamp, month_first) - stamp_days(start, month_first)) +
         (stamp->seconds - start->seconds);
}

static gslg_status read_stamps(const Reading *reading, const Stamp *start, gslg_error *error) {
  const Sheet *sheet = &reading->sheet;
  bool month_first = true, month_second = true;
  Stamp stamp;
  for (Index k = 0; k < sheet->count; k++) {
    const bool sound = read_stamp(&sheet->entries[k], &stamp) && stamp.has_date == start->has_date;
    month_first &= stamp.month_first;
    month_second &= stamp.month_second;
    if (!sound || !(month_first || month_second))
      return FAIL_AT(reading, k, "the time '%.*s' is not written as those above it are",
                     QUOTED(sheet->entries[k].time));
  }
  for (Index k = 0; k < sheet->count; k++) {
    read_stamp(&sheet->entries[k], &stamp);
    reading->table->times[k] = seconds_since(start, &stamp, month_first);
    if (month_second && reading->table->times[k] != seconds_since(start, &stamp, false))
      return FAIL_AT(reading, k,
                     "in '%.*s' the day or the month may come first; write the dates as 2024-03-31",
                     QUOTED(sheet->entries[k].time));
  }
  return GSLG_OK;
}

static void reverse(Index count, double *numbers) {
  for (Index low = 0, high = count - 1; low < high; low++, high--) {
    const double first = numbers[low];
    numbers[low] = numbers[high];
    numbers[high] = first;
  }
}

/* Some services list the newest row first; a clock without a date may only have passed midnight. */
static gslg_status put_in_order(const Reading *reading, bool may_descend, bool *descends,
                                gslg_error *error) {
  const Table *table = reading->table;
  const double span = table->times[table->count - 1] - table->times[0];
  *descends = may_descend && span < 0;
  for (Index k = 1; k < table->count; k++)
    if (*descends ? table->times[k] > table->times[k - 1] : table->times[k] < table->times[k - 1])
      return FAIL_AT(reading, k,
                     "the time '%.*s' is out of order after '%.*s'; sort the rows, or name another "
                     "column as the `time`",
                     QUOTED(cell_of(reading, TIMES, k)), QUOTED(cell_of(reading, TIMES, k - 1)));
  for (Index k = 2; k < table->count; k++)
    if (table->times[k] == table->times[k - 2])
      return FAIL_AT(reading, k,
                     "three rows have the time '%.*s'; two make a jump, but give the others times "
                     "of their own",
                     QUOTED(cell_of(reading, TIMES, k)));
  if (*descends) {
    reverse(table->count, table->times);
    reverse(table->count, table->values);
  }
  return GSLG_OK;
}

static gslg_status close_gaps(const Reading *reading, gslg_error *error) {
  Table *table = reading->table;
  table->count = 0;
  for (Index k = 0; k < reading->sheet.count; k++)
    if (!isnan(table->values[k])) {
      table->times[table->count] = table->times[k];
      table->values[table->count++] = table->values[k];
    }
  const double span = table->times[table->count - 1] - table->times[0];
  return span > 0 && isfinite(span) ? GSLG_OK
                                    : FAIL(GSLG_BAD_INPUT, "%s: the times span %s", reading->path,
                                           span > 0 ? "too much" : "nothing");
}

/* `origin` is the time that counts as 0, if the times are dates or times of day. */
static void write_remark(const Reading *reading, const Word *origin) {
  const Sheet *sheet = &reading->sheet;
  char clauses[3][128] = {""};
  if (origin)
    text_format(clauses[0], sizeof *clauses, "; t counts seconds from its earliest row, '%.*s'",
                QUOTED(*origin));
  if (sheet->gaps > 0)
    text_format(clauses[1], sizeof *clauses, "; %d row%s without a value %s left out", sheet->gaps,
                sheet->gaps == 1 ? "" : "s", sheet->gaps == 1 ? "is" : "are");
  if (sheet->footer > 0)
    text_format(clauses[2], sizeof *clauses,
                "; the rows from line %lld on have no time, and are left out",
                (long long)sheet->footer);
  if (origin || sheet->gaps > 0 || sheet->footer > 0)
    error_write(&reading->table->remark, "the table goes from t = %g to %g%s%s%s",
                reading->table->times[0], reading->table->times[reading->table->count - 1],
                clauses[0], clauses[1], clauses[2]);
}

gslg_status table_parse(const Contents *contents, TableRequest request, Pool *pool, Table *table,
                        gslg_error *error) {
  SCRATCH(scratch);
  Reading reading = {contents->name, .mark = request.decimal_mark, .table = table};
  TRY(sheet_read(contents, request.column, request.time_column, &scratch, &reading.sheet, error));
  *table = (Table){reading.sheet.count};
  ALLOCATE(pool, table->times, table->count);
  ALLOCATE(pool, table->values, table->count);
  Stamp start;
  bool descends;
  const bool stamped = read_stamp(reading.sheet.entries, &start);
  TRY(stamped ? read_stamps(&reading, &start, error)
              : read_figures(&reading, TIMES, table->times, error));
  TRY(read_figures(&reading, VALUES, table->values, error));
  TRY(put_in_order(&reading, !stamped || start.has_date, &descends, error));
  for (Index k = table->count - 1; stamped && k >= 0; k--)
    table->times[k] -= table->times[0];
  const Word *origin = &reading.sheet.entries[descends ? table->count - 1 : 0].time;
  TRY(close_gaps(&reading, error));
  write_remark(&reading, stamped ? origin : NULL);
  return GSLG_OK;
}
