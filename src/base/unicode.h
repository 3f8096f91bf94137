/* UTF-8, and text from users that is safe to show. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { UNICODE_INVALID = 0xFFFD, UNICODE_LONGEST = 4 };

/* Reads the character at *text, which lies before `end`, and moves past it. A byte that starts no
 * character is UNICODE_INVALID. */
uint32_t unicode_decode(const char **text, const char *end);

/* Writes up to UNICODE_LONGEST bytes, and returns their end. */
char *unicode_encode(uint32_t code, char *text);

/* Turns every control character, and every byte that is not UTF-8, into '?'. */
void unicode_make_printable(char *text);

/* A name returned by value, printable and cut to fit. */
typedef struct {
  char text[512];
} Printable;

Printable unicode_printable(const char *text);
