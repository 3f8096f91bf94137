#include "io/tables/figure.h"

#include <math.h>

#include "base/decimal.h"
#include "base/index.h"
#include "formula/spelling.h"

enum { LONGEST_FIGURE = 128 };

/* The length of the first of `signs` that stands at `at`, or 0. */
static int match(const char *at, const char *end, const char *const *signs) {
  for (; *signs; signs++)
    if ((size_t)(end - at) >= strlen(*signs) && memcmp(at, *signs, strlen(*signs)) == 0)
      return (int)strlen(*signs);
  return 0;
}

int figure_space_at(const char *at, const char *end) {
  if (at == end || (*at > ' ' && *at <= '~'))
    return 0;
  return match(at, end, (const char *const[]){" ", "\t", "\u00a0", "\u2009", "\u202f", NULL});
}

/* The bytes of what parts two groups of digits, or 0. A lone 0xa0 is a code page's fixed space. */
static int gap_at(const char *at, const char *end, char mark) {
  const int length =
      match(at, end, (const char *const[]){mark == '.' ? "," : ".", "'", "\u2019", "\xa0", NULL});
  return length > 0 ? length : *at == '\t' ? 0 : figure_space_at(at, end);
}

/* Copies the digits before the decimal mark. Returns where they end, or NULL if they are not in
 * groups of three. */
static const char *copy_whole_part(const char *at, const char *end, char mark, char **out) {
  for (bool grouped = false;; grouped = true) {
    const char *start = at;
    while (at < end && is_digit(*at))
      *(*out)++ = *at++;
    const int gap = at < end ? gap_at(at, end, mark) : 0;
    if (grouped ? at - start != 3 : gap > 0 && (at == start || at - start > 3 || *start == '0'))
      return NULL;
    if (gap == 0)
      return at;
    at += gap;
  }
}

bool figure_read(Word cell, char mark, double *value) {
  static const char *const minus[] = {"-", "\u2212", NULL};
  char text[LONGEST_FIGURE], *out = text;
  const char *at = cell.text, *end = at + cell.length;
  if (cell.length == 0 || cell.length > LONGEST_FIGURE)
    return false;
  const int sign = match(at, end, minus);
  if (sign > 0)
    *out++ = '-';
  if (!(at = copy_whole_part(at + MAX(sign, *at == '+'), end, mark, &out)))
    return false;
  if (at < end && *at != mark && (*at | 0x20) != 'e' && (*at | 0x20) != 'd')
    return false;
  while (at < end) {
    const int length = match(at, end, minus);
    *out++ = (char)(length > 0 ? '-' : *at == mark ? '.' : *at);
    at += MAX(length, 1);
  }
  return out > text && decimal_read(text, out, value) == out && isfinite(*value);
}

bool figure_is_missing(Word cell) {
  static const char *const words[] = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"};
  for (size_t k = 0; k < LENGTH(words); k++)
    if (word_is(cell, words[k]))
      return true;
  return false;
}
