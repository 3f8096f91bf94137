/* CHOLMOD's factor seen as pieces of bounded size, and each piece as panels without padding. */
#pragma once

#include "linear/factor.h"
#include "linear/supernodal.h"

/* A rectangle of one supernode; its columns and rows are counted within the supernode. Unless it is
 * a tile, its rows start with its own columns. A piece's tiles follow it in the list. */
typedef struct {
  Index node;
  Index first_column, end_column;
  Index first_row, end_row;
  bool is_tile;
  Extent size; /* of its panels */
} Piece;

typedef struct {
  const Supernodal *l;
  double negligible; /* see `pieces_cut` */
  double *diagonal;  /* of L */
  Offset grain;      /* the entries in a piece or a task of a good size */
  Index count;
  Piece *piece; /* children before their parents in the elimination tree */
} Pieces;

/* Columns of a piece that make one panel. */
typedef struct {
  Supernode node;
  Index column; /* the first, counted within the supernode */
  int width;
  Index first_row, end_row; /* below its triangle, counted within the supernode */
  double smallest, largest; /* on its diagonal */
} Strip;

/* Panels leave out L_ij where |L_ij| <= negligible min(L_jj, L_ii^2 / L_jj). The arrays come from
 * `pool`. Fails if the diagonal is not finite. */
gslg_status pieces_cut(const Supernodal *l, double negligible, Team team, Pool *pool,
                       Pieces *pieces, gslg_error *error);

/* The piece's panel that starts at `column`. */
Strip pieces_strip(const Pieces *pieces, const Piece *piece, Index column);

/* Writes the strip's entries in row `r` into `entry`, negligible ones as zero. False if all are. */
static inline bool pieces_read_row(const Pieces *pieces, const Strip *strip, Index r,
                                   double entry[PANEL_WIDTH]) {
  const double own = pieces->diagonal[strip->node.row[r]];
  const double limit = pieces->negligible * MIN(strip->smallest, own * (own / strip->largest));
  const double *value = strip->node.value + (Offset)strip->column * strip->node.rows + r;
  bool any = false;
  for (int j = 0; j < strip->width; j++, value += strip->node.rows) {
    const bool matters = __builtin_fabs(*value) > limit;
    entry[j] = matters ? *value : 0;
    any |= matters;
  }
  return any;
}
