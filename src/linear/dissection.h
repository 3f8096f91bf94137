/* Nested dissection: two halves that do not touch come first, each dissected in turn, and their
 * separator last. The halves are independent subtrees of the elimination tree. */
#pragma once

#include "linear/sparse.h"

/* A cluster is a separator, or a part that is too small to cut. */
enum { STARTS_CLUSTER = -1, IN_CLUSTER = -2 };

/* Writes the unknowns into `order` as they should be eliminated; it is the same on any number of
 * threads. Cuts follow the coordinate arrays that are not NULL, or else the unknowns' numbers.
 *
 * The order comes in runs: the large separators, and the small subtrees between them. Where a run
 * starts, `span` is the first place of the subtree that it ends; elsewhere it is one of the above.
 */
gslg_status dissection_order(const Sparse *a, const double *const coordinate[3], Team team,
                             Index *order, Index *span, gslg_error *error);
