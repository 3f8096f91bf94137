/* The part of the composite term that comes from outside the mesh. It is the sum, over samples, of
 * g weights[i] at the unknowns of the sample's cell, where g is the value that the sample's track
 * brings. Samples of one cell are adjacent. */
#pragma once

#include "transport/track.h"

typedef struct {
  CellIndex cell;
  double stretch; /* the factor in its weights by which the conservative form scales its cell */
  Ending ending;
} Sample;

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  Index count, capacity;
  Sample *samples;
  double *weights; /* [sample][node] */
} Spill;

/* Makes room for `more` samples beyond the count. */
gslg_status spill_reserve(Spill *spill, int nodes, Index more, gslg_error *error);
