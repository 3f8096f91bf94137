/* From columns of L, while they are in the cache, to the panels of one task. */
#pragma once

#include "base/slab.h"
#include "linear/blas.h"
#include "linear/schedule.h"

/* An eighth of the unit round-off. An entry that is left out for this bound changes L L^T by less
 * than the rounding of the factorisation does. */
#define PACK_NEGLIGIBLE 0x1p-56

/* Up to PANEL_WIDTH columns, and the rows below them. Both are named by their keys: the piece's
 * columns have the keys from 0, and its rows those that follow. */
typedef struct {
  int width;
  Index rows;
  const Index *column, *row;
  Dense triangle, below;
} Strip;

/* One thread's work space. It is zeroed but for the first five members, and its pool is cleared
 * after use. */
typedef struct {
  const Tree *tree;
  const Schedule *schedule;
  Factor *factor;
  Slab *slab;        /* for the panels */
  double negligible; /* leaves out rows where all |L_ij| <= negligible min(L_jj, A_ii / L_jj) */
  Pool pool;
  const Node *node;
  const Piece *piece;
  struct Line *line; /* by key */
  struct Draft *draft;
  Index *row;
  double *value;
  Extent size, capacity; /* of the last three */
  Offset line_capacity;
} Packer;

gslg_status packer_begin(Packer *packer, const Node *node, const Piece *piece, gslg_error *error);

/* Strips come in the order of elimination. Fails if their diagonal is not finite. */
gslg_status packer_add(Packer *packer, const Strip *strip, gslg_error *error);

/* Writes the task's panels, and its slots' homes. For now, the home of a ghost is a place. */
gslg_status packer_end(Packer *packer, gslg_error *error);
