/* What the command tells its user. */
#pragma once

#include "case/json.h"
#include "gslg/solver.h"

/* Writes one line to standard error, over any progress bar. */
void complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Shows the warnings that the solver holds. */
void console_relay_warnings(gslg_solver *solver);

/* To standard output, the bytes that report_save would write. */
gslg_status console_print_report(const Report *report, gslg_error *error);
