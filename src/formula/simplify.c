#include "formula/algebra.h"

/* a^n by products errs by less than n/2 units in the last place. */
enum { MAX_PRODUCT_POWER = 16, NO_RULE = -1 };

static NodeId integer_power(Graph *graph, NodeId a, int n) {
  if (n < 0)
    return binary(graph, OP_DIVIDE, ONE, integer_power(graph, a, -n));
  if (n < 2)
    return n == 0 ? ONE : a;
  const NodeId even = integer_power(graph, binary(graph, OP_MULTIPLY, a, a), n / 2);
  return n % 2 ? binary(graph, OP_MULTIPLY, even, a) : even;
}

static NodeId simplify_power(Graph *graph, NodeId a, NodeId b) {
  const double n = graph->nodes[b].value;
  if (graph->nodes[b].op != OP_CONSTANT)
    return NO_RULE;
  if (n == 0.5)
    return unary(graph, OP_SQRT, a);
  return fabs(n) <= MAX_PRODUCT_POWER && n == floor(n) ? integer_power(graph, a, (int)n) : NO_RULE;
}

/* Nested hypots are left alone: expanding them all would recurse without bound. */
static NodeId plain_square(Graph *graph, NodeId a) {
  if (graph->nodes[a].op == OP_HYPOT)
    return graph_insert(graph, (Node){.op = OP_MULTIPLY, .operand = {a, a}});
  return binary(graph, OP_MULTIPLY, a, a);
}

/* Without its root, the square of a radius has derivatives at the centre too. */
static NodeId simplify_square(Graph *graph, NodeId root) {
  const Node node = graph->nodes[root];
  const NodeId a = node.operand[0], b = node.operand[1];
  if (node.op == OP_HYPOT)
    return plus(graph, plain_square(graph, a), plain_square(graph, b));
  return node.op == OP_SQRT && graph->nodes[a].nonnegative ? a : NO_RULE;
}

static NodeId simplify_product(Graph *graph, NodeId a, NodeId b) {
  if (a == ONE || b == ONE)
    return a == ONE ? b : a;
  return a == b ? simplify_square(graph, a) : NO_RULE;
}

/* Only a power of two has an exact reciprocal. */
static NodeId simplify_quotient(Graph *graph, NodeId a, NodeId b) {
  const double divisor = graph->nodes[b].value;
  int exponent;
  if (graph->nodes[b].op != OP_CONSTANT || fabs(frexp(divisor, &exponent)) != 0.5 ||
      !isnormal(1 / divisor))
    return NO_RULE;
  return binary(graph, OP_MULTIPLY, a, graph_constant(graph, 1 / divisor));
}

static NodeId simplify_choice(const Graph *graph, NodeId condition, NodeId yes, NodeId no) {
  if (graph->nodes[condition].op == OP_CONSTANT)
    return graph_equals(graph, condition, 0) ? no : yes;
  return yes == no ? yes : NO_RULE;
}

static NodeId simplify(Graph *graph, Op op, NodeId a, NodeId b, NodeId c) {
  const bool a_is_zero = graph_equals(graph, a, 0), b_is_zero = graph_equals(graph, b, 0);
  switch (op) {
  case OP_NEGATE: return graph->nodes[a].op == OP_NEGATE ? graph->nodes[a].operand[0] : NO_RULE;
  case OP_ADD: return a_is_zero ? b : b_is_zero ? a : NO_RULE;
  case OP_SUBTRACT: return b_is_zero ? a : NO_RULE;
  case OP_MULTIPLY: return simplify_product(graph, a, b);
  case OP_DIVIDE: return simplify_quotient(graph, a, b);
  case OP_POW: return simplify_power(graph, a, b);
  case OP_IF: return simplify_choice(graph, a, b, c);
  default: return NO_RULE;
  }
}

NodeId algebra_apply(Graph *graph, Op op, NodeId a, NodeId b, NodeId c) {
  const Node *nodes = graph->nodes;
  if (!(nodes[a].depends | nodes[b].depends | nodes[c].depends))
    return graph_constant(graph,
                          operation_apply(op, nodes[a].value, nodes[b].value, nodes[c].value));
  const NodeId simpler = simplify(graph, op, a, b, c);
  if (simpler != NO_RULE)
    return simpler;
  const bool swap = (op == OP_ADD || op == OP_MULTIPLY) && b < a;
  return graph_insert(graph, (Node){.op = op, .operand = {swap ? b : a, swap ? a : b, c}});
}
