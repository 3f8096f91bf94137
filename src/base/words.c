#include "base/words.h"

#include <string.h>

#include "base/index.h"

enum { LONGEST_WORD = 32 };

static int lower(char c) {
  return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static bool same_letter(char a, char b) {
  return lower(a) == lower(b);
}

bool words_match(const char *text, size_t length, const char *word) {
  for (size_t i = 0; i < length; i++)
    if (!word[i] || !same_letter(text[i], word[i]))
      return false;
  return word[length] == '\0';
}

int words_find(const char *const *words, const char *word) {
  for (int i = 0; words[i]; i++)
    if (words_match(word, strlen(word), words[i]))
      return i;
  return -1;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static int edit_distance(const char *a, int m, const char *b, int n) {
  int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= n; j++) {
      d[i][j] = i + j;
      if (i > 0 && j > 0)
        d[i][j] = MIN(d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]),
                      MIN(d[i - 1][j], d[i][j - 1]) + 1);
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
        d[i][j] = MIN(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[m][n];
}

/* One letter in three may be wrong, but a single letter says too little for a guess. */
void guess_consider(Guess *guess, const char *word) {
  const int m = (int)MIN(guess->length, LONGEST_WORD), n = (int)strnlen(word, LONGEST_WORD);
  const int distance = edit_distance(guess->name, m, word, n);
  const int allowed = m < 2 ? 0 : (MAX(m, n) + 1) / 3;
  if (distance <= allowed && (!guess->best || distance < guess->distance)) {
    guess->best = word;
    guess->distance = distance;
  }
}

void words_suggest(const char *const *words, const char *word, gslg_error *error) {
  Guess guess = {.name = word, .length = strlen(word)};
  for (int i = 0; words[i]; i++)
    guess_consider(&guess, words[i]);
  if (guess.best) {
    error_extend(error, "; did you mean '%s'?", guess.best);
    return;
  }
  for (int i = 0; words[i]; i++)
    error_extend(error, "%s%s", i == 0 ? "; use " : words[i + 1] ? ", " : " or ", words[i]);
}
