/* Choosing among words. Lists of words end with NULL. Letter case does not count; letters are
 * ASCII, since the functions of <ctype.h> would follow the host's locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Whether the `length` letters at `text` spell `word`. */
bool words_match(const char *text, size_t length, const char *word);

/* The position of `word`, or -1. */
int words_find(const char *const *words, const char *word);

/* The search for what a misspelt name stands for. Start with only `name` and `length` set. */
typedef struct {
  const char *name;
  size_t length;
  const char *best; /* NULL while no word is close enough */
  int distance;
} Guess;

void guess_consider(Guess *guess, const char *word);

/* Ends a message about an unknown `word` with "; did you mean 'a'?" or "; use a, b or c". */
void words_suggest(const char *const *words, const char *word, gslg_error *error);
