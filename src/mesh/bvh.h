/* A bounding volume hierarchy over items that already follow a space-filling curve: each node
 * bounds BVH_FAN consecutive nodes of the level below, so the tree needs no links. */
#pragma once

#include "base/memory.h"
#include "base/team.h"
#include "mesh/box.h"

enum { BVH_FAN = 8, BVH_MAX_LEVELS = 11 };

/* The boxes of BVH_FAN siblings, relative to the tree's origin and scale. */
typedef struct {
  float low[3][BVH_FAN], high[3][BVH_FAN];
} BvhNode;

typedef struct {
  int levels;                     /* 0 for no items */
  BvhNode *level[BVH_MAX_LEVELS]; /* level 0 holds the items' boxes, the last level one node */
  double origin[3], scale;
} Bvh;

typedef Box BoxOfItem(const void *context, Index item);

/* `bounds` holds every item. */
gslg_status bvh_build(Pool *pool, Index count, BoxOfItem *box_of, const void *context, Box bounds,
                      Team team, Bvh *bvh, gslg_error *error);

/* An iteration, in ascending order, over the items whose boxes meet a box. */
typedef struct {
  const Bvh *bvh;
  float low[3], high[3];
  int level;
  Index node[BVH_MAX_LEVELS];
  unsigned pending[BVH_MAX_LEVELS]; /* children of each node that are still to be visited */
} BvhQuery;

void bvh_query(const Bvh *bvh, const Box *box, BvhQuery *query);

/* The next item, or -1. */
Index bvh_next(BvhQuery *query);
