#include "transport/tracks/track.h"

#include <string.h>

#include "mesh/simplex.h"

enum { RUN = 32 };

INLINE void place_on_track(int dimension, const Feet *feet, const Track *track, int legs,
                           double point[3]) {
  const double *places = feet_after(feet, legs);
  point[2] = 0;
  if (track->count == 1)
    memcpy(point, places + (Offset)track->point[0] * dimension, dimension * sizeof *point);
  else
    simplex_point(dimension, simplex_at(dimension, track->point, places), track->weight, point);
}

static void track_after(const Feet *feet, const Track *track, int legs, double point[3]) {
  if (feet->space->mesh->dimension == 2)
    place_on_track(2, feet, track, legs, point);
  else
    place_on_track(3, feet, track, legs, point);
}

gslg_status tracker_focus(Tracker *tracker, const Feet *feet, const int *role, int count,
                          const Index *points, gslg_error *error) {
  const Boundary *boundary = &feet->space->boundary;
  const int dimension = boundary->mesh->dimension;
  Box box = box_at(dimension, feet->start + (Offset)points[0] * dimension);
  for (int legs = 0; legs <= feet->legs; legs++)
    for (int p = 0; p < count; p++)
      box_include(&box, dimension, feet_after(feet, legs) + (Offset)points[p] * dimension);
  tracker->feet = feet;
  tracker->role = role;
  return walls_focus(&tracker->walls, boundary, box, feet->start + (Offset)points[0] * dimension,
                     error);
}

bool track_leaves(const Tracker *tracker, const Track *track) {
  double stop[2][3];
  track_after(tracker->feet, track, 0, stop[0]);
  for (int legs = 1; legs <= tracker->feet->legs; legs++) {
    track_after(tracker->feet, track, legs, stop[legs % 2]);
    if (walls_first_exit(&tracker->walls, stop[1 - legs % 2], stop[legs % 2]).part <= 1)
      return true;
  }
  return false;
}

/* One leg of a track, and how far walls have pushed it so far. */
typedef struct {
  Track track;
  double from[3], to[3], pushed[3];
} Leg;

static void next_leg(const Feet *feet, int legs, Leg *leg) {
  memcpy(leg->from, leg->to, sizeof leg->from);
  track_after(feet, &leg->track, legs, leg->to);
  for (int k = 0; k < 3; k++)
    leg->to[k] += leg->pushed[k];
}

/* Moves the end of a leg to at least `margin` inside the plane of a wall. */
static void slide(const Boundary *boundary, const Wall *wall, double margin, Leg *leg) {
  const double push = fmax(0, wall_depth(boundary, wall, leg->to) + margin);
  for (int k = 0; k < 3; k++) {
    leg->to[k] -= push * boundary->faces[wall->face].normal[k];
    leg->pushed[k] -= push * boundary->faces[wall->face].normal[k];
  }
}

static void note_crossing(const Tracker *tracker, const Hit *hit, const Leg *leg, int legs_before,
                          Ending *ending) {
  const Boundary *boundary = &tracker->feet->space->boundary;
  const int role = tracker->role[hit->wall.face];
  bool known = role == ROLE_SLIDES;
  for (int c = 0; c < ending->crossings; c++)
    known |= tracker->role[ending->crossing[c].face] == role;
  if (known || (role != ROLE_STOPS && ending->crossings == MOST_CROSSINGS - 1))
    return;
  const double from = wall_depth(boundary, &hit->wall, leg->from),
               to = wall_depth(boundary, &hit->wall, leg->to);
  const double part = to - from > boundary->blur ? fmin(1, MAX(0, -from) / (to - from)) : hit->part;
  Crossing *crossing = &ending->crossing[ending->crossings++];
  crossing->face = hit->wall.face;
  crossing->part = (legs_before + part) / tracker->feet->legs;
  for (int k = 0; k < 3; k++)
    crossing->point[k] = leg->from[k] + part * (leg->to[k] - leg->from[k]) - hit->wall.shift[k];
}

Ending track_follow(const Tracker *tracker, const Track *track, CellIndex cell) {
  const Feet *feet = tracker->feet;
  const Boundary *boundary = &feet->space->boundary;
  Ending ending = {.foot.cell = -1, .wall = -1};
  Leg true_leg = {.track = *track}, inset = true_leg;
  for (int c = 0; c < track->count; c++)
    inset.track.weight[c] += INSET * (1 - track->count * track->weight[c]);
  for (int legs = 0, slides = 0; legs <= feet->legs && slides < MOST_SLIDES; legs++) {
    next_leg(feet, legs, &true_leg);
    next_leg(feet, legs, &inset);
    Hit hit;
    for (slides = 0; legs > 0 && slides < MOST_SLIDES &&
                     (hit = walls_first_exit(&tracker->walls, inset.from, inset.to)).part <= 1;) {
      note_crossing(tracker, &hit, &true_leg, legs - 1, &ending);
      ending.grazed |= hit.grazes;
      if (tracker->role[hit.wall.face] == ROLE_STOPS)
        return ending;
      ending.wall = hit.wall.face;
      cell = boundary->mesh->faces[hit.wall.face].cell;
      if (++slides == MOST_SLIDES) { /* wedged in: it ends at the wall */
        for (int k = 0; k < 3; k++)
          true_leg.to[k] = inset.to[k] =
              inset.from[k] + (1 - INSET) * hit.part * (inset.to[k] - inset.from[k]);
        break;
      }
      slide(boundary, &hit.wall, 0, &true_leg);
      slide(boundary, &hit.wall, wall_margin(feet->space, &hit.wall), &inset);
      ending.pushed = sqrt(dot(3, true_leg.pushed, true_leg.pushed));
    }
  }
  walls_wrap(feet->space, inset.to, true_leg.to);
  ending.foot = walls_place_end(
      boundary->mesh, locator_find_near(&feet->space->locator, cell, inset.to), true_leg.to);
  return ending;
}

static gslg_status mark_run(const Feet *feet, Index first, bool *leaves, gslg_error *error) {
  const int count = MIN(RUN, feet->count - first);
  Index points[RUN] = {first};
  for (int p = 1; p < count; p++)
    points[p] = first + p;
  Tracker tracker;
  TRY(tracker_focus(&tracker, feet, NULL, count, points, error));
  for (int p = 0; p < count; p++)
    leaves[first + p] =
        tracker.walls.count > 0 && track_leaves(&tracker, &(Track){1, {first + p}, {1}});
  return GSLG_OK;
}

gslg_status tracks_mark(const Feet *feet, bool *leaves, gslg_error *error) {
  Outcome outcome = {0};
#pragma omp parallel for num_threads(team_size(feet->space->team, 8 * (Offset)feet->count))        \
    schedule(dynamic, 16)
  for (Index first = 0; first < feet->count; first += RUN) {
    gslg_error cause;
    outcome_record(&outcome, first, mark_run(feet, first, leaves, &cause), &cause);
  }
  return outcome_report(&outcome, error);
}
