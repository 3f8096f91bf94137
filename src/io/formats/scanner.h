/* Reads the words and numbers of a file, as text or binary. The first fault is kept, with its
 * place, and every later call then returns zeros at once: a parser need only test `ok` in its
 * loops, and return `status` in the end. */
#pragma once

#include <string.h>

#include "io/formats/contents.h"

typedef struct {
  const Contents *contents;
  const char *at, *end;
  bool binary; /* numbers are bytes, in the opposite order to ours if `swapped` */
  bool swapped;
  bool in_bytes; /* the file has binary parts, so its places are not lines */
  gslg_status status;
  gslg_error *error;
} Scanner;

/* Not terminated. */
typedef struct {
  const char *text;
  int length;
} Word;

typedef struct {
  enum { SIGNED, UNSIGNED, FLOATING } kind;
  int size; /* bytes; 0 for a type that we do not know */
} NumberType;

Scanner scanner_on(const Contents *contents, gslg_error *error);

static inline bool ok(const Scanner *scanner) {
  return scanner->status == GSLG_OK;
}

/* Records a fault at the present place, unless there is one already, and returns the status. */
gslg_status scan_fail(Scanner *scanner, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Skips white space; true if nothing else is left. */
bool scan_at_end(Scanner *scanner);

/* The next word, which is empty at the end. */
Word scan_word(Scanner *scanner);
Word scan_peek(Scanner *scanner);

/* In any letter case. */
bool word_is(Word word, const char *text);
gslg_status word_copy(Pool *pool, Word word, char **copy, gslg_error *error);

void scan_expect(Scanner *scanner, const char *text);

/* The rest of the line, without its end or the space around it. */
Word scan_line(Scanner *scanner);

/* How many words the rest of the line has. */
int scan_words_in_line(const Scanner *scanner);

/* In text, the line must end here. Binary data may start right after it. */
void scan_end_of_line(Scanner *scanner);

/* `size` is the number of bytes in binary. */
int64_t scan_integer(Scanner *scanner, int size);
int scan_int(Scanner *scanner, int size);
double scan_real(Scanner *scanner, int size); /* finite */

/* A number of items of which each takes at least `least_bytes` in what is left of the file. */
int32_t scan_count(Scanner *scanner, int size, int least_bytes);

/* `values` may be NULL, to skip them. They may be infinite or NaN. */
void scan_numbers(Scanner *scanner, NumberType type, size_t count, double *values);

/* From binary numbers. */
void numbers_convert(NumberType type, bool swapped, size_t count, const char *bytes,
                     double *values);

static inline bool machine_is_big_endian(void) {
  return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
}
