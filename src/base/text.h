/* Numbers to and from text, as in the C locale, whatever locale the host has set. */
#pragma once

#include <locale.h>
#include <stdarg.h>
#include <stddef.h>

/* The calling thread has the C locale until the block ends. */
#define IN_C_LOCALE                                                                                \
  const locale_t host_locale __attribute__((cleanup(text_leave_c_locale), unused)) =               \
      text_enter_c_locale()

locale_t text_enter_c_locale(void);
void text_leave_c_locale(const locale_t *previous);

/* As snprintf and vsnprintf. */
int text_format(char *text, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
int text_format_list(char *text, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

/* As strtod. */
double text_to_double(const char *text, char **end);

/* A short text returned by value, for use as an argument of a message. */
typedef struct {
  char text[96];
} Phrase;

/* "(0.31, 0.77)". */
Phrase phrase_point(int dimension, const double *point);

/* "1.5 GB". */
Phrase phrase_bytes(double bytes);
