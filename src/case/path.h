/* Finding the files that a case names. */
#pragma once

#include "case/case.h"

/* Looks beside the case file and then, for a path given by --set, in the working directory. The
 * case owns `path`, which exists. */
gslg_status path_resolve(Case *spec, const Node *node, const char **path, gslg_error *error);
