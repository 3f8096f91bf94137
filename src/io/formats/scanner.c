#include "io/formats/scanner.h"

#include <math.h>

#include "base/decimal.h"
#include "base/index.h"
#include "base/kernel.h"
#include "base/text.h"
#include "base/words.h"

enum { LONGEST_WORD = 4096, LONGEST_QUOTE = 40 };

Scanner scanner_on(const Contents *contents, gslg_error *error) {
  return (Scanner){.contents = contents,
                   .at = contents->bytes,
                   .end = contents->bytes + contents->size,
                   .error = error};
}

static size_t line_number(const Scanner *scanner) {
  size_t line = 1;
  for (const char *c = scanner->contents->bytes; c < scanner->at; c++)
    line += *c == '\n' || (*c == '\r' && c + 1 < scanner->at && c[1] != '\n');
  return line;
}

gslg_status scan_fail(Scanner *scanner, const char *format, ...) {
  if (!ok(scanner))
    return scanner->status;
  char cause[512];
  va_list arguments;
  va_start(arguments, format);
  text_format_list(cause, sizeof cause, format, arguments);
  va_end(arguments);
  for (char *c = cause; *c; c++) /* it may quote any bytes */
    *c = *c >= ' ' && *c <= '~' ? *c : '?';
  if (scanner->in_bytes)
    error_write(scanner->error, "%s: byte %td: %s", scanner->contents->name,
                scanner->at - scanner->contents->bytes, cause);
  else
    error_write(scanner->error, "%s:%zu: %s", scanner->contents->name, line_number(scanner), cause);
  scanner->at = scanner->end;
  return scanner->status = GSLG_BAD_INPUT;
}

/* The DOS end-of-file mark counts as space. */
INLINE bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1a';
}

INLINE bool ends_line(char c) {
  return c == '\n' || c == '\r';
}

bool scan_at_end(Scanner *scanner) {
  const char *at = scanner->at;
  while (at < scanner->end && is_space(*at))
    at++;
  return (scanner->at = at) == scanner->end;
}

Word scan_peek(Scanner *scanner) {
  scan_at_end(scanner);
  Word word = {scanner->at, 0};
  while (word.length < MIN(scanner->end - word.text, LONGEST_WORD) &&
         !is_space(word.text[word.length]))
    word.length++;
  return word;
}

Word scan_word(Scanner *scanner) {
  const Word word = scan_peek(scanner);
  scanner->at += word.length;
  return word;
}

bool word_is(Word word, const char *text) {
  return words_match(word.text, word.length, text);
}

gslg_status word_copy(Pool *pool, Word word, char **copy, gslg_error *error) {
  CALLOCATE(pool, *copy, (size_t)word.length + 1);
  memcpy(*copy, word.text, word.length);
  return GSLG_OK;
}

static void fail_on_word(Scanner *scanner, const char *wanted) {
  const Word word = scan_peek(scanner);
  if (word.length == 0)
    scan_fail(
        scanner,
        "the file ends where %s should follow; it is cut short, or a count in it is too large",
        wanted);
  else
    scan_fail(scanner, "expected %s, but found '%.*s'%s", wanted, MIN(word.length, LONGEST_QUOTE),
              word.text,
              memchr(word.text, ',', word.length)
                  ? "; numbers take a decimal point, and spaces between them"
                  : "");
}

void scan_expect(Scanner *scanner, const char *text) {
  if (word_is(scan_peek(scanner), text))
    scan_word(scanner);
  else
    fail_on_word(scanner, text);
}

Word scan_line(Scanner *scanner) {
  const char *start = scanner->at, *stop = start;
  while (stop < scanner->end && !ends_line(*stop))
    stop++;
  scanner->at = stop + (stop < scanner->end);
  scanner->at += scanner->at < scanner->end && *stop == '\r' && *scanner->at == '\n';
  while (start < stop && is_space(*start))
    start++;
  while (stop > start && is_space(stop[-1]))
    stop--;
  return (Word){start, (int)MIN(stop - start, LONGEST_WORD)};
}

int scan_words_in_line(const Scanner *scanner) {
  int words = 0;
  for (const char *c = scanner->at; c < scanner->end && !ends_line(*c) && words < LONGEST_WORD; c++)
    words += !is_space(*c) && (c == scanner->at || is_space(c[-1]));
  return words;
}

void scan_end_of_line(Scanner *scanner) {
  if (scanner->binary)
    return;
  if (scan_words_in_line(scanner) > 0)
    fail_on_word(scanner,
                 "the end of the line (a value is missing before, or one too many is here)");
  else
    scan_line(scanner);
}

INLINE uint64_t bits_at(const char *bytes, int size, bool swapped) {
  uint64_t bits = 0;
  memcpy(&bits, bytes, size);
  bits = swapped ? __builtin_bswap64(bits) : bits;
  return swapped != machine_is_big_endian() ? bits >> (64 - 8 * size) : bits;
}

INLINE int64_t sign_extended(uint64_t bits, int size) {
  return (int64_t)(bits << (64 - 8 * size)) >> (64 - 8 * size);
}

INLINE double number_at(const char *bytes, int kind, int size, bool swapped) {
  const union {
    uint64_t bits;
    double real;
  } wide = {bits_at(bytes, size, swapped)};
  const union {
    uint32_t bits;
    float real;
  } narrow = {(uint32_t)wide.bits};
  if (kind == FLOATING)
    return size == 8 ? wide.real : narrow.real;
  return kind == SIGNED ? (double)sign_extended(wide.bits, size) : (double)wide.bits;
}

INLINE void convert(int kind, int size, bool swapped, size_t count, const char *bytes,
                    double *values) {
  for (size_t i = 0; i < count; i++)
    values[i] = number_at(bytes + i * size, kind, size, swapped);
}

void numbers_convert(NumberType type, bool swapped, size_t count, const char *bytes,
                     double *values) {
  switch (type.size) {
  case 1: convert(type.kind, 1, swapped, count, bytes, values); break;
  case 2: convert(type.kind, 2, swapped, count, bytes, values); break;
  case 4: convert(type.kind, 4, swapped, count, bytes, values); break;
  default: convert(type.kind, 8, swapped, count, bytes, values); break;
  }
}

static const char *take_bytes(Scanner *scanner, size_t count, int size) {
  if (count > (size_t)(scanner->end - scanner->at) / size) {
    scan_fail(scanner, "the file ends within its binary data; it is cut short");
    return NULL;
  }
  scanner->at += count * size;
  return scanner->at - count * size;
}

int64_t scan_integer(Scanner *scanner, int size) {
  if (scanner->binary) {
    const char *bytes = size == 4 ? take_bytes(scanner, 1, 4) : take_bytes(scanner, 1, 8);
    return !bytes      ? 0
           : size == 4 ? sign_extended(bits_at(bytes, 4, scanner->swapped), 4)
                       : (int64_t)bits_at(bytes, 8, scanner->swapped);
  }
  scan_at_end(scanner);
  const char *at = scanner->at, *end = scanner->end;
  const bool negative = at < end && *at == '-';
  const char *first = at += negative || (at < end && *at == '+');
  uint64_t value = 0;
  for (; at < end && (unsigned)(*at - '0') < 10; at++)
    value = 10 * value + (*at - '0');
  if (at == first || at - first > 18 || (at < end && !is_space(*at))) {
    fail_on_word(scanner, "a whole number");
    return 0;
  }
  scanner->at = at;
  return negative ? -(int64_t)value : (int64_t)value;
}

int scan_int(Scanner *scanner, int size) {
  const int64_t value = scan_integer(scanner, size);
  if (value > INT32_MIN && value <= INT32_MAX)
    return (int)value;
  scan_fail(scanner, "the number %lld is too large here", (long long)value);
  return 0;
}

static double scan_text_number(Scanner *scanner) {
  double value = 0;
  scan_at_end(scanner);
  const char *end = decimal_read(scanner->at, scanner->end, &value);
  if (end && (end == scanner->end || is_space(*end))) {
    scanner->at = end;
    return value;
  }
  Word word = scan_peek(scanner);
  if (word.length > 0 && *word.text == '-')
    word = (Word){word.text + 1, word.length - 1};
  if (word_is(word, "nan") || word_is(word, "inf"))
    return scan_word(scanner), NAN;
  fail_on_word(scanner, "a number");
  return 0;
}

void scan_numbers(Scanner *scanner, NumberType type, size_t count, double *values) {
  const char *bytes = scanner->binary ? take_bytes(scanner, count, type.size) : NULL;
  if (bytes && values)
    numbers_convert(type, scanner->swapped, count, bytes, values);
  for (size_t i = 0; !bytes && i < count && (values || ok(scanner)); i++) {
    const double value = !ok(scanner)            ? 0
                         : type.kind == FLOATING ? scan_text_number(scanner)
                                                 : (double)scan_integer(scanner, 8);
    if (values)
      values[i] = value;
  }
}

double scan_real(Scanner *scanner, int size) {
  double value;
  scan_numbers(scanner, (NumberType){FLOATING, size}, 1, &value);
  if (isfinite(value))
    return value;
  scan_fail(scanner, "a number is not finite");
  return 0;
}

int32_t scan_count(Scanner *scanner, int size, int least_bytes) {
  const int64_t count = scan_integer(scanner, size);
  if (count >= 0 && count < INT32_MAX && count <= (scanner->end - scanner->at) / least_bytes)
    return (int32_t)count;
  scan_fail(scanner,
            "the count %lld is more than the rest of the file can hold; it is damaged or cut short",
            (long long)count);
  return 0;
}
