#include "formula/spelling.h"

#include <string.h>

#include "base/index.h"

static int lower(char c) {
  return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static bool is_letter(char c) {
  return (lower(c) >= 'a' && lower(c) <= 'z') || c == '_';
}

size_t spelling_name_length(const char *text) {
  size_t length = 0;
  while (is_letter(text[length]) || (length > 0 && is_digit(text[length])))
    length++;
  return length;
}

bool spelling_matches(const char *name, size_t length, const char *word) {
  for (size_t i = 0; i < length; i++)
    if (lower(name[i]) != lower(word[i]))
      return false;
  return word[length] == '\0';
}

/* Whether at most `edits` insertions, deletions, replacements and swaps turn a into b. */
static bool is_within(const char *a, size_t m, const char *b, size_t n, int edits) {
  for (; m > 0 && n > 0 && lower(*a) == lower(*b); m--, n--)
    a++, b++;
  if (m == 0 || n == 0)
    return MAX(m, n) <= (size_t)edits;
  if (edits == 0)
    return false;
  const bool swapped = m > 1 && n > 1 && lower(a[0]) == lower(b[1]) && lower(a[1]) == lower(b[0]);
  return is_within(a + 1, m - 1, b, n, edits - 1) || is_within(a, m, b + 1, n - 1, edits - 1) ||
         is_within(a + 1, m - 1, b + 1, n - 1, edits - 1) ||
         (swapped && is_within(a + 2, m - 2, b + 2, n - 2, edits - 1));
}

void guess_consider(Guess *guess, const char *word) {
  /* Any two single letters are one edit apart, so short names are allowed fewer. */
  const int allowed = guess->length < 2 ? 0 : guess->length < 5 ? 1 : 2;
  const int most = guess->best ? guess->distance - 1 : allowed;
  for (int edits = 0; edits <= most; edits++)
    if (is_within(guess->name, guess->length, word, strlen(word), edits)) {
      guess->best = word;
      guess->distance = edits;
      return;
    }
}
