#include "transport/tracks/track.h"

#include <string.h>

#include "mesh/simplex.h"

enum { MOST_SLIDES = 64, MOST_COPIES = 1 << 16, RUN = 32 };

/* A track from a node on the boundary is followed from this far inside its cell, in barycentric
 * terms. That tells the two sides of a thin plate apart; the results are those of the true track.
 */
static const double INSET = 0x1p-20;

/* A track through an edge between two faces must hit at least one of them. */
static const double OVERLAP = 0x1p-26;

/* How near the rim of a face a track grazes it, in barycentric terms. */
static const double RIM = 0x1p-10;

typedef struct Wall Wall;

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
  tracker->box = box_widened(box, boundary->blur);
  tracker->count = 0;
  if (!boundary->has_walls)
    return GSLG_OK;
  PeriodicQuery query;
  if (periodic_query(boundary, &boundary->tree, &tracker->box, &query) > MOST_COPIES)
    return FAIL(GSLG_BAD_INPUT,
                "the track from %s passes the walls of more than %d periodic copies of the mesh; "
                "use a shorter step",
                phrase_point(dimension, feet->start + (Offset)points[0] * dimension).text,
                MOST_COPIES);
  for (FaceIndex face; tracker->count <= NEARBY_WALLS && (face = periodic_next(&query)) >= 0;)
    if (boundary->faces[face].partner < 0 && tracker->count++ < NEARBY_WALLS)
      tracker->wall[tracker->count - 1] =
          (Wall){face, {query.shift[0], query.shift[1], query.shift[2]}};
  return GSLG_OK;
}

/* How far a point is beyond the plane of a wall. */
static double depth(const Boundary *boundary, const Wall *wall, const double point[3]) {
  const FaceShape *shape = &boundary->faces[wall->face];
  double sum = 0;
  for (int k = 0; k < 3; k++)
    sum += shape->normal[k] * (point[k] - wall->shift[k] - shape->corner[k]);
  return sum;
}

typedef struct {
  Wall wall;
  double part; /* of the segment; above 1 for no hit */
  bool grazes;
} Hit;

/* Whether the hit on a wall's plane lies in its face. Finds out if it grazes. */
static bool lies_in_face(const Boundary *boundary, const double a[3], const double b[3], Hit *hit) {
  const Mesh *mesh = boundary->mesh;
  const Wall *wall = &hit->wall;
  const FaceShape *plane = &boundary->faces[wall->face];
  double point[3], weight[MAX_CORNERS];
  for (int k = 0; k < 3; k++)
    point[k] = a[k] + hit->part * (b[k] - a[k]) - wall->shift[k];
  if (distance(3, point, plane->corner) > (1 + RIM) * plane->reach + 8 * boundary->blur)
    return false;
  const BoundaryFace face = mesh->faces[wall->face];
  const Simplex simplex = simplex_of_cell(mesh, face.cell);
  const Shape shape = mesh->dimension == 2 ? simplex_shape(2, simplex) : simplex_shape(3, simplex);
  simplex_weights(mesh->dimension, simplex, &shape, point, weight);
  for (int c = 0; c <= mesh->dimension; c++) {
    const double *gradient = shape.gradient[c];
    if (c != face.side &&
        weight[c] <
            -OVERLAP - boundary->blur * (fabs(gradient[0]) + fabs(gradient[1]) + fabs(gradient[2])))
      return false;
    hit->grazes |= c != face.side && weight[c] < RIM;
  }
  return true;
}

static void try_wall(const Boundary *boundary, const Wall *wall, const double a[3],
                     const double b[3], Hit *first) {
  const double from = depth(boundary, wall, a), to = depth(boundary, wall, b);
  if (from > boundary->blur || to <= boundary->blur)
    return;
  Hit hit = {*wall, MAX(0, -from) / (to - from), false};
  if (hit.part < first->part && lies_in_face(boundary, a, b, &hit))
    *first = hit;
}

static bool box_holds(const Box *box, const double point[3]) {
  bool holds = true;
  for (int k = 0; k < 3; k++)
    holds &= box->low[k] <= point[k] && point[k] <= box->high[k];
  return holds;
}

/* Where the segment from a to b first passes out through a wall. */
static Hit first_exit(const Tracker *tracker, const double a[3], const double b[3]) {
  const Boundary *boundary = &tracker->feet->space->boundary;
  Hit first = {.part = 2};
  if (tracker->count <= NEARBY_WALLS && box_holds(&tracker->box, a) &&
      box_holds(&tracker->box, b)) {
    for (int w = 0; w < tracker->count; w++)
      try_wall(boundary, &tracker->wall[w], a, b, &first);
    return first;
  }
  const Box box = box_widened(box_around(3, 2, (const double *[]){a, b}), boundary->blur);
  PeriodicQuery query;
  periodic_query(boundary, &boundary->tree, &box, &query);
  for (FaceIndex face; (face = periodic_next(&query)) >= 0;)
    if (boundary->faces[face].partner < 0)
      try_wall(boundary, &(Wall){face, {query.shift[0], query.shift[1], query.shift[2]}}, a, b,
               &first);
  return first;
}

bool track_leaves(const Tracker *tracker, const Track *track) {
  double stop[2][3];
  track_after(tracker->feet, track, 0, stop[0]);
  for (int legs = 1; legs <= tracker->feet->legs; legs++) {
    track_after(tracker->feet, track, legs, stop[legs % 2]);
    if (first_exit(tracker, stop[1 - legs % 2], stop[legs % 2]).part <= 1)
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
  const double push = fmax(0, depth(boundary, wall, leg->to) + margin);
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
  const double from = depth(boundary, &hit->wall, leg->from),
               to = depth(boundary, &hit->wall, leg->to);
  const double part = to - from > boundary->blur ? fmin(1, MAX(0, -from) / (to - from)) : hit->part;
  Crossing *crossing = &ending->crossing[ending->crossings++];
  crossing->face = hit->wall.face;
  crossing->part = (legs_before + part) / tracker->feet->legs;
  for (int k = 0; k < 3; k++)
    crossing->point[k] = leg->from[k] + part * (leg->to[k] - leg->from[k]) - hit->wall.shift[k];
}

/* The inset track tells the cell, and the true one the place in it. */
static Location locate_foot(const Space *space, CellIndex hint, double inset[3], double foot[3]) {
  const int dimension = space->mesh->dimension;
  double shift[MAX_DIMENSION] = {0};
  boundary_wrap(&space->boundary, inset, shift);
  for (int k = 0; k < dimension; k++) {
    inset[k] -= shift[k];
    foot[k] -= shift[k];
  }
  Location location = locator_find_near(&space->locator, hint, inset), exact = location;
  const Simplex simplex = simplex_of_cell(space->mesh, location.cell);
  const Shape shape = simplex_shape(dimension, simplex);
  simplex_weights(dimension, simplex, &shape, foot, exact.weight);
  for (int c = 0; c <= dimension; c++)
    if (exact.weight[c] < -0x1p-10)
      return location;
  return exact;
}

Ending track_follow(const Tracker *tracker, const Track *track, CellIndex cell) {
  const Feet *feet = tracker->feet;
  const Boundary *boundary = &feet->space->boundary;
  Ending ending = {.foot.cell = -1};
  Leg true_leg = {.track = *track}, inset = true_leg;
  for (int c = 0; c < track->count; c++)
    inset.track.weight[c] += INSET * (1 - track->count * track->weight[c]);
  for (int legs = 0, slides = 0; legs <= feet->legs && slides < MOST_SLIDES; legs++) {
    next_leg(feet, legs, &true_leg);
    next_leg(feet, legs, &inset);
    Hit hit;
    for (slides = 0; legs > 0 && slides < MOST_SLIDES &&
                     (hit = first_exit(tracker, inset.from, inset.to)).part <= 1;) {
      note_crossing(tracker, &hit, &true_leg, legs - 1, &ending);
      ending.grazed |= hit.grazes;
      if (tracker->role[hit.wall.face] == ROLE_STOPS)
        return ending;
      ending.slid = true;
      cell = boundary->mesh->faces[hit.wall.face].cell;
      if (++slides == MOST_SLIDES) { /* wedged in: it ends at the wall */
        for (int k = 0; k < 3; k++)
          true_leg.to[k] = inset.to[k] =
              inset.from[k] + (1 - INSET) * hit.part * (inset.to[k] - inset.from[k]);
        break;
      }
      const double thickness = feet->space->volume[cell] / boundary->faces[hit.wall.face].area;
      slide(boundary, &hit.wall, 0, &true_leg);
      slide(boundary, &hit.wall, INSET * thickness, &inset);
      ending.depth =
          sqrt(dot(3, true_leg.pushed, true_leg.pushed)) / (boundary->mesh->dimension * thickness);
    }
  }
  ending.foot = locate_foot(feet->space, cell, inset.to, true_leg.to);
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
    leaves[first + p] = tracker.count > 0 && track_leaves(&tracker, &(Track){1, {first + p}, {1}});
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
