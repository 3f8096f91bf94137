/* Fields that a case takes from files: {file: flow.vtu, field: U}, {table: inlet.csv, column: c},
 * and the keys that go with those. */
#pragma once

#include "case/case.h"

/* Whether a node is such a map, or a mistyped one. */
bool stored_is_meant(const Node *node);

/* The same where a map may name regions or species instead, one of which may be "table" or "field".
 */
bool stored_is_certain(const Node *map);

/* `is_definition` admits the key `component`. */
gslg_status stored_read(Case *spec, const Node *node, bool is_definition, Stored *stored,
                        gslg_error *error);

/* Opens the file, and tells the user what was made of its data. */
gslg_status stored_load(Case *spec, Term *term, gslg_error *error);
