/* --set KEY.PATH=VALUE. */
#pragma once

#include "case/node.h"

/* Changes the tree as `assignment` says. What it adds has the argument as its place. */
gslg_status override_apply(Pool *pool, Node *root, const char *assignment, gslg_error *error);
