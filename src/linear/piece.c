#include "linear/piece.h"

#include <math.h>

/* About TASKS tasks keep 64 cores busy. Smaller ones than MIN_GRAIN entries spend too much on their
 * ghosts; larger ones than MAX_GRAIN push their slots out of the cache. */
enum { TASKS = 1024, MIN_GRAIN = 1 << 14, MAX_GRAIN = 1 << 17 };

/* The fixed cost of a panel, in bytes that could be streamed in that time. */
enum { PANEL_COST = 32 };

/* Whether column j should join the `width` columns before it: if it is the parent of the last, its
 * rows include theirs, and the zeros that they gain must cost less than a panel of its own. */
static bool joins_panel(const Pieces *pieces, const Supernode *node, Index j, int width) {
  if (node->value[(Offset)(j - 1) * node->rows + j] == 0)
    return false;
  const Offset shared = supernodal_below(pieces->l, node->first + j - 1) - 1;
  const Offset zeros = width * (supernodal_below(pieces->l, node->first + j) - shared);
  return zeros * sizeof(double) <= shared * sizeof(Index) + PANEL_COST;
}

Strip pieces_strip(const Pieces *pieces, const Piece *piece, Index column) {
  Strip strip = {supernodal_node(pieces->l, piece->node), column, .smallest = INFINITY};
  Index j = column;
  do {
    const double diagonal = pieces->diagonal[strip.node.first + j];
    strip.smallest = MIN(strip.smallest, diagonal);
    strip.largest = MAX(strip.largest, diagonal);
    strip.width = ++j - column;
  } while (j < piece->end_column && strip.width < PANEL_WIDTH &&
           joins_panel(pieces, &strip.node, j, strip.width));
  strip.first_row = MAX(piece->first_row, j);
  strip.end_row = piece->end_row;
  return strip;
}

static Extent measure(const Pieces *pieces, const Piece *piece) {
  Extent size = {0};
  for (Index column = piece->first_column; column < piece->end_column;) {
    const Strip strip = pieces_strip(pieces, piece, column);
    Offset rows = 0;
    double entry[PANEL_WIDTH];
    for (Index r = strip.first_row; r < strip.end_row; r++)
      rows += pieces_read_row(pieces, &strip, r, entry);
    size.panel++;
    size.row += rows;
    size.value += rows * strip.width + (piece->is_tile ? 0 : strip.width * (strip.width + 1) / 2);
    column += strip.width;
  }
  return size;
}

/* Only counts the piece while there is no list. */
static void add_piece(Pieces *pieces, Piece piece) {
  if (pieces->piece)
    pieces->piece[pieces->count] = piece;
  pieces->count++;
}

/* A large block of columns becomes its triangle and tiles below it, which can run in parallel. */
static void cut_block(Pieces *pieces, Piece block) {
  const Offset below = block.end_row - block.end_column;
  const Offset tiles = below * (block.end_column - block.first_column) / pieces->grain;
  if (tiles >= 2)
    block.end_row = block.end_column;
  add_piece(pieces, block);
  block.is_tile = true;
  for (Offset t = 1; tiles >= 2 && t <= tiles; t++) {
    block.first_row = block.end_row;
    block.end_row = block.end_column + below * t / tiles;
    add_piece(pieces, block);
  }
}

static void cut_supernodes(Pieces *pieces) {
  const Index side = (Index)sqrt((double)pieces->grain);
  pieces->count = 0;
  for (Index k = 0; k < (Index)pieces->l->l->nsuper; k++) {
    const Supernode node = supernodal_node(pieces->l, k);
    const Index blocks = MAX(1, (node.columns + side / 2) / side);
    const Index step = ((node.columns - 1) / blocks / PANEL_WIDTH + 1) * PANEL_WIDTH;
    for (Index j = 0; j < node.columns; j += step)
      cut_block(pieces, (Piece){k, j, MIN(j + step, node.columns), j, .end_row = node.rows});
  }
}

static bool read_diagonal(const Pieces *pieces, int threads) {
  bool finite = true;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(&& : finite)
  for (Index k = 0; k < (Index)pieces->l->l->nsuper; k++) {
    const Supernode node = supernodal_node(pieces->l, k);
    for (Index j = 0; j < node.columns; j++) {
      pieces->diagonal[node.first + j] = node.value[(Offset)j * node.rows + j];
      finite = finite && isfinite(pieces->diagonal[node.first + j]);
    }
  }
  return finite;
}

gslg_status pieces_cut(const Supernodal *l, double negligible, Team team, Pool *pool,
                       Pieces *pieces, gslg_error *error) {
  const Offset entries = (Offset)l->common.lnz;
  const int threads = team_size(team, entries);
  *pieces = (Pieces){l, negligible, .grain = MIN(MAX(entries / TASKS, MIN_GRAIN), MAX_GRAIN)};
  ALLOCATE(pool, pieces->diagonal, l->l->n);
  if (!read_diagonal(pieces, threads))
    return FAIL(GSLG_BAD_INPUT, NOT_POSITIVE_DEFINITE);
  cut_supernodes(pieces);
  ALLOCATE(pool, pieces->piece, pieces->count);
  cut_supernodes(pieces);
#pragma omp parallel for num_threads(threads) schedule(dynamic, 64)
  for (Index p = 0; p < pieces->count; p++)
    pieces->piece[p].size = measure(pieces, &pieces->piece[p]);
  return GSLG_OK;
}
