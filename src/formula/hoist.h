/* Which parts of a formula to compute once for fixed points. */
#pragma once

#include "formula/graph.h"

/* Writes to `kept` at most `most` nodes that depend on space alone, and whose values are cheaper to
 * read from memory than to compute again. */
gslg_status hoist_choose(const Graph *graph, int count, const NodeId *roots, int most, NodeId *kept,
                         int *kept_count, gslg_error *error);
