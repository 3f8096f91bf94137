/* Building and transforming expressions. */
#pragma once

#include "formula/graph.h"

/* op(a, b, c), simplified. Apart from rounding in powers and the sign of a zero, the value is kept:
 * 0*a and a - a stay as they are, since a might not be finite. */
NodeId algebra_apply(Graph *graph, Op op, NodeId a, NodeId b, NodeId c);

static inline NodeId unary(Graph *graph, Op op, NodeId a) {
  return algebra_apply(graph, op, a, ZERO, ZERO);
}

static inline NodeId binary(Graph *graph, Op op, NodeId a, NodeId b) {
  return algebra_apply(graph, op, a, b, ZERO);
}

static inline NodeId variable(Graph *graph, Op op) {
  return graph_insert(graph, (Node){.op = op});
}

static inline NodeId plus(Graph *graph, NodeId a, NodeId b) {
  return binary(graph, OP_ADD, a, b);
}

static inline NodeId minus(Graph *graph, NodeId a, NodeId b) {
  return binary(graph, OP_SUBTRACT, a, b);
}

/* In these two, a zero factor or numerator stands for a term that is absent, and so gives ZERO. */
static inline NodeId times(Graph *graph, NodeId a, NodeId b) {
  const bool absent = graph_equals(graph, a, 0) || graph_equals(graph, b, 0);
  return absent ? ZERO : binary(graph, OP_MULTIPLY, a, b);
}

static inline NodeId over(Graph *graph, NodeId a, NodeId b) {
  return graph_equals(graph, a, 0) ? ZERO : binary(graph, OP_DIVIDE, a, b);
}

/* The derivative of f along OP_X, OP_Y, OP_Z or OP_T. At a kink it is that of one side; jumps
 * contribute nothing. */
gslg_status algebra_differentiate(Graph *graph, NodeId f, Op along, NodeId *derivative,
                                  gslg_error *error);

/* The same, along any leaf of the graph. */
gslg_status algebra_differentiate_along(Graph *graph, NodeId f, NodeId leaf, NodeId *derivative,
                                        gslg_error *error);

/* Whether f is a sum of species and of 1, with coefficients that name none. */
gslg_status algebra_is_affine(const Graph *graph, NodeId f, bool *is_affine, gslg_error *error);

/* Replaces the roots by equal expressions in which products and their sums have the form
 * sum_k a_k(t) b_k(x), so that little is left to do once the b_k are known. */
gslg_status algebra_separate(Graph *graph, int count, NodeId *roots, gslg_error *error);
