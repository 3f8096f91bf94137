/* Tracks that meet the boundary. A track stops at a wall that has Dirichlet data for every species,
 * and slides along any other, so it never jumps an obstacle, and a slip wall does not hold it up.
 */
#pragma once

#include "transport/tracks/feet.h"
#include "transport/tracks/walls.h"

enum { MOST_CROSSINGS = 6 };

/* What each boundary face does to a track. Faces whose species have the same kinds of data share a
 * role. */
enum { ROLE_STOPS = -1, ROLE_SLIDES = 0 /* greater ones slide, and are noted */ };

typedef struct {
  FaceIndex face;
  double part; /* of the span that has passed there */
  double point[MAX_DIMENSION];
} Crossing;

typedef struct {
  Location foot;  /* cell -1 if the track stopped */
  FaceIndex wall; /* the last that it slid along, or -1 */
  double pushed;  /* the distance by which walls have moved it */
  bool grazed;    /* the rim of a wall: the tracks beside it may end quite differently */
  int crossings;  /* the first of each role but ROLE_SLIDES, in order */
  Crossing crossing[MOST_CROSSINGS];
} Ending;

/* The weighted mean of the tracks of some of the feet's points. */
typedef struct {
  int count;
  Index point[MAX_CORNERS];
  double weight[MAX_CORNERS];
} Track;

/* The walls near some tracks. */
typedef struct {
  const Feet *feet;
  const int *role;
  Walls walls;
} Tracker;

/* Prepares for tracks among those of `count` points. */
gslg_status tracker_focus(Tracker *tracker, const Feet *feet, const int *role, int count,
                          const Index *points, gslg_error *error);

bool track_leaves(const Tracker *tracker, const Track *track);

/* `cell` is a guess at where the track ends. */
Ending track_follow(const Tracker *tracker, const Track *track, CellIndex cell);

/* Sets leaves[p] if the track of point p may pass through a wall. */
gslg_status tracks_mark(const Feet *feet, bool *leaves, gslg_error *error);
