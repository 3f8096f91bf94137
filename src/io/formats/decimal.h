#pragma once

/* Reads a decimal number, correctly rounded, from text that need not end in a zero byte; Fortran's
 * D exponents count too. Returns where it ends, or NULL if there is none. */
const char *decimal_read(const char *at, const char *end, double *value);
