#include "output/history_reader.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/csv.h"
#include "support/draft.h"

static gslg_status split_headings(HistoryReader *reader, gslg_error *error) {
  char *text;
  ALLOCATE_TEXT(&reader->pool, text, "%s", reader->line);
  size_t most = 1;
  for (const char *letter = text; *letter; letter++)
    most += *letter == ',';
  CALLOCATE(&reader->pool, reader->headings, most);
  CALLOCATE(&reader->pool, reader->row, most);
  text[strcspn(text, "\n")] = '\0';
  reader->headings[reader->columns++] = text;
  for (bool quoted = false; *text; text++) {
    quoted ^= *text == '"';
    if (*text == ',' && !quoted) {
      *text = '\0';
      reader->headings[reader->columns++] = text + 1;
    }
  }
  return GSLG_OK;
}

gslg_status history_reader_open(HistoryReader *reader, const char *path, gslg_error *error) {
  errno = 0;
  reader->file = fopen(path, "rb");
  if (!reader->file || getline(&reader->line, &reader->line_room, reader->file) < 0)
    return FAIL(GSLG_WRITE_FAILED, "%s: cannot read it back: %s", path,
                errno ? strerror(errno) : "it is empty");
  return split_headings(reader, error);
}

gslg_status history_reader_find(HistoryReader *reader, const char *quantity, const char *of,
                                const char *species, int *column, gslg_error *error) {
  LOCAL_DRAFT(heading);
  TRY(draft_open(&heading, error));
  csv_write_heading(heading.stream, quantity, of, species);
  TRY(draft_finish(&heading, error));
  *column = NO_COLUMN;
  /* Onwards from the last, since a mesh may have thousands of boundaries. */
  for (int i = 1; i <= reader->columns && *column == NO_COLUMN; i++) {
    const int candidate = (reader->last_found + i) % reader->columns;
    if (strcmp(reader->headings[candidate], heading.bytes + strlen(",")) == 0)
      *column = reader->last_found = candidate;
  }
  return GSLG_OK;
}

bool history_reader_next(HistoryReader *reader) {
  if (getline(&reader->line, &reader->line_room, reader->file) < 0)
    return false;
  const char *cell = reader->line;
  for (int i = 0; i < reader->columns; i++) {
    char *end;
    const double value = strtod(cell, &end);
    reader->row[i] = end == cell ? NAN : value;
    cell = end + (*end == ',');
  }
  return true;
}

double history_reader_value(const HistoryReader *reader, int column) {
  return column == NO_COLUMN ? NAN : reader->row[column];
}

void history_reader_close(HistoryReader *reader) {
  if (reader->file)
    fclose(reader->file);
  free(reader->line);
  pool_clear(&reader->pool);
  *reader = (HistoryReader){0};
}
