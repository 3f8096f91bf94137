/* Tetrahedra, without branches. In its own coordinates the target is the part of the
 * octant x, y, z > 0 within its far side, x + y + z < 1.
 *
 * The far side trims the source to a solid of five faces and ten edges, some of them empty. The
 * piece is the signed sum of the cones from the origin to what the octant keeps of those faces: the
 * octant's own sides, being in line with the origin, add nothing.
 *
 * Each face is in turn a fan, from the point at which its plane meets the axis that is steepest to
 * it. Two of the octant's sides pass through that hub, and again add nothing; the third gives the
 * face one more edge, its rim. So all the geometry is that of fifteen segments in an octant.
 *
 * Most often a plane of the source keeps only one corner of the target. With that corner as the
 * origin, the far side has nothing to trim, and ten segments are left. Such pairs go apart. */
#include "transport/kernels/moments.h"

/* Segments 0 to 5 are the source's edges, CUTS + p is where its face p meets the far side, and
 * RIMS + f is the rim of face f. */
enum { CUTS = 6, RIMS = 10, SEGMENTS = 15, FAR = 4, FACES = 5, BORDER = 4 };

/* How many there are of the source as it is, and as it is trimmed. */
typedef struct {
  int edges, faces, border;
} Solid;

INLINE Solid solid_of(bool trimmed) {
  return trimmed ? (Solid){RIMS, FACES, BORDER} : (Solid){CUTS, FAR, BORDER - 1};
}

static const int ENDS[CUTS][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};

/* The edges of each face, and whether they go counterclockwise as seen from outside. */
static const struct {
  int edge;
  bool forward;
} BORDERS[FACES][BORDER] = {{{3, true}, {4, false}, {5, true}, {6, true}},
                            {{1, false}, {2, true}, {5, false}, {7, true}},
                            {{0, true}, {2, false}, {4, true}, {8, true}},
                            {{0, false}, {1, true}, {3, false}, {9, true}},
                            {{6, false}, {7, false}, {8, false}, {9, false}}};

typedef struct {
  Corner start, end;
} Segment;

/* A segment, and what the octant keeps of it. */
typedef struct {
  Segment whole;
  Corner part;   /* of the way at which the whole meets each side */
  Corner normal; /* start x end of what is kept; exactly 0 if nothing is */
} Blade;

/* The point of an axis. */
typedef struct {
  Mask on_x, on_y; /* or else on z */
  Real distance;
} Hub;

INLINE Corner between(Corner a, Corner b, Real part) {
  UNROLLED_FOR (int k = 0; k < 3; k++)
    a.x[k] += part * (b.x[k] - a.x[k]);
  return a;
}

INLINE Corner cross_product(Corner a, Corner b) {
  return (Corner){{a.x[1] * b.x[2] - a.x[2] * b.x[1], a.x[2] * b.x[0] - a.x[0] * b.x[2],
                   a.x[0] * b.x[1] - a.x[1] * b.x[0]}};
}

INLINE Real dot_product(Corner a, Corner b) {
  return a.x[0] * b.x[0] + a.x[1] * b.x[1] + a.x[2] * b.x[2];
}

INLINE Corner slope_of(const Real height[4]) {
  return (Corner){{height[1] - height[0], height[2] - height[0], height[3] - height[0]}};
}

/* Inverts the source's coordinates. Returns -1 where the map turns the target inside out, else 1.
 */
INLINE Real find_corners(const Placement *target, Corner corner[4]) {
  UNROLLED_FOR (int c = 1; c <= 3; c++)
    corner[c] =
        cross_product(slope_of(target->at[c % 3 + 1]), slope_of(target->at[(c + 1) % 3 + 1]));
  const Real scale = 1 / dot_product(slope_of(target->at[1]), corner[1]);
  UNROLLED_FOR (int k = 0; k < 3; k++) {
    corner[0].x[k] = real_splat(-0.0);
    UNROLLED_FOR (int c = 1; c <= 3; c++)
      corner[0].x[k] -= target->at[c][0] * (corner[c].x[k] *= scale);
    UNROLLED_FOR (int c = 1; c <= 3; c++)
      corner[c].x[k] += corner[0].x[k];
  }
  return real_select(is_inside(scale), real_splat(1), real_splat(-1));
}

/* A plane closes a face from where its border leaves the kept side to where that comes back. This
 * takes note of one edge, which meets the plane at `point` if at all. The first edge need not be
 * asked, if both ends start at its point. */
INLINE Segment close_border(Segment closing, Corner point, Mask keeps_start, Mask keeps_end,
                            bool forward) {
  const Mask leaves = mask_and_not(keeps_start, keeps_end),
             returns = mask_and_not(keeps_end, keeps_start);
  return (Segment){choose(3, forward ? leaves : returns, point, closing.start),
                   choose(3, forward ? returns : leaves, point, closing.end)};
}

/* A point of a cut is a mean of two corners. So it has their signs where they agree, and no face
 * can cross a side of the octant more than twice. */
INLINE void trim_source(const Corner corner[4], Blade blade[RIMS]) {
  Real height[4];
  Corner cut[CUTS];
  UNROLLED_FOR (int c = 0; c < 4; c++)
    height[c] = (1 - corner[c].x[0]) - (corner[c].x[1] + corner[c].x[2]);
  UNROLLED_FOR (int e = 0; e < CUTS; e++) {
    const int a = ENDS[e][0], b = ENDS[e][1];
    const Real of_a = root(height[b], height[a]), of_b = root(height[a], height[b]);
    UNROLLED_FOR (int k = 0; k < 3; k++)
      cut[e].x[k] = of_a * corner[a].x[k] + of_b * corner[b].x[k];
    blade[e].whole = (Segment){choose(3, is_inside(height[a]), corner[a], cut[e]),
                               choose(3, is_inside(height[b]), corner[b], cut[e])};
  }
  UNROLLED_FOR (int f = 0; f < FAR; f++) {
    Segment closing = {cut[BORDERS[f][0].edge], cut[BORDERS[f][0].edge]};
    UNROLLED_FOR (int s = 1; s < 3; s++) {
      const int e = BORDERS[f][s].edge;
      closing = close_border(closing, cut[e], is_inside(height[ENDS[e][0]]),
                             is_inside(height[ENDS[e][1]]), BORDERS[f][s].forward);
    }
    blade[CUTS + f].whole = closing;
  }
}

/* Completes the blade, and returns what is kept. */
INLINE Segment clip_by_octant(Blade *blade) {
  const Segment whole = blade->whole;
  Real from = real_splat(0), to = real_splat(1);
  UNROLLED_FOR (int k = 0; k < 3; k++) {
    const Real part = blade->part.x[k] = root(whole.start.x[k], whole.end.x[k]);
    from = real_select(is_inside(whole.start.x[k]), from, real_max(from, part));
    to = real_select(is_inside(whole.end.x[k]), to, real_min(to, part));
  }
  const Real length = real_max(to - from, real_splat(0));
  Corner span;
  UNROLLED_FOR (int k = 0; k < 3; k++)
    span.x[k] = length * (whole.end.x[k] - whole.start.x[k]);
  const Segment kept = {between(whole.start, whole.end, from), between(whole.start, whole.end, to)};
  blade->normal = cross_product(kept.start, span);
  return kept;
}

INLINE Real along(Hub hub, Corner point) {
  return real_select(hub.on_x, point.x[0], real_select(hub.on_y, point.x[1], point.x[2]));
}

/* The point, moved along the hub's axis to a given height. */
INLINE Corner raised(Hub hub, Corner point, Real height) {
  return (Corner){{real_select(hub.on_x, height, point.x[0]),
                   real_select(hub.on_y, height, point.x[1]),
                   real_select(hub.on_x | hub.on_y, point.x[2], height)}};
}

/* If the plane meets the target, its hub is at most 1 from the origin. */
INLINE Hub hub_of(const Real height[4]) {
  const Corner slope = slope_of(height);
  const Real x = real_abs(slope.x[0]), y = real_abs(slope.x[1]), z = real_abs(slope.x[2]);
  Hub hub = {real_greater(x, real_max(y, z))};
  hub.on_y = mask_and_not(real_greater(y, z), hub.on_x);
  hub.distance = -height[0] / along(hub, slope);
  return hub;
}

/* A rim is clipped above the side that it lies in, which would otherwise cut it at random. Its
 * volume with the hub is the same at any height. */
INLINE Segment raised_rim(Solid solid, int face, Hub hub, const Blade blade[RIMS]) {
  Segment rim;
  UNROLLED_FOR (int s = 0; s < solid.border; s++) {
    const Blade *edge = &blade[BORDERS[face][s].edge];
    const Corner start = edge->whole.start, end = edge->whole.end;
    const Corner point = between(start, end, along(hub, edge->part));
    rim = s == 0 ? (Segment){point, point}
                 : close_border(rim, point, is_inside(along(hub, start)),
                                is_inside(along(hub, end)), BORDERS[face][s].forward);
  }
  return (Segment){raised(hub, rim.start, real_splat(1)), raised(hub, rim.end, real_splat(1))};
}

/* What the moments of a piece need of its shape. */
typedef struct {
  Segment segment[SEGMENTS];
  Corner hub[FACES];
  Real volume[FACES][BORDER + 1]; /* of the cones over a face's edges, and last over its rim */
} Cones;

INLINE void find_edges(Solid solid, const Corner corner[4], Blade blade[RIMS], Cones *cones) {
  UNROLLED_FOR (int e = 0; e < CUTS; e++)
    blade[e].whole = (Segment){corner[ENDS[e][0]], corner[ENDS[e][1]]};
  if (solid.edges > CUTS)
    trim_source(corner, blade);
  UNROLLED_FOR (int e = 0; e < solid.edges; e++)
    cones->segment[e] = clip_by_octant(&blade[e]);
}

INLINE void find_fan(Solid solid, int face, Hub hub, Real orientation, const Blade blade[RIMS],
                     Cones *cones) {
  const Real zero = real_splat(0), lever = orientation * hub.distance;
  Blade rim;
  rim.whole = raised_rim(solid, face, hub, blade);
  const Segment kept = clip_by_octant(&rim);
  cones->segment[RIMS + face] =
      (Segment){raised(hub, kept.start, zero), raised(hub, kept.end, zero)};
  cones->hub[face] = raised(hub, (Corner){{zero, zero, zero}}, hub.distance);
  cones->volume[face][BORDER] = lever * along(hub, rim.normal);
  UNROLLED_FOR (int s = 0; s < solid.border; s++)
    cones->volume[face][s] = (BORDERS[face][s].forward ? lever : -lever) *
                             along(hub, blade[BORDERS[face][s].edge].normal);
}

INLINE void find_cones_of(Solid solid, const Placement *target, Cones *cones) {
  const Real zero = real_splat(0), far[4] = {real_splat(1), zero, zero, zero};
  Corner corner[4];
  Blade blade[RIMS];
  const Real orientation = find_corners(target, corner);
  find_edges(solid, corner, blade, cones);
  UNROLLED_FOR (int f = 0; f < solid.faces; f++)
    find_fan(solid, f, hub_of(f < FAR ? target->at[f] : far), orientation, blade, cones);
}

static __attribute__((noinline)) void find_cones(bool trimmed, const Placement *restrict target,
                                                 Cones *restrict cones) {
  if (trimmed)
    find_cones_of(solid_of(true), target, cones);
  else
    find_cones_of(solid_of(false), target, cones);
}

INLINE void expand_segment(int order, Segment segment, Series *restrict series) {
  Series once, twice;
  FOR_POWERS (3, order) {
    const int at = power_at(3, i, j, k);
    once.at[at] = pascal(3, i, j, k, segment.start, &once, real_splat(at == 0 ? 1 : -0.0));
    series->at[at] = twice.at[at] = pascal(3, i, j, k, segment.end, &twice, once.at[at]);
  }
}

INLINE void add_face(int order, int border, const Cones *cones, int face, const Series edges[RIMS],
                     const Series *rim, Series *restrict sum) {
  const Real *volume = cones->volume[face];
  Series cone;
  FOR_POWERS (3, order) {
    const int at = power_at(3, i, j, k);
    Real fan = volume[BORDER] * rim->at[at];
    UNROLLED_FOR (int s = 0; s < border; s++)
      fan += volume[s] * edges[BORDERS[face][s].edge].at[at];
    sum->at[at] += cone.at[at] = pascal(3, i, j, k, cones->hub[face], &cone, fan);
  }
}

INLINE void find_series(int order, bool trimmed, const Placement *target, Series *sum) {
  const Solid solid = solid_of(trimmed);
  Cones cones;
  Series edges[RIMS], rim;
  find_cones(trimmed, target, &cones);
  ROLLED_FOR (int e = 0; e < solid.edges; e++)
    expand_segment(order, cones.segment[e], &edges[e]);
  FOR_POWERS (3, order)
    sum->at[power_at(3, i, j, k)] = real_splat(0);
  ROLLED_FOR (int f = 0; f < solid.faces; f++) {
    expand_segment(order, cones.segment[RIMS + f], &rim);
    if (trimmed)
      add_face(order, BORDER, &cones, f, edges, &rim, sum);
    else
      add_face(order, BORDER - 1, &cones, f, edges, &rim, sum);
  }
}

/* Pairs of one kind. In each, the target's corner `origin` has changed places with its corner 0. */
enum { WAITING = 64, ROOM = WAITING + 2 * LANES };

typedef struct {
  _Alignas(64) double lambda[MAX_CORNERS * MAX_CORNERS][ROOM];
  Index source[ROOM], sum[ROOM], origin[ROOM];
  Pairs pairs;
} Line;

/* Exchanges the rows of an array [node][columns] as an exchange of corners does the nodes. */
INLINE void exchange_nodes(int n, int columns, Tags origin, Real *rows) {
  /* For each origin, the two corners, and then two pairs of edges. */
  static const int exchanged[3][3][2] = {
      {{0, 1}, {5, 6}, {7, 8}}, {{0, 2}, {4, 5}, {7, 9}}, {{0, 3}, {4, 8}, {6, 9}}};
  UNROLLED_FOR (int c = 0; c < 3; c++) {
    const Mask chosen = mask_and_not(tags_at_least(origin, c + 1), tags_at_least(origin, c + 2));
    UNROLLED_FOR (int e = 0; e < n / 3; e++)
      for (int j = 0; j < columns; j++) {
        Real *a = &rows[exchanged[c][e][0] * columns + j],
             *b = &rows[exchanged[c][e][1] * columns + j];
        const Real first = *a;
        *a = real_select(chosen, *b, first);
        *b = real_select(chosen, first, *b);
      }
  }
}

INLINE void serve_vector(int degree, bool trimmed, const Clipping *job, const Line *line,
                         Index first) {
  const int n = lattice_size(3, degree);
  const Tags origin = tags_load(line->origin + first);
  Placement target;
  Series moments;
  Real phi[QUADRATIC_NODES], result[QUADRATIC_NODES * QUADRATIC_NODES + 4];
  load_pairs(3, &line->pairs, first, &target);
  find_series(2 * degree, trimmed, &target, &moments);
  const Real volume = finish_moments(3, degree, &target, &moments);
  if (job->yield == YIELD_VECTOR) {
    gather_phi(n, job, line->source + first, phi);
    form_vector(3, degree, &target, &moments, phi, result);
    exchange_nodes(n, 1, origin, result);
    deliver(job->sums, line->sum + first, n, result, volume, false);
  } else {
    form_matrix(3, degree, &target, &moments, result);
    exchange_nodes(n, n, origin, result);
    deliver(job->sums, line->sum + first, n * n, result, volume, true);
  }
}

/* Serves the first `count` pairs, a multiple of LANES, and moves the next vector to the front. */
static void serve(const Clipping *job, bool trimmed, Line *line, Index count) {
  for (Index first = 0; first < count; first += LANES)
    if (job->element->degree == 1)
      serve_vector(1, trimmed, job, line, first);
    else
      serve_vector(2, trimmed, job, line, first);
  line->pairs.count -= count;
  if (line->pairs.count <= 0)
    return;
  for (size_t row = 0; row < LENGTH(line->lambda); row++)
    real_store(line->lambda[row], real_load(line->lambda[row] + count));
  tags_store(line->source, tags_load(line->source + count));
  tags_store(line->sum, tags_load(line->sum + count));
  tags_store(line->origin, tags_load(line->origin + count));
}

/* Finds the pairs in which some plane keeps one corner and no more, and makes that the origin. */
INLINE Mask choose_origin(Placement *target, Tags *origin) {
  Mask alone[MAX_CORNERS];
  UNROLLED_FOR (int v = 0; v < MAX_CORNERS; v++) {
    Real least = real_splat(1); /* over the planes, of the highest other corner */
    UNROLLED_FOR (int p = 0; p < MAX_CORNERS; p++) {
      const Real *height = target->at[p];
      least = real_min(
          least, real_max(height[v ^ 1], real_max(height[v & 2 ? 0 : 2], height[v & 2 ? 1 : 3])));
    }
    alone[v] = real_at_least(real_splat(0), least);
  }
  Mask found = alone[0];
  *origin = tags_from(0) * 0;
  UNROLLED_FOR (int v = 1; v < MAX_CORNERS; v++) {
    const Mask chosen = mask_and_not(alone[v], found);
    found |= chosen;
    *origin = tags_select(chosen, *origin + v, *origin);
    UNROLLED_FOR (int p = 0; p < MAX_CORNERS; p++) {
      const Real first = target->at[p][0];
      target->at[p][0] = real_select(chosen, target->at[p][v], first);
      target->at[p][v] = real_select(chosen, first, target->at[p][v]);
    }
  }
  return found;
}

INLINE void join(Line *line, Mask mask, const Placement *target, Tags source, Tags sum,
                 Tags origin) {
  const Index at = line->pairs.count;
  UNROLLED_FOR (int v = 0; v < MAX_CORNERS; v++)
    UNROLLED_FOR (int p = 0; p < MAX_CORNERS; p++)
      real_pack(&line->lambda[v * MAX_CORNERS + p][at], mask, target->at[p][v]);
  tags_pack(line->source + at, mask, source);
  tags_pack(line->sum + at, mask, sum);
  tags_pack(line->origin + at, mask, origin);
  line->pairs.count += mask_count(mask);
}

void KERNEL(clip_by_cones)(const Clipping *job) {
  Line lines[2];
  for (Line *line = lines; line < lines + 2; line++)
    line->pairs = (Pairs){0, line->source, line->sum, line->lambda[0], ROOM};
  pad_pairs(3, &job->pairs);
  for (Index first = 0; first < job->pairs.count; first += LANES) {
    Placement target;
    Tags origin;
    load_pairs(3, &job->pairs, first, &target);
    const Mask busy = mask_first(job->pairs.count - first), whole = choose_origin(&target, &origin);
    const Tags source = tags_load(job->pairs.source + first),
               sum = sums_of(job->element->nodes, job->yield, &job->pairs, first);
    join(&lines[false], busy & whole, &target, source, sum, origin);
    join(&lines[true], mask_and_not(busy, whole), &target, source, sum, origin);
    for (int trimmed = 0; trimmed < 2; trimmed++)
      if (lines[trimmed].pairs.count >= WAITING)
        serve(job, trimmed, &lines[trimmed], WAITING);
  }
  for (int trimmed = 0; trimmed < 2; trimmed++) {
    Line *line = &lines[trimmed];
    if (line->pairs.count == 0)
      continue;
    pad_pairs(3, &line->pairs);
    pad_indices(line->origin, line->pairs.count);
    if (job->yield != YIELD_VECTOR) /* idle lanes write to the slack */
      tags_store(line->sum + line->pairs.count,
                 sums_of(job->element->nodes, job->yield, &job->pairs, job->pairs.count));
    serve(job, trimmed, line, (line->pairs.count + LANES - 1) / LANES * LANES);
  }
}
