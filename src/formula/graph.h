/* Formulas as a graph in which equal expressions are one node.
 *
 * A node's operands come before it, so every pass over a graph is a loop, and no depth of formula
 * can exhaust the stack. */
#pragma once

#include "base/index.h"
#include "base/memory.h"
#include "formula/operation.h"

typedef Index NodeId;

enum { MAX_NODES = 200000 };

/* The constants with which every graph starts. */
enum { ZERO = 0, ONE = 1 };

/* What a node depends on. A node that depends on nothing is an OP_CONSTANT. */
enum { ON_SPACE = 1, ON_TIME = 2, ON_SPECIES = 4 };

typedef struct {
  Op op;
  NodeId operand[MAX_ARITY]; /* ZERO where unused */
  double value;              /* of a constant; for a species or a field, its number */
  NodeId next;               /* in the same bucket, or -1 */
  uint8_t depends;
  bool nonnegative; /* is known never to be below 0 */
} Node;

typedef struct {
  Pool pool;
  Node *nodes;
  NodeId *buckets;
  NodeId count, capacity;
  gslg_status status; /* of the first node that could not be added */
} Graph;

/* A graph that is freed on every return. It still needs graph_start or graph_copy. */
#define SCRATCH_GRAPH(name) Graph name __attribute__((cleanup(graph_clear))) = {0}

/* These two fill a zeroed graph, which the caller clears even if they fail. */
gslg_status graph_start(Graph *graph, gslg_error *error);
gslg_status graph_copy(Graph *graph, const Graph *original, gslg_error *error);
void graph_clear(Graph *graph);

/* The functions that return a node give ZERO when the graph is full or memory runs out, so that
 * calls can nest as the mathematics does. graph_check then reports the failure. */
gslg_status graph_check(const Graph *graph, gslg_error *error);

/* Forgets all but the first `count` nodes, and any failure. */
void graph_rewind(Graph *graph, NodeId count);

/* The node with the `op`, `operand` and `value` of `node`, as it stands. */
NodeId graph_insert(Graph *graph, Node node);

static inline NodeId graph_constant(Graph *graph, double value) {
  return graph_insert(graph, (Node){.op = OP_CONSTANT, .value = value});
}

static inline bool node_is_input(const Node *node) {
  return op_is_input(node->op);
}

static inline bool graph_equals(const Graph *graph, NodeId id, double value) {
  return graph->nodes[id].op == OP_CONSTANT && graph->nodes[id].value == value;
}

/* Sets `used` for the roots and all that they need, looking no further than the nodes for which
 * `given` is set. `given` may be NULL; `used` starts false, with an element for each node. */
void graph_mark(const Graph *graph, int count, const NodeId *roots, const bool *given, bool *used);

/* Adds what the roots of `from` need to `graph`, and writes their new places to `copies`, which may
 * be `roots`. */
gslg_status graph_import(Graph *graph, const Graph *from, int count, const NodeId *roots,
                         NodeId *copies, gslg_error *error);
