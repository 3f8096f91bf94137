#include "mesh/bvh.h"

#include <float.h>

/* Rounding to the nearest float is monotonic, so boxes that meet still meet after it. */
static float to_tree(const Bvh *bvh, int axis, double x) {
  const double scaled = (x - bvh->origin[axis]) * bvh->scale;
  return (float)MAX(-2, MIN(scaled, 2));
}

static void bound_item(const Bvh *bvh, const Box *box, BvhNode *node, int child) {
  for (int k = 0; k < 3; k++) {
    node->low[k][child] = box ? to_tree(bvh, k, box->low[k]) : FLT_MAX;
    node->high[k][child] = box ? to_tree(bvh, k, box->high[k]) : -FLT_MAX;
  }
}

static void bound_node(const BvhNode *below, BvhNode *node, int child) {
  for (int k = 0; k < 3; k++) {
    float low = FLT_MAX, high = -FLT_MAX;
    for (int c = 0; below && c < BVH_FAN; c++) {
      low = MIN(low, below->low[k][c]);
      high = MAX(high, below->high[k][c]);
    }
    node->low[k][child] = low;
    node->high[k][child] = high;
  }
}

gslg_status bvh_build(Pool *pool, Index count, BoxOfItem *box_of, const void *context, Box bounds,
                      Team team, Bvh *bvh, gslg_error *error) {
  *bvh = (Bvh){.origin = {bounds.low[0], bounds.low[1], bounds.low[2]},
               .scale = 1 / box_width(&bounds)};
  while (count > 1 || (count == 1 && bvh->levels == 0)) {
    const Index nodes = (count + BVH_FAN - 1) / BVH_FAN;
    const BvhNode *below = bvh->levels > 0 ? bvh->level[bvh->levels - 1] : NULL;
    BvhNode *level;
    ALLOCATE(pool, level, nodes);
#pragma omp parallel for num_threads(team_size(team, count)) schedule(static)
    for (Index i = 0; i < nodes * BVH_FAN; i++) {
      if (below) {
        bound_node(i < count ? &below[i] : NULL, &level[i / BVH_FAN], i % BVH_FAN);
      } else {
        const Box box = box_of(context, MIN(i, count - 1));
        bound_item(bvh, i < count ? &box : NULL, &level[i / BVH_FAN], i % BVH_FAN);
      }
    }
    bvh->level[bvh->levels++] = level;
    count = nodes;
  }
  return GSLG_OK;
}

/* Four children at a time: every processor that we build for has vectors of that size. */
typedef float Floats __attribute__((vector_size(16), may_alias));
typedef int32_t Flags __attribute__((vector_size(16)));

static unsigned children_met(const BvhQuery *query, const BvhNode *node) {
  Flags bits = {0};
  UNROLLED_FOR (int first = 0; first < BVH_FAN; first += 4) {
    Flags met = (Flags){1, 2, 4, 8} << first;
    UNROLLED_FOR (int k = 0; k < 3; k++)
      met &= (*(const Floats *)&node->low[k][first] <= query->high[k]) &
             (*(const Floats *)&node->high[k][first] >= query->low[k]);
    bits |= met;
  }
  return bits[0] | bits[1] | bits[2] | bits[3];
}

void bvh_query(const Bvh *bvh, const Box *box, BvhQuery *query) {
  query->bvh = bvh;
  query->level = 0;
  if (bvh->levels == 0)
    return;
  for (int k = 0; k < 3; k++) {
    query->low[k] = to_tree(bvh, k, box->low[k]);
    query->high[k] = to_tree(bvh, k, box->high[k]);
  }
  const int top = query->level = bvh->levels - 1;
  query->node[top] = 0;
  query->pending[top] = children_met(query, bvh->level[top]);
}

Index bvh_next(BvhQuery *query) {
  const Bvh *bvh = query->bvh;
  for (int level = query->level; level < bvh->levels;) {
    const unsigned pending = query->pending[level];
    if (!pending) {
      level++;
      continue;
    }
    const Index child = query->node[level] * BVH_FAN + __builtin_ctz(pending);
    query->pending[level] = pending & (pending - 1);
    if (level == 0) {
      query->level = 0;
      return child;
    }
    query->node[--level] = child;
    query->pending[level] = children_met(query, &bvh->level[level][child]);
  }
  query->level = bvh->levels;
  return -1;
}
