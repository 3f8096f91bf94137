#include "formula/graph.h"

#include "base/hash.h"

enum { FIRST_CAPACITY = 32 };

static NodeId *bucket_of(const Graph *graph, const Node *node) {
  uint64_t hash = hash_number(hash_word(0, node->op), node->value);
  for (int k = 0; k < MAX_ARITY; k++)
    hash = hash_word(hash, (uint64_t)node->operand[k]);
  return &graph->buckets[hash_word(hash, 0) % (uint64_t)graph->capacity];
}

static void link_node(Graph *graph, NodeId id) {
  NodeId *bucket = bucket_of(graph, &graph->nodes[id]);
  graph->nodes[id].next = *bucket;
  *bucket = id;
}

static gslg_status resize(Graph *graph, NodeId capacity, gslg_error *error) {
  RESIZE(&graph->pool, graph->nodes, capacity);
  RESIZE(&graph->pool, graph->buckets, capacity);
  graph->capacity = capacity;
  for (NodeId k = 0; k < capacity; k++)
    graph->buckets[k] = -1;
  for (NodeId id = 0; id < graph->count; id++)
    link_node(graph, id);
  return GSLG_OK;
}

gslg_status graph_start(Graph *graph, gslg_error *error) {
  TRY(resize(graph, FIRST_CAPACITY, error));
  graph_constant(graph, 0);
  graph_constant(graph, 1);
  return GSLG_OK;
}

gslg_status graph_copy(Graph *graph, const Graph *original, gslg_error *error) {
  ALLOCATE(&graph->pool, graph->nodes, original->capacity);
  ALLOCATE(&graph->pool, graph->buckets, original->capacity);
  graph->count = original->count;
  graph->capacity = original->capacity;
  memcpy(graph->nodes, original->nodes, graph->count * sizeof(Node));
  memcpy(graph->buckets, original->buckets, graph->capacity * sizeof(NodeId));
  return GSLG_OK;
}

void graph_clear(Graph *graph) {
  pool_clear(&graph->pool);
}

gslg_status graph_check(const Graph *graph, gslg_error *error) {
  if (graph->status == GSLG_NO_MEMORY)
    return FAIL(GSLG_NO_MEMORY, "out of memory: could not store a formula");
  if (graph->status != GSLG_OK)
    return FAIL(GSLG_BAD_INPUT,
                "the formula, with the definitions before it, has more than %d operations",
                MAX_NODES);
  return GSLG_OK;
}

void graph_rewind(Graph *graph, NodeId count) {
  while (graph->count > count) {
    const Node *newest = &graph->nodes[--graph->count];
    *bucket_of(graph, newest) = newest->next;
  }
  graph->status = GSLG_OK;
}

static uint64_t bits_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static bool is_same(const Node *a, const Node *b) {
  return a->op == b->op && memcmp(a->operand, b->operand, sizeof a->operand) == 0 &&
         bits_of(a->value) == bits_of(b->value);
}

static uint8_t dependence_of(const Graph *graph, const Node *node) {
  switch (node->op) {
  case OP_X:
  case OP_Y:
  case OP_Z:
  case OP_FIELD: return ON_SPACE;
  case OP_SERIES: return ON_SPACE | ON_TIME;
  case OP_T:
  case OP_SIGNAL: return ON_TIME;
  case OP_SPECIES: return ON_SPECIES;
  default: break;
  }
  uint8_t depends = 0;
  for (int k = 0; k < operations[node->op].arity; k++)
    depends |= graph->nodes[node->operand[k]].depends;
  return depends;
}

static bool is_nonnegative(const Graph *graph, const Node *node) {
  const Node *a = &graph->nodes[node->operand[0]], *b = &graph->nodes[node->operand[1]];
  switch (node->op) {
  case OP_CONSTANT: return node->value >= 0;
  case OP_MULTIPLY: return a == b || (a->nonnegative && b->nonnegative);
  case OP_ADD:
  case OP_DIVIDE: return a->nonnegative && b->nonnegative;
  default: return false;
  }
}

NodeId graph_insert(Graph *graph, Node node) {
  for (NodeId id = *bucket_of(graph, &node); id >= 0; id = graph->nodes[id].next)
    if (is_same(&graph->nodes[id], &node))
      return id;
  if (graph->status == GSLG_OK && graph->count == graph->capacity)
    graph->status = graph->count == MAX_NODES
                        ? GSLG_BAD_INPUT
                        : resize(graph, MIN(4 * graph->capacity, MAX_NODES), NULL);
  if (graph->status != GSLG_OK)
    return ZERO;
  node.depends = dependence_of(graph, &node);
  node.nonnegative = is_nonnegative(graph, &node);
  graph->nodes[graph->count] = node;
  link_node(graph, graph->count);
  return graph->count++;
}

void graph_mark(const Graph *graph, int count, const NodeId *roots, const bool *given, bool *used) {
  for (int k = 0; k < count; k++)
    used[roots[k]] = true;
  for (NodeId id = graph->count - 1; id >= 0; id--) {
    const Node *node = &graph->nodes[id];
    if (used[id] && !(given && given[id]))
      for (int k = 0; k < operations[node->op].arity; k++)
        used[node->operand[k]] = true;
  }
}

gslg_status graph_import(Graph *graph, const Graph *from, int count, const NodeId *roots,
                         NodeId *copies, gslg_error *error) {
  SCRATCH(scratch);
  bool *used;
  NodeId *copy;
  CALLOCATE(&scratch, used, from->count);
  CALLOCATE(&scratch, copy, from->count);
  graph_mark(from, count, roots, NULL, used);
  for (NodeId id = 0; id < from->count; id++) {
    if (!used[id])
      continue;
    Node node = from->nodes[id];
    for (int k = 0; k < MAX_ARITY; k++)
      node.operand[k] = copy[node.operand[k]];
    copy[id] = graph_insert(graph, node);
  }
  for (int k = 0; k < count; k++)
    copies[k] = copy[roots[k]];
  return graph_check(graph, error);
}
