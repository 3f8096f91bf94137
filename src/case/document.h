/* YAML text to a tree of nodes, within the limits of case/limits.h. */
#pragma once

#include "case/node.h"

/* `start` is the place of the first byte. The pool owns the tree, in which aliases are copies. */
gslg_status document_parse(Pool *pool, Place start, const char *bytes, size_t size, Node **root,
                           gslg_error *error);
