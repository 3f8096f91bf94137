/* Numbers with 17 significant digits. On a small mesh, printf would take as long over a row of the
 * history as the solver takes over the step. */
#pragma once

enum { DECIMAL_LONGEST = 24 };

/* Writes what "%.17g" does, into room for DECIMAL_LONGEST + 1 bytes, and returns the end. */
char *decimal_write(double value, char *text);
