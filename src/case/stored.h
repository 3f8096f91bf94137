/* Fields that a case takes from files: {file: flow.vtu, field: U}, {table: inlet.csv, column: c},
 * and the keys that go with those. */
#pragma once

#include "case/case.h"

/* Ends with NULL. */
extern const char *const stored_table_keys[];

/* Whether a node is such a map, and not one of regions. */
bool stored_is_meant(const Node *node);

/* `is_definition` admits the key `component`. */
gslg_status stored_read(Case *spec, const Node *node, bool is_definition, Stored *stored,
                        gslg_error *error);

/* Opens the file, and tells the user what was made of its data. */
gslg_status stored_load(Case *spec, Term *term, gslg_error *error);
