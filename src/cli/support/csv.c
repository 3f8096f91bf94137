#include "support/csv.h"

#include <string.h>

#include "base/unicode.h"

static int needs_quotes(const char *name) {
  return name && strpbrk(name, ",;\" ");
}

static void write_name(FILE *file, const char *name) {
  if (!name)
    return;
  const Printable printable = unicode_printable(name);
  fputc('_', file);
  for (const char *letter = printable.text; *letter; letter++) {
    if (*letter == '"')
      fputc('"', file);
    fputc(*letter, file);
  }
}

void csv_write_heading(FILE *file, const char *quantity, const char *of, const char *species) {
  const char *quote = needs_quotes(of) || needs_quotes(species) ? "\"" : "";
  fprintf(file, ",%s%s", quote, quantity);
  write_name(file, of);
  write_name(file, species);
  fputs(quote, file);
}
