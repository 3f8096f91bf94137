/* Recursive descent, with the operators between two values taken from a table:
 *
 *     expression = factor {infix factor}
 *     factor     = ("+" | "-" | "!") factor | primary ["^" factor]
 *     primary    = number | name | function "(" expression {"," expression} ")" | "(" expression
 * ")"
 */
#include "formula/parser.h"

#include "base/hash.h"
#include "base/words.h"
#include "formula/algebra.h"
#include "formula/lexer.h"
#include "formula/spelling.h"

typedef struct {
  Lexer lexer;
  Graph *graph;
  const Names *names;
  Parsed *parsed;
  int depth;
} Parser;

typedef enum { DISJUNCTION, CONJUNCTION, COMPARISON, SUM, PRODUCT } Precedence;

typedef struct {
  const char *symbol;
  Precedence precedence;
  Op op;
  bool reversed;
} Infix;

static const Infix infixes[] = {{"||", DISJUNCTION, OP_OR, false},
                                {"&&", CONJUNCTION, OP_AND, false},
                                {"<", COMPARISON, OP_LESS, false},
                                {">", COMPARISON, OP_LESS, true},
                                {"<=", COMPARISON, OP_LESS_EQUAL, false},
                                {">=", COMPARISON, OP_LESS_EQUAL, true},
                                {"==", COMPARISON, OP_EQUAL, false},
                                {"!=", COMPARISON, OP_UNEQUAL, false},
                                {"+", SUM, OP_ADD, false},
                                {"-", SUM, OP_SUBTRACT, false},
                                {"*", PRODUCT, OP_MULTIPLY, false},
                                {"/", PRODUCT, OP_DIVIDE, false}};

static const char decimal_hint[] = "; write decimals with a point, as in 0.5";

static gslg_status parse_expression(Parser *p, int lowest, NodeId *node, gslg_error *error);

static const Name *user_name(const Parser *p, Token token) {
  return p->names ? names_find(p->names, token.start, token.length) : NULL;
}

/* Checkpoints store the result, so this must never change. */
static uint64_t hash_token(const Parser *p, uint64_t hash, Token token) {
  if (token.kind == TOKEN_NUMBER)
    return hash_number(hash_text(hash, "number"), token.number);
  if (token.kind == TOKEN_SYMBOL)
    return hash_text(hash, token.symbol);
  const Name *name = user_name(p, token);
  if (name)
    return hash_word(hash_text(hash, "name"), name->meaning.fingerprint);
  Op op = OP_CONSTANT;
  operation_find(token.start, token.length, &op);
  return hash_text(hash, operations[op].name);
}

static gslg_status consume(Parser *p, gslg_error *error) {
  uint64_t *fingerprint = &p->parsed->meaning.fingerprint;
  *fingerprint = hash_token(p, *fingerprint, p->lexer.token);
  return lexer_advance(&p->lexer, error);
}

static bool at(const Parser *p, const char *symbol) {
  return lexer_is_at(&p->lexer, symbol);
}

static bool at_decimal_comma(const Parser *p) {
  const char *place = p->lexer.token.start;
  if (!at(p, ",") || !is_digit(place[1]) || !is_digit(place[-1]))
    return false;
  while (place > p->lexer.text && is_digit(place[-1]))
    place--;
  /* The digits must be a whole number of their own, not the end of a name or of a decimal. */
  return place == p->lexer.text || (place[-1] != '.' && spelling_name_length(place - 1) == 0);
}

/* A whole expression is followed by a token that cannot follow it. `open` is the '(' that is
 * waiting for its partner, if any. */
static gslg_status refuse_sequel(const Parser *p, const char *open, gslg_error *error) {
  const Token token = p->lexer.token;
  if (token.kind == TOKEN_END)
    return FAIL_AT(&p->lexer, open, "this '(' is never closed");
  if (at(p, ")"))
    return FAIL_AT(&p->lexer, token.start, "this ')' has no '(' before it");
  if (at(p, ",") || at(p, "!"))
    return FAIL_AT(&p->lexer, token.start, "unexpected '%s'%s", token.symbol,
                   at_decimal_comma(p) ? decimal_hint : "");
  const char *cure = words_match(token.start, token.length, "and")  ? "write && for 'and'"
                     : words_match(token.start, token.length, "or") ? "write || for 'or'"
                                                                    : "write * to multiply";
  return FAIL_AT(&p->lexer, token.start, "an operator is missing before '%.*s'; %s",
                 MIN(token.length, MAX_NAME_LENGTH), token.start, cure);
}

static const char *likely_meaning(const Parser *p, Token token) {
  static const char *const foreign[][2] = {{"ln", "log"},
                                           {"e", "exp(1)"},
                                           {"time", "t"},
                                           {"arcsin", "asin"},
                                           {"arccos", "acos"},
                                           {"arctan", "atan"},
                                           {"log10", "log(...)/log(10)"}};
  Guess guess = {.name = token.start, .length = token.length};
  for (size_t k = 0; p->names && k < p->names->count; k++) {
    const char *text = p->names->all[k]->text;
    if (text[spelling_name_length(text)] == '\0')
      guess_consider(&guess, text);
  }
  for (size_t k = 0; !guess.best && k < LENGTH(foreign); k++)
    if (words_match(token.start, token.length, foreign[k][0]))
      return foreign[k][1];
  for (int op = 0; op < OP_COUNT; op++)
    if (operations[op].name)
      guess_consider(&guess, operations[op].name);
  return guess.best;
}

static gslg_status refuse_name(const Parser *p, gslg_error *error) {
  const Token token = p->lexer.token;
  const char *guess = likely_meaning(p, token);
  if (!guess)
    return FAIL_AT(&p->lexer, token.start, "unknown name '%.*s'", token.length, token.start);
  return FAIL_AT(&p->lexer, token.start, "unknown name '%.*s'; did you mean '%s'?", token.length,
                 token.start, guess);
}

static gslg_status close_parenthesis(Parser *p, const char *open, gslg_error *error) {
  return at(p, ")") ? consume(p, error) : refuse_sequel(p, open, error);
}

/* The arguments of `op`, whose name is at `place`. */
static gslg_status parse_call(Parser *p, Op op, const char *place, NodeId *node,
                              gslg_error *error) {
  const char *name = operations[op].name, *open = p->lexer.token.start;
  const int arity = operations[op].arity;
  if (!at(p, "("))
    return FAIL_AT(&p->lexer, place, "'%s' is a function; write %s(...)", name, name);
  NodeId arguments[MAX_ARITY] = {ZERO};
  int count = 0;
  bool decimal_comma = false;
  do {
    decimal_comma |= at_decimal_comma(p);
    TRY(consume(p, error));
    if ((op == OP_MIN || op == OP_MAX) && count == 2 && !decimal_comma) {
      arguments[0] = binary(p->graph, op, arguments[0], arguments[1]);
      count = 1;
    }
    TRY(parse_expression(p, DISJUNCTION, &arguments[MIN(count, MAX_ARITY - 1)], error));
    count++;
  } while (at(p, ","));
  TRY(close_parenthesis(p, open, error));
  if (count > arity && decimal_comma)
    return FAIL_AT(&p->lexer, place, "'%s' has a comma between digits%s%s", name, decimal_hint,
                   op == OP_MIN || op == OP_MAX ? ", or put a space after the comma" : "");
  if (count != arity)
    return FAIL_AT(&p->lexer, place, "'%s' takes %d argument%s, not %d", name, arity,
                   arity == 1 ? "" : "s", count);
  *node = algebra_apply(p->graph, op, arguments[0], arguments[1], arguments[2]);
  return GSLG_OK;
}

static gslg_status parse_name(Parser *p, NodeId *node, gslg_error *error) {
  const Token token = p->lexer.token;
  const Name *name = user_name(p, token);
  if (name) {
    *node = name->meaning.node;
    return consume(p, error);
  }
  Op op;
  if (!operation_find(token.start, token.length, &op))
    return refuse_name(p, error);
  TRY(consume(p, error));
  if (operations[op].arity > 0)
    return parse_call(p, op, token.start, node, error);
  if (strncmp(token.start, operations[op].name, token.length) != 0)
    p->parsed->capitalised |= UINT64_C(1) << op;
  *node = op == OP_CONSTANT ? graph_constant(p->graph, M_PI) : variable(p->graph, op);
  return GSLG_OK;
}

static gslg_status parse_primary(Parser *p, NodeId *node, gslg_error *error) {
  const Token token = p->lexer.token;
  if (token.kind == TOKEN_NAME)
    return parse_name(p, node, error);
  if (token.kind == TOKEN_NUMBER) {
    *node = graph_constant(p->graph, token.number);
    return consume(p, error);
  }
  if (token.kind == TOKEN_END)
    return FAIL_AT(&p->lexer, token.start, "a value is missing at the end");
  if (!at(p, "("))
    return FAIL_AT(&p->lexer, token.start, "a value is missing before '%.*s'", token.length,
                   token.start);
  TRY(consume(p, error));
  TRY(parse_expression(p, DISJUNCTION, node, error));
  return close_parenthesis(p, token.start, error);
}

static gslg_status parse_factor(Parser *p, NodeId *node, gslg_error *error) {
  if (p->depth++ > MAX_NESTING)
    return FAIL_AT(&p->lexer, p->lexer.token.start, "nested more than %d deep", MAX_NESTING);
  if (at(p, "+") || at(p, "-") || at(p, "!")) {
    const char sign = *p->lexer.token.symbol;
    TRY(consume(p, error));
    TRY(parse_factor(p, node, error));
    if (sign != '+')
      *node = unary(p->graph, sign == '-' ? OP_NEGATE : OP_NOT, *node);
  } else {
    TRY(parse_primary(p, node, error));
    if (at(p, "^")) {
      NodeId exponent = ZERO;
      TRY(consume(p, error));
      TRY(parse_factor(p, &exponent, error));
      *node = binary(p->graph, OP_POW, *node, exponent);
    }
  }
  p->depth--;
  return GSLG_OK;
}

static const Infix *next_infix(const Parser *p, int lowest) {
  for (size_t k = 0; k < LENGTH(infixes); k++)
    if ((int)infixes[k].precedence >= lowest && at(p, infixes[k].symbol))
      return &infixes[k];
  return NULL;
}

/* Stops before the first operator whose precedence is below `lowest`. */
static gslg_status parse_expression(Parser *p, int lowest, NodeId *node, gslg_error *error) {
  TRY(parse_factor(p, node, error));
  for (const Infix *infix = next_infix(p, lowest); infix; infix = next_infix(p, lowest)) {
    NodeId right = ZERO;
    TRY(consume(p, error));
    TRY(parse_expression(p, (int)infix->precedence + 1, &right, error));
    if (infix->precedence == COMPARISON && next_infix(p, COMPARISON))
      return FAIL_AT(&p->lexer, p->lexer.token.start,
                     "comparisons cannot be chained; write a < b && b < c");
    *node = infix->reversed ? binary(p->graph, infix->op, right, *node)
                            : binary(p->graph, infix->op, *node, right);
  }
  return GSLG_OK;
}

gslg_status formula_parse(Graph *graph, const Names *names, const char *formula, Parsed *parsed,
                          gslg_error *error) {
  SCRATCH(scratch);
  Parser p = {.graph = graph, .names = names, .parsed = parsed};
  *parsed = (Parsed){0};
  TRY(lexer_start(&p.lexer, &scratch, formula, error));
  if (p.lexer.token.kind == TOKEN_END)
    return FAIL(GSLG_BAD_INPUT, "the formula is empty");
  TRY(parse_expression(&p, DISJUNCTION, &parsed->meaning.node, error));
  if (p.lexer.token.kind != TOKEN_END)
    return refuse_sequel(&p, NULL, error);
  return graph_check(graph, error);
}
