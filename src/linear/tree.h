/* The tree of a nested dissection, with the pattern that it gives to L in A = L L^T.
 *
 * Unknowns are counted here by their places in the order of elimination. A node has consecutive
 * places as its columns: those of a separator or, in a leaf, of a whole subtree of the dissection.
 */
#pragma once

#include "linear/sparse.h"

enum { NO_NODE = -1 };

typedef struct {
  Pool pool;
  Index first, columns;
  Index parent, child, sibling; /* the first child, and the parent's next */
  Index rows;
  Index *row; /* the later places that elimination couples to its columns, ascending */
} Node;

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  const Sparse *a;
  Index *order, *place; /* the unknown at each place, and the reverse */
  Index *span;          /* see dissection_order */
  Index count, leaves;
  Node *node; /* children before their parents */
  Index *leaf;
  Index *waiting; /* for each node, its children that a climb has yet to visit */
} Tree;

/* `coordinate` is as for dissection_order. Whether it fails or not, tree_clear must follow. */
gslg_status tree_build(const Sparse *a, const double *const coordinate[3], Team team, Tree *tree,
                       gslg_error *error);

typedef gslg_status NodeWork(void *context, Index node, gslg_error *error);

/* Visits every node after its children, unless one of them fails. All threads of a parallel region
 * call this; those that run out of nodes take the tasks that a visit creates. */
void tree_climb(const Tree *tree, NodeWork *visit, void *context, Outcome *outcome);

void tree_clear(Tree *tree);

/* A node's members are its columns, and then its rows. */
static inline Index node_size(const Node *node) {
  return node->columns + node->rows;
}

static inline Index node_place(const Node *node, Index member) {
  return member < node->columns ? node->first + member : node->row[member - node->columns];
}

/* The member at a place that is not before the node; -1 if there is none. */
static inline Index node_member(const Node *node, Index place) {
  if (place < node->first + node->columns)
    return place - node->first;
  Index r = 0;
  for (Index left = node->rows; left > 1; left -= left / 2)
    r += node->row[r + left / 2] <= place ? left / 2 : 0;
  return node->rows > 0 && node->row[r] == place ? node->columns + r : -1;
}
