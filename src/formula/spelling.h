/* Letters and names. All is ASCII: the functions of <ctype.h> would follow the host's locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MAX_NAME_LENGTH = 255 };

static inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

/* The length of the name at the start of `text`: a letter or '_', then those and digits. */
static inline size_t spelling_name_length(const char *text) {
  size_t length = 0;
  while (is_letter(text[length]) || (length > 0 && is_digit(text[length])))
    length++;
  return length;
}
