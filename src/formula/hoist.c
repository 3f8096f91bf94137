#include "formula/hoist.h"

#include <stdlib.h>

/* Reading an array from main memory takes about as long as this many vector additions. */
enum { RECALL_COST = 8, HIGHEST_COST = 1 << 20 };

typedef struct {
  NodeId node;
  int saving;
} Candidate;

/* The only varying operand of a cheap node, as s is of -s, 2*s and s*s; ZERO if there is none. */
static NodeId core_of(const Graph *graph, const Node *node) {
  NodeId core = ZERO;
  for (int k = 0; k < operations[node->op].arity; k++) {
    const NodeId operand = node->operand[k];
    if (!graph->nodes[operand].depends || operand == core)
      continue;
    if (core != ZERO)
      return ZERO;
    core = operand;
  }
  return operations[node->op].cost == 1 ? core : ZERO;
}

/* Sets `wanted` for the nodes of space alone that the rest of the formula reads. A core stands in
 * for its cheap variants, which then share one array. */
static void mark_frontier(const Graph *graph, int count, const NodeId *roots, bool *wanted) {
  for (int k = 0; k < count; k++)
    wanted[roots[k]] = true;
  for (NodeId id = graph->count - 1; id >= 0; id--) {
    const Node *node = &graph->nodes[id];
    if (!wanted[id] || (node->depends == ON_SPACE && core_of(graph, node) == ZERO))
      continue;
    wanted[id] = false;
    for (int k = 0; k < operations[node->op].arity; k++)
      wanted[node->operand[k]] = true;
  }
}

static int by_falling_saving(const void *first, const void *second) {
  const Candidate *a = first, *b = second;
  return a->saving != b->saving ? b->saving - a->saving : a->node - b->node;
}

gslg_status hoist_choose(const Graph *graph, int count, const NodeId *roots, int most, NodeId *kept,
                         int *kept_count, gslg_error *error) {
  SCRATCH(scratch);
  bool *wanted;
  int *cost; /* of computing a node from the coordinates and the candidates before it */
  Candidate *candidates;
  CALLOCATE(&scratch, wanted, graph->count);
  CALLOCATE(&scratch, cost, graph->count);
  ALLOCATE(&scratch, candidates, graph->count);
  mark_frontier(graph, count, roots, wanted);
  int found = 0;
  for (NodeId id = 0; id < graph->count; id++) {
    const Node *node = &graph->nodes[id];
    int total = operations[node->op].cost;
    for (int k = 0; k < operations[node->op].arity; k++)
      total += cost[node->operand[k]];
    if (wanted[id] && total >= RECALL_COST)
      candidates[found++] = (Candidate){id, total};
    else
      cost[id] = MIN(total, HIGHEST_COST);
  }
  qsort(candidates, found, sizeof *candidates, by_falling_saving);
  *kept_count = MIN(found, most);
  for (int k = 0; k < *kept_count; k++)
    kept[k] = candidates[k].node;
  return GSLG_OK;
}
