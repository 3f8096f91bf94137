#include "formula/algebra.h"

static NodeId square(Graph *g, NodeId a) {
  return times(g, a, a);
}

static NodeId negative(Graph *g, NodeId a) {
  return unary(g, OP_NEGATE, a);
}

/* 1 / sqrt(1 - a^2), factored to keep its accuracy near |a| = 1. */
static NodeId asin_slope(Graph *g, NodeId a) {
  return over(g, ONE, unary(g, OP_SQRT, times(g, minus(g, ONE, a), plus(g, ONE, a))));
}

/* 2 / sqrt(pi) exp(-a^2). */
static NodeId erf_slope(Graph *g, NodeId a) {
  return times(g, graph_constant(g, M_2_SQRTPI), unary(g, OP_EXP, negative(g, square(g, a))));
}

/* df/da, for f = op(a). */
static NodeId slope(Graph *g, Op op, NodeId f, NodeId a) {
  switch (op) {
  case OP_SQRT: return over(g, graph_constant(g, 0.5), f);
  case OP_EXP: return f;
  case OP_LOG: return over(g, ONE, a);
  case OP_SIN: return unary(g, OP_COS, a);
  case OP_COS: return negative(g, unary(g, OP_SIN, a));
  case OP_TAN: return plus(g, ONE, square(g, f));
  case OP_ASIN: return asin_slope(g, a);
  case OP_ACOS: return negative(g, asin_slope(g, a));
  case OP_ATAN: return over(g, ONE, plus(g, ONE, square(g, a)));
  case OP_SINH: return unary(g, OP_COSH, a);
  case OP_COSH: return unary(g, OP_SINH, a);
  case OP_TANH: return minus(g, ONE, square(g, f));
  case OP_ERF: return erf_slope(g, a);
  case OP_ERFC: return negative(g, erf_slope(g, a));
  default: return ZERO; /* comparisons, logic and floor are constant between their jumps */
  }
}

/* (a^b)' = b a^(b-1) a' + a^b log(a) b'. With b' absent the logarithm is too, so a may be < 0. */
static NodeId power_rule(Graph *g, NodeId f, NodeId a, NodeId b, NodeId da, NodeId db) {
  const NodeId by_base = times(g, b, binary(g, OP_POW, a, minus(g, b, ONE)));
  const NodeId by_exponent = times(g, f, unary(g, OP_LOG, a));
  return plus(g, times(g, by_base, da), times(g, by_exponent, db));
}

/* f', given the derivatives d of the nodes before it. */
static NodeId chain_rule(Graph *g, NodeId f, const NodeId *d) {
  const Node node = g->nodes[f];
  const NodeId a = node.operand[0], b = node.operand[1], c = node.operand[2];
  if (d[a] == ZERO && d[b] == ZERO && d[c] == ZERO)
    return ZERO;
  switch (node.op) {
  case OP_NEGATE: return negative(g, d[a]);
  case OP_ADD: return plus(g, d[a], d[b]);
  case OP_SUBTRACT: return minus(g, d[a], d[b]);
  case OP_MULTIPLY: return plus(g, times(g, d[a], b), times(g, a, d[b]));
  case OP_DIVIDE: return over(g, minus(g, d[a], times(g, f, d[b])), b);
  case OP_POW: return power_rule(g, f, a, b, d[a], d[b]);
  case OP_HYPOT: return over(g, plus(g, times(g, a, d[a]), times(g, b, d[b])), f);
  case OP_ATAN2:
    return over(g, minus(g, times(g, b, d[a]), times(g, a, d[b])),
                plus(g, square(g, a), square(g, b)));
  case OP_IF: return algebra_apply(g, OP_IF, a, d[b], d[c]);
  case OP_MIN: return algebra_apply(g, OP_IF, binary(g, OP_LESS_EQUAL, a, b), d[a], d[b]);
  case OP_MAX: return algebra_apply(g, OP_IF, binary(g, OP_LESS_EQUAL, b, a), d[a], d[b]);
  case OP_ABS: return algebra_apply(g, OP_IF, binary(g, OP_LESS, a, ZERO), negative(g, d[a]), d[a]);
  default: return times(g, slope(g, node.op, f, a), d[a]);
  }
}

gslg_status algebra_differentiate_along(Graph *graph, NodeId f, NodeId leaf, NodeId *derivative,
                                        gslg_error *error) {
  SCRATCH(scratch);
  bool *used;
  NodeId *d;
  CALLOCATE(&scratch, used, graph->count);
  CALLOCATE(&scratch, d, graph->count);
  graph_mark(graph, 1, &f, NULL, used);
  for (NodeId id = 0; id <= f; id++)
    if (used[id])
      d[id] = id == leaf ? ONE : chain_rule(graph, id, d);
  *derivative = d[f];
  return graph_check(graph, error);
}

gslg_status algebra_differentiate(Graph *graph, NodeId f, Op along, NodeId *derivative,
                                  gslg_error *error) {
  return algebra_differentiate_along(graph, f, variable(graph, along), derivative, error);
}

gslg_status algebra_is_affine(const Graph *graph, NodeId f, bool *is_affine, gslg_error *error) {
  SCRATCH(scratch);
  bool *affine;
  ALLOCATE(&scratch, affine, (size_t)f + 1);
  affine[ZERO] = true;
  for (NodeId id = 1; id <= f; id++) {
    const Node *node = &graph->nodes[id];
    const NodeId a = node->operand[0], b = node->operand[1];
    const bool plain_a = !(graph->nodes[a].depends & ON_SPECIES),
               plain_b = !(graph->nodes[b].depends & ON_SPECIES);
    const bool keeps = node->op == OP_SPECIES || node->op == OP_NEGATE || node->op == OP_ADD ||
                       node->op == OP_SUBTRACT ||
                       (node->op == OP_MULTIPLY && (plain_a || plain_b)) ||
                       (node->op == OP_DIVIDE && plain_b) || (node->op == OP_IF && plain_a);
    affine[id] = !(node->depends & ON_SPECIES) ||
                 (keeps && affine[a] && affine[b] && affine[node->operand[2]]);
  }
  *is_affine = affine[f];
  return GSLG_OK;
}
