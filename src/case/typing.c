#include "case/typing.h"

#include <string.h>

#include "base/index.h"
#include "base/unicode.h"

/* Unicode keeps this code for a program's own use. */
enum { DISGUISED_COMMA = 0xFDD0 };

typedef struct {
  uint32_t *codes; /* followed by a zero */
  size_t count;
  Place start;
} Characters;

typedef struct {
  int width; /* of a code unit, in bytes */
  bool big_endian;
} Encoding;

/* A case file starts with a byte-order mark or with ASCII, whose zero bytes tell as much. */
static Encoding detect_encoding(const unsigned char *b, size_t size) {
  if (size >= 4 && !b[0] && !b[1] && b[3])
    return (Encoding){4, true};
  if (size >= 4 && b[0] && !b[2] && !b[3])
    return (Encoding){4, false};
  if (size >= 2 && ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1])))
    return (Encoding){2, true};
  if (size >= 2 && ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1])))
    return (Encoding){2, false};
  return (Encoding){1, false};
}

static uint32_t next_unit(Encoding encoding, const char **bytes, const char *end) {
  if (end - *bytes < encoding.width) {
    *bytes = end;
    return UNICODE_INVALID;
  }
  uint32_t unit = 0;
  for (int i = 0; i < encoding.width; i++)
    unit = unit << 8 | (unsigned char)(*bytes)[encoding.big_endian ? i : encoding.width - 1 - i];
  *bytes += encoding.width;
  return unit;
}

static uint32_t next_code(Encoding encoding, const char **bytes, const char *end) {
  if (encoding.width == 1)
    return unicode_decode(bytes, end);
  const uint32_t high = next_unit(encoding, bytes, end);
  if (high < 0xD800 || high > 0xDFFF)
    return high <= 0x10FFFF ? high : UNICODE_INVALID;
  const uint32_t low = next_unit(encoding, bytes, end);
  if (high > 0xDBFF || low < 0xDC00 || low > 0xDFFF)
    return UNICODE_INVALID;
  return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

static bool is_invisible(uint32_t code) {
  const bool end_of_file_mark = code == 0x1A;
  return code == 0xFEFF || code == 0x200B || code == 0x200E || code == 0x2060 || end_of_file_mark;
}

static uint32_t plain_form(uint32_t code) {
  if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029)
    return '\n';
  if (code == '\f' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F ||
      code == 0x3000)
    return ' ';
  if ((code >= 0x7F && code < 0xA0) || code == DISGUISED_COMMA || code == 0xFFFE || code == 0xFFFF)
    return UNICODE_INVALID;
  return code;
}

static void decode(Characters *text, const char *bytes, size_t size) {
  const Encoding encoding = detect_encoding((const unsigned char *)bytes, size);
  uint32_t previous = 0;
  for (const char *end = bytes + size; bytes < end;) {
    const uint32_t code = next_code(encoding, &bytes, end);
    if (!is_invisible(code) && !(code == '\n' && previous == '\r'))
      text->codes[text->count++] = plain_form(code);
    previous = code;
  }
}

static Place place_of(const Characters *text, size_t index) {
  Place place = text->start;
  for (size_t i = 0; i < index && place.line > 0; i++) {
    place.line += text->codes[i] == '\n';
    place.column = text->codes[i] == '\n' ? 1 : place.column + 1;
  }
  return place;
}

static gslg_status check_is_text(const Characters *text, gslg_error *error) {
  for (size_t i = 0; i < text->count; i++)
    if (text->codes[i] < ' ' && text->codes[i] != '\n' && text->codes[i] != '\t')
      return REFUSE_AT(place_of(text, i), "control character 0x%02X; save the case as plain text",
                       (unsigned)text->codes[i]);
  return GSLG_OK;
}

/* The width of a tab does not matter if each line's indentation extends or shortens the last. */
static gslg_status check_indentation(const Characters *text, gslg_error *error) {
  const uint32_t *above = text->codes;
  size_t above_length = 0;
  for (const uint32_t *line = text->codes; *line;) {
    size_t length = 0;
    while (line[length] == ' ' || line[length] == '\t')
      length++;
    if (line[length] && line[length] != '\n' && line[length] != '#') {
      if (memcmp(line, above, MIN(length, above_length) * sizeof *line) != 0)
        return REFUSE_AT(place_of(text, (size_t)(line - text->codes)),
                         "this line and the one above mix tabs and spaces, so their nesting is "
                         "unclear; indent with spaces");
      above = line;
      above_length = length;
    }
    while (*line && *line++ != '\n') {
    }
  }
  return GSLG_OK;
}

static bool is_outside_formulas(uint32_t code) {
  return code < 0x80 && strchr("[]{}:#\"'", (int)code);
}

static void disguise_commas(Characters *text) {
  size_t opened = 0, depth = 0;
  for (size_t i = 0; i < text->count; i++) {
    const uint32_t code = text->codes[i];
    if (is_outside_formulas(code))
      depth = 0;
    else if (code == '(' && depth++ == 0)
      opened = i;
    else if (code == ')' && depth > 0 && --depth == 0)
      for (size_t k = opened; k < i; k++)
        if (text->codes[k] == ',')
          text->codes[k] = DISGUISED_COMMA;
  }
}

gslg_status typing_clean(Pool *pool, Place start, const char *bytes, size_t size, char **clean,
                         gslg_error *error) {
  Characters text = {.start = start};
  CALLOCATE(pool, text.codes, size + 1);
  decode(&text, bytes, size);
  TRY(check_is_text(&text, error));
  TRY(check_indentation(&text, error));
  disguise_commas(&text);
  CALLOCATE(pool, *clean, UNICODE_LONGEST * text.count + 1);
  char *end = *clean;
  for (size_t i = 0; i < text.count; i++)
    end = unicode_encode(text.codes[i] == '\t' ? ' ' : text.codes[i], end);
  return GSLG_OK;
}

static bool is_curly_quote(const char *text) {
  const uint32_t code = unicode_decode(&text, text + 3);
  return code >= 0x2018 && code <= 0x201E;
}

static void trim(const char **start, const char **end) {
  while (*start < *end && (**start == ' ' || **start == '\n'))
    ++*start;
  while (*start < *end && ((*end)[-1] == ' ' || (*end)[-1] == '\n'))
    --*end;
  if (*end - *start >= 6 && is_curly_quote(*start) && is_curly_quote(*end - 3)) {
    *start += 3;
    *end -= 3;
  }
}

gslg_status typing_restore(Pool *pool, Place place, const char *scalar, size_t size,
                           const char **text, gslg_error *error) {
  const char *end = scalar + size;
  trim(&scalar, &end);
  char *copy;
  CALLOCATE(pool, copy, size + 1);
  *text = copy;
  while (scalar < end) {
    const uint32_t code = unicode_decode(&scalar, end);
    /* Not refused earlier, because a code page does no harm in a comment. */
    if (code == UNICODE_INVALID || code == 0)
      return REFUSE_AT(place,
                       "the character after '%.60s' is not UTF-8 text; save the case with "
                       "the encoding UTF-8",
                       *text);
    copy = unicode_encode(code == DISGUISED_COMMA ? ',' : code, copy);
  }
  return GSLG_OK;
}
