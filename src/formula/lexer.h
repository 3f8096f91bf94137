/* The tokens of a formula, and messages that point at them. */
#pragma once

#include "base/memory.h"

enum { MAX_FORMULA_BYTES = 100000 };

typedef enum { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_SYMBOL } TokenKind;

typedef struct {
  TokenKind kind;
  const char *start; /* in the lexer's text */
  int length;
  double number;
  const char *symbol; /* in its usual spelling: "^" for ** */
} Token;

typedef struct {
  char *text; /* the formula in ASCII, a byte for each character */
  Token token;
} Lexer;

/* Reads the first token of `formula`, keeping the text in `pool`. */
gslg_status lexer_start(Lexer *lexer, Pool *pool, const char *formula, gslg_error *error);
gslg_status lexer_advance(Lexer *lexer, gslg_error *error);

bool lexer_is_at(const Lexer *lexer, const char *symbol);

/* As FAIL, with the column of `place` and the text around it before the message. */
#define FAIL_AT(lexer, place, ...)                                                                 \
  (error_write(error, __VA_ARGS__), lexer_locate(lexer, place, error), GSLG_BAD_INPUT)

void lexer_locate(const Lexer *lexer, const char *place, gslg_error *error);
