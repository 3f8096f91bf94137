/* Dates and times of day, as loggers write them. */
#pragma once

#include "io/formats/scanner.h"

typedef struct {
  bool has_date, has_clock;
  int year, first, second; /* the other two parts of the date, as they stand */
  /* Which of them may be the month: one, or for a date such as 01/02/2024, both. */
  bool month_first, month_second;
  double seconds; /* since midnight; in UTC, if a zone is given */
} Stamp;

/* Reads a whole cell: a date, a time of day, or both. */
bool stamp_read(Word cell, Stamp *stamp);

/* The days since a fixed one, or 0 if there is no date. */
int stamp_days(const Stamp *stamp, bool month_first);
