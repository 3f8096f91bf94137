/* Numbers as spreadsheets write them: with either decimal mark, and with their digits in groups. */
#pragma once

#include "io/formats/scanner.h"

/* Reads a whole cell as a finite number whose decimal mark is `mark`, '.' or ','. The other of the
 * two, a space or an apostrophe may part the thousands. */
bool figure_read(Word cell, char mark, double *value);

/* Whether a cell is empty, or says that it has no value. */
bool figure_is_missing(Word cell);

/* The bytes of a space of any width at `at`, or 0. */
int figure_space_at(const char *at, const char *end);
