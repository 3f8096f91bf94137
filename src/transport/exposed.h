/* Cells that the boundary affects: the tree finds their sources, and what they lack is spilled. */
#pragma once

#include "transport/sweep.h"

enum { FOLLOWED_NODES = 256 };

/* Nodes whose tracks a worker has followed in the patch at hand, by their unknown's low bits. The
 * cells round a node share its track. Empty when zeroed. */
typedef struct {
  struct FollowedNode {
    DofIndex after; /* one more than the unknown */
    Index sample;   /* in the worker's spill */
  } node[FOLLOWED_NODES];
} Followed;

/* Whether the track of one of its vertices may pass a wall in a domain that is not convex. */
static inline bool exposed_by_track(const Sweep *sweep, CellIndex cell) {
  const Mesh *mesh = sweep->space->mesh;
  bool leaves = false;
  for (int c = 0; sweep->leaves && c <= mesh->dimension; c++)
    leaves |= sweep->leaves[mesh_cell(mesh, cell)[c]];
  return leaves;
}

gslg_status exposed_carry(const Sweep *sweep, Worker *worker, Followed *followed, CellIndex cell,
                          gslg_error *error);
