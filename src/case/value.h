/* Reading nodes as what their keys stand for. Given a NULL node, a reader leaves its result as it
 * was, so that the result may hold the default. */
#pragma once

#include "base/words.h"
#include "case/node.h"
#include "gslg/field.h"

/* Accepts a map or nothing. `example` shows the user one. */
gslg_status value_expect_map(const Node *node, const char *example, gslg_error *error);

/* Accepts a list or nothing. */
gslg_status value_expect_list(const Node *node, const char *example, gslg_error *error);

/* As value_expect_map, and every key is one of `keys`, given once. */
gslg_status value_expect_keys(const Node *node, const char *const *keys, const char *example,
                              gslg_error *error);

/* As node_find, for a key that must be there. */
gslg_status value_require(const Node *map, const char *key, const char *example, const Node **entry,
                          gslg_error *error);

/* `what` says what was expected, such as "a formula". */
gslg_status value_text(const Node *node, const char *what, const char **text, gslg_error *error);

/* The position of the node's word in `choices`. */
gslg_status value_choice(const Node *node, const char *const *choices, int *choice,
                         gslg_error *error);

/* true or false, as YAML spells them. */
gslg_status value_flag(const Node *node, bool *flag, gslg_error *error);

/* The finite value of a constant formula. */
gslg_status value_number(const gslg_scope *scope, const Node *node, double *number,
                         gslg_error *error);

gslg_status value_integer(const gslg_scope *scope, const Node *node, double least, double most,
                          int64_t *integer, gslg_error *error);
