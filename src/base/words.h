/* Choosing among words. Lists of words end with NULL, and letter case does not count. */
#pragma once

#include "base/error.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The position of `word`, or -1. */
int words_find(const char *const *words, const char *word);

/* Ends a message about an unknown `word` with "; did you mean 'a'?" or "; use a, b or c". */
void words_suggest(const char *const *words, const char *word, gslg_error *error);
