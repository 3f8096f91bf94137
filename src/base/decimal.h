/* Decimal numbers in bulk, in any locale. On a small mesh, printf would take as long over a row of
 * the history as the solver takes over the step, and strtod would take most of a file's reading. */
#pragma once

/* Reads a decimal number, correctly rounded, from text that need not end in a zero byte; Fortran's
 * D exponents count too. Returns where it ends, or NULL if there is none. */
const char *decimal_read(const char *at, const char *end, double *value);

enum { DECIMAL_LONGEST = 24 };

/* Writes what "%.17g" does, into room for DECIMAL_LONGEST + 1 bytes, and returns the end. */
char *decimal_write(double value, char *text);

/* The same, returned by value. */
typedef struct {
  char text[DECIMAL_LONGEST + 1];
} Decimal;

static inline Decimal decimal_of(double value) {
  Decimal decimal;
  *decimal_write(value, decimal.text) = '\0';
  return decimal;
}
