/* Separation of variables.
 *
 * Regrouping a product changes it by a few roundings. Regrouping a sum changes it by roundings of
 * its terms, which is harmless where those are rounded products already. A difference such as x - t
 * may be exact though small, so it is never taken apart. */
#include "formula/algebra.h"

enum { MAX_TERMS = 6, MAX_NODES_PER_NODE = 16 * MAX_TERMS };

/* scale * time(t) * space(x). The constant stands apart so that like terms have equal `time`. */
typedef struct {
  NodeId scale, time, space;
} Term;

/* Has no terms if the expression is not of this form. */
typedef struct {
  int count;
  Term terms[MAX_TERMS];
} Sum;

static NodeId product(Graph *g, NodeId a, NodeId b) {
  return binary(g, OP_MULTIPLY, a, b);
}

static bool is_mixed(const Node *node) {
  return (node->depends & ON_SPECIES) || node->depends == (ON_SPACE | ON_TIME);
}

/* A node of t alone, or free of t, as one term. */
static Term pure_term(Graph *g, NodeId id, const Sum *sums) {
  const Node node = g->nodes[id];
  if (node.depends != ON_TIME)
    return node.depends ? (Term){ONE, ONE, id} : (Term){id, ONE, ONE};
  const Term a = sums[node.operand[0]].terms[0], b = sums[node.operand[1]].terms[0];
  if (node.op == OP_NEGATE)
    return (Term){unary(g, OP_NEGATE, a.scale), a.time, ONE};
  if (node.op == OP_MULTIPLY)
    return (Term){product(g, a.scale, b.scale), product(g, a.time, b.time), ONE};
  return (Term){ONE, id, ONE};
}

static Sum scaled(Graph *g, Sum sum, Term factor) {
  for (Term *term = sum.terms; term < sum.terms + sum.count; term++) {
    term->scale = product(g, term->scale, factor.scale);
    term->time = product(g, term->time, factor.time);
    term->space = product(g, term->space, factor.space);
  }
  return sum;
}

static Sum negated(Graph *g, Sum sum) {
  return scaled(g, sum, (Term){graph_constant(g, -1), ONE, ONE});
}

static Sum added(Graph *g, Sum sum, Sum other) {
  for (const Term *term = other.terms; term < other.terms + other.count; term++) {
    Term *like = sum.terms;
    while (like < sum.terms + sum.count && like->time != term->time)
      like++;
    if (like < sum.terms + sum.count) {
      const NodeId first = product(g, like->scale, like->space);
      *like = (Term){ONE, term->time, plus(g, first, product(g, term->scale, term->space))};
    } else if (sum.count < MAX_TERMS) {
      sum.terms[sum.count++] = *term;
    } else {
      return (Sum){0};
    }
  }
  return sum;
}

static Sum mixed_sum(Graph *g, const Node *node, const Sum *sums) {
  const NodeId first = node->operand[0], second = node->operand[1];
  const Sum a = sums[first], b = sums[second], none = {0};
  const bool rounded = is_mixed(&g->nodes[first]) || is_mixed(&g->nodes[second]);
  if (a.count == 0 || b.count == 0)
    return none;
  switch (node->op) {
  case OP_NEGATE: return negated(g, a);
  case OP_ADD: return rounded ? added(g, a, b) : none;
  case OP_SUBTRACT: return rounded ? added(g, a, negated(g, b)) : none;
  case OP_MULTIPLY:
    if (a.count == 1)
      return scaled(g, b, a.terms[0]);
    return b.count == 1 ? scaled(g, a, b.terms[0]) : none;
  default: return none;
  }
}

static NodeId node_of(Graph *g, const Sum *sum) {
  NodeId total = ZERO;
  for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
    total = plus(g, total, product(g, product(g, term->scale, term->time), term->space));
  return total;
}

/* Sets sums[id] and returns the node that replaces `id`, given both for the nodes before it. */
static NodeId separate(Graph *g, NodeId id, Sum *sums, const NodeId *replacement) {
  const Node node = g->nodes[id];
  if (node.op == OP_SPECIES || node.op == OP_SERIES)
    return id;
  if (!is_mixed(&node)) {
    sums[id] = (Sum){1, {pure_term(g, id, sums)}};
    return id;
  }
  sums[id] = mixed_sum(g, &node, sums);
  if (sums[id].count > 0)
    return node_of(g, &sums[id]);
  return algebra_apply(g, node.op, replacement[node.operand[0]], replacement[node.operand[1]],
                       replacement[node.operand[2]]);
}

gslg_status algebra_separate(Graph *graph, int count, NodeId *roots, gslg_error *error) {
  const NodeId nodes = graph->count;
  if (nodes > MAX_NODES / MAX_NODES_PER_NODE)
    return GSLG_OK; /* an optimisation must not be what fills the graph */
  SCRATCH(scratch);
  Sum *sums;
  NodeId *replacement;
  CALLOCATE(&scratch, sums, nodes);
  ALLOCATE(&scratch, replacement, nodes);
  for (NodeId id = 0; id < nodes; id++)
    replacement[id] = separate(graph, id, sums, replacement);
  for (int k = 0; k < count; k++)
    roots[k] = replacement[roots[k]];
  return graph_check(graph, error);
}
