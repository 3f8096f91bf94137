/* Disjoint sets of indices, as a forest in which parent[i] == i marks a root. */
#pragma once

#include "base/index.h"

/* The smallest index in the set of `i`. */
static inline Index sets_find(Index *parent, Index i) {
  while (parent[i] != i)
    i = parent[i] = parent[parent[i]];
  return i;
}

static inline void sets_join(Index *parent, Index a, Index b) {
  a = sets_find(parent, a);
  b = sets_find(parent, b);
  parent[MAX(a, b)] = MIN(a, b);
}
