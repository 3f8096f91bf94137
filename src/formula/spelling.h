/* Letters and names. All is ASCII: the functions of <ctype.h> would follow the host's locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MAX_NAME_LENGTH = 255 };

static inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/* The length of the name at the start of `text`: a letter or '_', then those and digits. */
size_t spelling_name_length(const char *text);

/* Whether the `length` letters at `name` spell `word`, but for case. */
bool spelling_matches(const char *name, size_t length, const char *word);

/* The search for what a misspelt name stands for. Start with only `name` and `length` set. */
typedef struct {
  const char *name;
  size_t length;
  const char *best; /* NULL while no word is close enough */
  int distance;
} Guess;

void guess_consider(Guess *guess, const char *word);
