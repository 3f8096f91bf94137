/* The part of the composite term that comes from outside the mesh. It is the sum, over samples, of
 * g weights[i] at the unknowns of the sample's cell, where g is the value that the sample's track
 * brings. Samples of one cell are adjacent. */
#pragma once

#include "transport/tracks/track.h"

/* An Ending, whose crossings are in the spill's list: with long steps, there are many of these. */
typedef struct {
  Location foot;
  double pushed;
  FaceIndex wall;
  Index first_crossing;
  uint8_t crossings;
} Arrival;

typedef struct {
  CellIndex cell;
  double stretch; /* the factor in its weights by which the conservative form scales its cell */
  Arrival arrival;
} Sample;

/* A number of samples and of crossings, or a place in both lists. */
typedef struct {
  Index samples, crossings;
} SpillSize;

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  SpillSize size, capacity;
  Sample *samples;
  double *weights; /* [sample][node] */
  Crossing *crossings;
} Spill;

/* Makes room for `more` beyond the size. */
gslg_status spill_reserve(Spill *spill, int nodes, SpillSize more, gslg_error *error);

/* Adds an ending's crossings, for which there is room, to the list. */
Arrival spill_keep(Spill *spill, const Ending *ending);

/* Copies a stretch of samples, with the crossings that they name, into room that is there. */
void spill_copy(const Spill *from, SpillSize first, SpillSize count, int nodes, Spill *to,
                SpillSize place);
