/* What the map X, given by the feet of the vertices, does to the cells. */
#pragma once

#include "transport/tracks/feet.h"

typedef struct {
  CellIndex cell; /* the one that folds first, or -1 */
  double part;    /* of the span at which it does */
} Fold;

/* A cell folds if X turns it inside out or, along Euler's straight tracks, passes it through no
 * volume on the way. With `beyond`, Euler's tracks are also followed past their ends. */
Fold folding_find(const Feet *feet, bool beyond);

/* The longest displacement of a cell's vertices over its size: the side of the right-angled cell of
 * its volume. */
double folding_courant(const Space *space, const double *ends);
