#include "support/console.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/unicode.h"

void complain(const char *format, ...) {
  char line[2 * sizeof(gslg_error)];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  unicode_make_printable(line);
  fprintf(stderr, "%sgslg: %s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "", line);
}

void console_relay_warnings(gslg_solver *solver) {
  for (const char *warning; (warning = gslg_solver_take_warning(solver));)
    complain("warning: %s", warning);
}

gslg_status console_print_report(const Report *report, gslg_error *error) {
  SCRATCH(scratch);
  char *text;
  TRY(report_compose(report, &scratch, &text, error));
  fputs(text, stdout);
  return GSLG_OK;
}
