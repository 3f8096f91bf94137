/* Users' names in CSV. */
#pragma once

#include <stdio.h>

/* Writes a comma and the heading QUANTITY[_OF][_SPECIES]; `of` and `species` may be NULL. Our word
 * comes first, so that no spreadsheet takes the cell for a formula. */
void csv_write_heading(FILE *file, const char *quantity, const char *of, const char *species);
