#include "base/words.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 32 };

int words_find(const char *const *words, const char *word) {
  for (int i = 0; words[i]; i++)
    if (strcasecmp(words[i], word) == 0)
      return i;
  return -1;
}

static bool same_letter(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static int least(int a, int b) {
  return a < b ? a : b;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static int edit_distance(const char *a, const char *b) {
  const int m = (int)strnlen(a, LONGEST_WORD), n = (int)strnlen(b, LONGEST_WORD);
  int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= n; j++) {
      d[i][j] = i + j;
      if (i > 0 && j > 0)
        d[i][j] = least(d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]),
                        least(d[i - 1][j], d[i][j - 1]) + 1);
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
        d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[m][n];
}

/* NULL if no word is close enough to be what was meant. */
static const char *nearest(const char *const *words, const char *word) {
  const char *best = NULL;
  int best_distance = LONGEST_WORD;
  for (; *words; words++) {
    const int distance = edit_distance(*words, word);
    if (distance < best_distance && 3 * (size_t)distance <= strlen(*words) + 1) {
      best = *words;
      best_distance = distance;
    }
  }
  return best;
}

void words_suggest(const char *const *words, const char *word, gslg_error *error) {
  const char *meant = nearest(words, word);
  if (meant) {
    error_extend(error, "; did you mean '%s'?", meant);
    return;
  }
  for (int i = 0; words[i]; i++)
    error_extend(error, "%s%s", i == 0 ? "; use " : words[i + 1] ? ", " : " or ", words[i]);
}
