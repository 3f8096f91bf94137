/* What the commands that take a case do first. */
#pragma once

#include "case/case.h"
#include "commands/command.h"

/* Reads the operand into a zeroed case, with --set and --threads, and pins the threads. */
gslg_status prepare_case(const Arguments *arguments, Case *spec, gslg_error *error);

/* Makes `threads` the default team, and pins it. */
gslg_status prepare_threads(int threads, gslg_error *error);
