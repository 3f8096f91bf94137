#include "case/value.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static gslg_status refuse_kind(const Node *node, const char *what, const char *example,
                               gslg_error *error) {
  error_write(error, "expected %s%s, but found ", what, example);
  switch (node->kind) {
  case NODE_SCALAR: error_extend(error, "'%.60s'", node->text); break;
  case NODE_LIST: error_extend(error, "a list"); break;
  case NODE_MAP: error_extend(error, "a map"); break;
  default: error_extend(error, "no value"); break;
  }
  if (strchr(node->text, ':'))
    error_extend(error, "; put a space after each colon");
  error_locate(error, GSLG_BAD_INPUT, "%s", node_label(node).text);
  return GSLG_BAD_INPUT;
}

static bool is_nothing(const Node *node) {
  return !node || node->kind == NODE_BLANK || node->kind == NODE_NULL;
}

gslg_status value_expect_map(const Node *node, const char *example, gslg_error *error) {
  if (is_nothing(node) || node->kind == NODE_MAP)
    return GSLG_OK;
  return refuse_kind(node, "keys and values such as ", example, error);
}

gslg_status value_expect_list(const Node *node, const char *example, gslg_error *error) {
  if (is_nothing(node) || node->kind == NODE_LIST)
    return GSLG_OK;
  return refuse_kind(node, "a list such as ", example, error);
}

static gslg_status check_key(const Node *entry, const char *const *keys, gslg_error *error) {
  if (words_find(keys, entry->key) < 0) {
    const gslg_status status = REFUSE_AT(entry->place, "unknown key '%.60s'", entry->key);
    words_suggest(keys, entry->key, error);
    return status;
  }
  for (const Node *earlier = entry->parent->first; earlier != entry; earlier = earlier->next)
    if (strcasecmp(earlier->key, entry->key) == 0)
      return REFUSE_AT(entry->place, "the key '%s' is repeated from %s; keep one", entry->key,
                       place_label(earlier->place).text);
  return GSLG_OK;
}

gslg_status value_expect_keys(const Node *node, const char *const *keys, const char *example,
                              gslg_error *error) {
  TRY(value_expect_map(node, example, error));
  FOR_CHILDREN (entry, node)
    TRY(check_key(entry, keys, error));
  return GSLG_OK;
}

gslg_status value_require(const Node *map, const char *key, const char *example, const Node **entry,
                          gslg_error *error) {
  *entry = node_find(map, key);
  if (!*entry)
    return REFUSE(map, "the key '%s' is missing; add one such as %s: %s", key, key, example);
  return GSLG_OK;
}

gslg_status value_text(const Node *node, const char *what, const char **text, gslg_error *error) {
  if (!node)
    return GSLG_OK;
  if (node->kind != NODE_SCALAR)
    return refuse_kind(node, what, "", error);
  *text = node->text;
  return GSLG_OK;
}

gslg_status value_choice(const Node *node, const char *const *choices, int *choice,
                         gslg_error *error) {
  if (!node)
    return GSLG_OK;
  const char *word = "";
  TRY(value_text(node, "a word", &word, error));
  *choice = words_find(choices, word);
  if (*choice >= 0)
    return GSLG_OK;
  const gslg_status status = REFUSE(node, "unknown value '%.60s'", word);
  words_suggest(choices, word, error);
  return status;
}

gslg_status value_flag(const Node *node, bool *flag, gslg_error *error) {
  int choice = *flag;
  TRY(value_choice(node, WORDS("false", "true", "no", "yes", "off", "on"), &choice, error));
  *flag = choice % 2;
  return GSLG_OK;
}

gslg_status value_number(const gslg_scope *scope, const Node *node, double *number,
                         gslg_error *error) {
  if (!node)
    return GSLG_OK;
  const char *formula = "";
  TRY(value_text(node, "a number", &formula, error));
  TRY_AT(node, gslg_scope_evaluate(scope, formula, number, error));
  if (!isfinite(*number))
    return REFUSE(node, "'%.60s' is not finite", formula);
  return GSLG_OK;
}

gslg_status value_integer(const gslg_scope *scope, const Node *node, double least, double most,
                          int64_t *integer, gslg_error *error) {
  if (!node)
    return GSLG_OK;
  double number = 0;
  TRY(value_number(scope, node, &number, error));
  /* A formula such as 0.3/0.1 misses its whole number by round-off. */
  const double whole = round(number);
  if (fabs(number - whole) > 1e-14 * fabs(whole) || whole < least || whole > most)
    return REFUSE(node, "expected a whole number from %.0f to %.0f, but found %.15g", least, most,
                  number);
  *integer = (int64_t)whole;
  return GSLG_OK;
}
