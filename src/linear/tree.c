#include "linear/tree.h"

#include "base/sort.h"
#include "linear/dissection.h"
#include "linear/product.h"

static Index count_children(const Tree *tree, const Node *node) {
  Index count = 0;
  for (Index c = node->child; c != NO_NODE; c = tree->node[c].sibling)
    count++;
  return count;
}

/* Nobody waits: whoever visits a node's last child goes on with the node. Each thread has its own
 * stretch of the leaves, so it goes depth first, and holds few of their results at a time. */
void tree_climb(const Tree *tree, NodeWork *visit, void *context, Outcome *outcome) {
#pragma omp for schedule(static)
  for (Index k = 0; k < tree->count; k++)
    tree->waiting[k] = count_children(tree, &tree->node[k]);
#pragma omp for schedule(static)
  for (Index leaf = 0; leaf < tree->leaves; leaf++)
    for (Index k = tree->leaf[leaf];;) {
      gslg_error cause;
      const gslg_status status = visit(context, k, &cause);
      outcome_record(outcome, k, status, &cause);
      k = tree->node[k].parent;
      if (status != GSLG_OK || k == NO_NODE ||
          __atomic_sub_fetch(&tree->waiting[k], 1, __ATOMIC_ACQ_REL) > 0)
        break;
    }
}

/* Counts the later places that the node's columns and children touch, with repeats, and lists them
 * if there is a list. */
static Offset list_couplings(const Tree *tree, const Node *node, Index *list) {
  const Sparse *a = tree->a;
  const Index end = node->first + node->columns;
  Offset count = 0;
  for (Index j = node->first; j < end; j++)
    for (Offset e = a->start[tree->order[j]]; e < a->start[tree->order[j] + 1]; e++) {
      if (list)
        list[count] = tree->place[a->column[e]];
      count += !list || list[count] >= end;
    }
  for (Index c = node->child; c != NO_NODE; c = tree->node[c].sibling)
    for (Index r = 0; r < tree->node[c].rows; r++) {
      if (list)
        list[count] = tree->node[c].row[r];
      count += !list || list[count] >= end;
    }
  return count;
}

static gslg_status find_rows(void *context, Index k, gslg_error *error) {
  SCRATCH(scratch);
  const Tree *tree = context;
  Node *node = &tree->node[k];
  Index *list;
  ALLOCATE(&scratch, list, list_couplings(tree, node, NULL));
  node->rows = (Index)sort_distinct(list_couplings(tree, node, list), list);
  ALLOCATE(&node->pool, node->row, node->rows);
  for (Index r = 0; r < node->rows; r++)
    node->row[r] = list[r];
  return GSLG_OK;
}

/* Until they are adopted, nodes are siblings of the roots before them. */
static void link_nodes(Tree *tree) {
  const Index *span = tree->span;
  Index k = 0, roots = NO_NODE;
  for (Index first = 0, end = 1; first < tree->a->rows; first = end++, k++) {
    while (end < tree->a->rows && span[end] < 0)
      end++;
    Node *node = &tree->node[k];
    *node = (Node){.first = first, .columns = end - first, .parent = NO_NODE, .child = NO_NODE};
    while (roots != NO_NODE && tree->node[roots].first >= span[first]) {
      const Index child = roots;
      roots = tree->node[child].sibling;
      tree->node[child].parent = k;
      tree->node[child].sibling = node->child;
      node->child = child;
    }
    node->sibling = roots;
    roots = k;
    if (node->child == NO_NODE)
      tree->leaf[tree->leaves++] = k;
  }
  tree->count = k;
}

gslg_status tree_build(const Sparse *a, const double *const coordinate[3], Team team, Tree *tree,
                       gslg_error *error) {
  const int threads = product_threads(a, 1, team);
  Index count = 0;
  *tree = (Tree){.a = a};
  ALLOCATE(&tree->pool, tree->span, a->rows);
  ALLOCATE(&tree->pool, tree->order, a->rows);
  ALLOCATE(&tree->pool, tree->place, a->rows);
  TRY(dissection_order(a, coordinate, team, tree->order, tree->span, error));
#pragma omp parallel for num_threads(threads) schedule(static) reduction(+ : count)
  for (Index j = 0; j < a->rows; j++) {
    tree->place[tree->order[j]] = j;
    count += tree->span[j] >= 0;
  }
  ALLOCATE(&tree->pool, tree->node, count);
  ALLOCATE(&tree->pool, tree->leaf, count);
  ALLOCATE(&tree->pool, tree->waiting, count);
  link_nodes(tree);
  Outcome outcome = {0};
#pragma omp parallel num_threads(threads)
  tree_climb(tree, find_rows, tree, &outcome);
  return outcome_report(&outcome, error);
}

void tree_clear(Tree *tree) {
  for (Index k = 0; k < tree->count; k++)
    pool_clear(&tree->node[k].pool);
  pool_clear(&tree->pool);
  *tree = (Tree){0};
}
