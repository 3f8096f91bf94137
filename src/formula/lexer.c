#include "formula/lexer.h"

#include <math.h>
#include <string.h>

#include "base/index.h"
#include "base/text.h"
#include "base/unicode.h"
#include "formula/spelling.h"

enum { EXCERPT = 60 };

void lexer_locate(const Lexer *lexer, const char *place, gslg_error *error) {
  const int column = (int)(place - lexer->text), length = (int)strlen(lexer->text);
  const int first = MAX(0, MIN(column - EXCERPT / 2, length - EXCERPT));
  error_locate(error, GSLG_BAD_INPUT, "column %d of '%s%.*s%s'", column + 1, first > 0 ? "..." : "",
               EXCERPT, lexer->text + first, first + EXCERPT < length ? "..." : "");
}

/* What a character stands for, or 0. Text from papers and word processors has its own minus sign,
 * and thin and no-break spaces. */
static char ascii_for(uint32_t code) {
  if (code == 0x2212 || code == 0x2013)
    return '-';
  if ((code >= '\t' && code <= '\r') || code == 0xa0 || (code >= 0x2000 && code <= 0x200a) ||
      code == 0x202f)
    return ' ';
  return code >= ' ' && code <= '~' ? (char)code : '\0';
}

static const char *cure_for(uint32_t code) {
  switch (code) {
  case '=': return "; write == to compare";
  case '&': return "; write && for 'and'";
  case '|': return "; write || for 'or', or abs(...)";
  case '?': return "; write if(condition, a, b)";
  case '[':
  case '{': return "; group with ( and )";
  case 0xb2:
  case 0xb3: return "; write powers with ^";
  case 0xb7:
  case 0xd7:
  case 0x22c5: return "; write * to multiply";
  case 0x3c0: return "; write pi";
  case 0x2013:
  case 0x2014: return "; write - to subtract";
  default: return "";
  }
}

/* Fills the whole text even if it fails, since the message quotes it. */
static gslg_status transcribe(Lexer *lexer, const char *formula, gslg_error *error) {
  const char *place = NULL, *const end = formula + strlen(formula);
  uint32_t stranger = 0;
  for (char *next = lexer->text; *formula; next++) {
    const uint32_t code = unicode_decode(&formula, end);
    *next = ascii_for(code);
    if (*next)
      continue;
    *next = '?';
    if (!place)
      place = next, stranger = code;
  }
  if (stranger == UNICODE_INVALID)
    return FAIL_AT(lexer, place, "the text is not UTF-8");
  if (place)
    return FAIL_AT(lexer, place, "unexpected character U+%04X%s", stranger, cure_for(stranger));
  return GSLG_OK;
}

gslg_status lexer_start(Lexer *lexer, Pool *pool, const char *formula, gslg_error *error) {
  const size_t bytes = strnlen(formula, MAX_FORMULA_BYTES + 1);
  if (bytes > MAX_FORMULA_BYTES)
    return FAIL(GSLG_BAD_INPUT, "the formula is longer than %d bytes", MAX_FORMULA_BYTES);
  CALLOCATE(pool, lexer->text, bytes + 1);
  TRY(transcribe(lexer, formula, error));
  lexer->token = (Token){.start = lexer->text};
  return lexer_advance(lexer, error);
}

static gslg_status read_number(Lexer *lexer, const char *start, gslg_error *error) {
  lexer->token = (Token){.kind = TOKEN_NUMBER, .start = start, .length = 1};
  if (start[0] == '0' && (start[1] == 'x' || start[1] == 'X'))
    return GSLG_OK; /* a zero before a name, which strtod would take for hexadecimal */
  char *end;
  lexer->token.number = text_to_double(start, &end);
  lexer->token.length = (int)(end - start);
  if (*end == '.')
    return FAIL_AT(lexer, end, "unexpected '.' after a number");
  if (isinf(lexer->token.number))
    return FAIL_AT(lexer, start, "the number is too large; the largest is 1.79e308");
  return GSLG_OK;
}

static gslg_status read_name(Lexer *lexer, const char *start, gslg_error *error) {
  const int length = (int)spelling_name_length(start);
  if (length > MAX_NAME_LENGTH)
    return FAIL_AT(lexer, start, "the name is longer than %d characters", MAX_NAME_LENGTH);
  lexer->token = (Token){.kind = TOKEN_NAME, .start = start, .length = length};
  return GSLG_OK;
}

static gslg_status read_symbol(Lexer *lexer, const char *start, gslg_error *error) {
  /* Longest first. */
  static const char *const symbols[] = {"**", "<=", ">=", "==", "!=", "&&", "||", "+", "-",
                                        "*",  "/",  "^",  "<",  ">",  "!",  "(",  ")", ","};
  for (size_t k = 0; k < LENGTH(symbols); k++) {
    const size_t length = strlen(symbols[k]);
    if (strncmp(start, symbols[k], length) == 0) {
      lexer->token = (Token){TOKEN_SYMBOL, start, (int)length, 0, k == 0 ? "^" : symbols[k]};
      return GSLG_OK;
    }
  }
  return FAIL_AT(lexer, start, "unexpected character '%c'%s", *start, cure_for((uint32_t)*start));
}

gslg_status lexer_advance(Lexer *lexer, gslg_error *error) {
  const char *start = lexer->token.start + lexer->token.length;
  start += strspn(start, " ");
  if (is_digit(start[0]) || (start[0] == '.' && is_digit(start[1])))
    return read_number(lexer, start, error);
  if (spelling_name_length(start) > 0)
    return read_name(lexer, start, error);
  if (*start)
    return read_symbol(lexer, start, error);
  lexer->token = (Token){.kind = TOKEN_END, .start = start};
  return GSLG_OK;
}

bool lexer_is_at(const Lexer *lexer, const char *symbol) {
  return lexer->token.kind == TOKEN_SYMBOL && strcmp(lexer->token.symbol, symbol) == 0;
}
