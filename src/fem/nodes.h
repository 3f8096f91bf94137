/* The order of the nodes that hosts and checkpoints see. It depends on the given mesh alone: the
 * given vertices, then the other nodes by their vertices. A node of degree k is a multiset of k
 * given vertices; written in ascending order, these are compared as words are. */
#pragma once

#include "fem/space.h"

typedef struct {
  NodeIndex count;
  NodeIndex *given; /* the place of each of our nodes */
} NodeOrder;

gslg_status node_order_build(Pool *pool, const Space *space, NodeOrder *order, gslg_error *error);

/* Between a function phi[i * stride] of the unknowns and its values at the given nodes. A vertex
 * that no cell uses gets 0; of the copies of a periodic node, the first of ours counts. */
void node_order_export(const Space *space, const NodeOrder *order, const double *phi, Offset stride,
                       double *values);
void node_order_import(const Space *space, const NodeOrder *order, const double *values,
                       double *phi, Offset stride);
