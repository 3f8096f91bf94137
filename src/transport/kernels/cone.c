/* Tetrahedra, without branches or queues. In its own coordinates the target is the part of the
 * octant x, y, z > 0 within its far side, x + y + z < 1.
 *
 * The far side trims the source to a solid of five faces and ten edges, some of them empty. The
 * piece is the signed sum of the cones from the origin to what the octant keeps of those faces: the
 * octant's own sides, being in line with the origin, add nothing.
 *
 * Each face is in turn a fan, from the point at which its plane meets the axis that is steepest to
 * it. Two of the octant's sides pass through that hub, and again add nothing; the third gives the
 * face one more edge, its rim. So all the geometry is that of fifteen segments in an octant. */
#include "transport/kernels/moments.h"

enum { SOURCE_EDGES = 6, EDGES = 10, FAR = 4, FACES = 5 };

/* The corners of the source's edges. Edge 6 + p is where its face p meets the far side. */
static const int ENDS[SOURCE_EDGES][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};

/* The faces to the left and to the right of each edge, as seen from outside. */
static const int SIDES[EDGES][2] = {{2, 3}, {3, 1},   {1, 2},   {0, 3},   {2, 0},
                                    {0, 1}, {0, FAR}, {1, FAR}, {2, FAR}, {3, FAR}};

typedef struct {
  Corner start, end;
} Segment;

typedef struct {
  Corner hub;
  Mask on_x, on_y; /* the hub's axis, unless it is z */
  Segment rim;
  Series fan; /* without the hub's factor */
} Face;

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

/* A cut closes a face from where its border leaves to where that comes back. */
INLINE void note_crossing(Segment *cut, Corner point, Mask leaves, Mask returns) {
  *cut = (Segment){choose(3, leaves, point, cut->start), choose(3, returns, point, cut->end)};
}

/* A point of a cut is a mean of two corners. So it has their signs where they agree, and no face
 * can cross a side of the octant more than twice. */
INLINE void trim_source(const Corner corner[4], Segment edge[EDGES]) {
  Real height[4];
  UNROLLED_FOR (int c = 0; c < 4; c++) {
    height[c] = 1 - corner[c].x[0] - corner[c].x[1] - corner[c].x[2];
    edge[SOURCE_EDGES + c] = (Segment){0};
  }
  UNROLLED_FOR (int e = 0; e < SOURCE_EDGES; e++) {
    const int a = ENDS[e][0], b = ENDS[e][1];
    const Mask keeps_a = is_inside(height[a]), keeps_b = is_inside(height[b]);
    const Mask leaves = mask_and_not(keeps_a, keeps_b), returns = mask_and_not(keeps_b, keeps_a);
    const Real of_a = root(height[b], height[a]), of_b = root(height[a], height[b]);
    Corner cut;
    UNROLLED_FOR (int k = 0; k < 3; k++)
      cut.x[k] = of_a * corner[a].x[k] + of_b * corner[b].x[k];
    edge[e] = (Segment){choose(3, keeps_a, corner[a], cut), choose(3, keeps_b, corner[b], cut)};
    note_crossing(&edge[SOURCE_EDGES + SIDES[e][0]], cut, leaves, returns);
    note_crossing(&edge[SOURCE_EDGES + SIDES[e][1]], cut, returns, leaves);
  }
}

/* If the plane meets the target, its hub is at most 1 from the origin. */
INLINE void open_face(int order, const Real height[4], Face *face) {
  const Corner slope = slope_of(height);
  const Real zero = real_splat(0), x = real_abs(slope.x[0]), y = real_abs(slope.x[1]),
             z = real_abs(slope.x[2]);
  const Mask on_x = real_greater(x, real_max(y, z)), on_y = mask_and_not(real_greater(y, z), on_x);
  const Real distance =
      -height[0] / real_select(on_x, slope.x[0], real_select(on_y, slope.x[1], slope.x[2]));
  face->hub = (Corner){{real_select(on_x, distance, zero), real_select(on_y, distance, zero),
                        real_select(on_x | on_y, zero, distance)}};
  face->on_x = on_x;
  face->on_y = on_y;
  face->rim = (Segment){0};
  FOR_POWERS (3, order)
    face->fan.at[power_at(3, i, j, k)] = zero;
}

INLINE Real along_axis(const Face *face, Corner point) {
  return real_select(face->on_x, point.x[0], real_select(face->on_y, point.x[1], point.x[2]));
}

/* What the octant keeps of a segment. */
typedef struct {
  Segment kept;
  Corner normal; /* start x end, with the orientation's sign; exactly 0 if nothing is kept */
  Corner part;   /* of the way at which the segment meets each side */
} Blade;

INLINE Blade blade_of(Segment whole, Real orientation) {
  Blade blade;
  Real from = real_splat(0), to = real_splat(1);
  UNROLLED_FOR (int k = 0; k < 3; k++) {
    const Real part = blade.part.x[k] = root(whole.start.x[k], whole.end.x[k]);
    from = real_select(is_inside(whole.start.x[k]), from, real_max(from, part));
    to = real_select(is_inside(whole.end.x[k]), to, real_min(to, part));
  }
  blade.kept =
      (Segment){between(whole.start, whole.end, from), between(whole.start, whole.end, to)};
  const Real length = orientation * real_max(to - from, real_splat(0));
  Corner span;
  UNROLLED_FOR (int k = 0; k < 3; k++)
    span.x[k] = length * (whole.end.x[k] - whole.start.x[k]);
  blade.normal = cross_product(blade.kept.start, span);
  return blade;
}

/* The next coefficient of a segment's series; `powers` is that of its start alone. */
INLINE Real extend(int i, int j, int k, Segment segment, Series *powers, Series *series) {
  const int at = power_at(3, i, j, k);
  powers->at[at] = pascal(3, i, j, k, segment.start, powers, real_splat(at == 0 ? 1 : -0.0));
  return series->at[at] = pascal(3, i, j, k, segment.end, series, powers->at[at]);
}

INLINE void extend_rim(Face *face, Segment edge, const Blade *blade, bool is_left) {
  const Mask start = is_inside(along_axis(face, edge.start)),
             end = is_inside(along_axis(face, edge.end));
  const Mask leaves = mask_and_not(start, end), returns = mask_and_not(end, start);
  note_crossing(&face->rim, between(edge.start, edge.end, along_axis(face, blade->part)),
                is_left ? leaves : returns, is_left ? returns : leaves);
}

INLINE void add_edge(int order, Segment edge, Real orientation, Face *restrict left,
                     Face *restrict right) {
  const Blade blade = blade_of(edge, orientation);
  extend_rim(left, edge, &blade, true);
  extend_rim(right, edge, &blade, false);
  const Real to_left = dot_product(left->hub, blade.normal),
             to_right = dot_product(right->hub, blade.normal);
  Series powers, series;
  FOR_POWERS (3, order) {
    const Real term = extend(i, j, k, blade.kept, &powers, &series);
    left->fan.at[power_at(3, i, j, k)] += to_left * term;
    right->fan.at[power_at(3, i, j, k)] -= to_right * term;
  }
}

/* The point, moved along the face's axis to a given height. */
INLINE Corner at_height(const Face *face, Corner point, double height) {
  const Real level = real_splat(height);
  return (Corner){{real_select(face->on_x, level, point.x[0]),
                   real_select(face->on_y, level, point.x[1]),
                   real_select(face->on_x | face->on_y, point.x[2], level)}};
}

/* The rim is clipped above the side that it lies in, which would otherwise cut it at random. Its
 * volume with the hub is the same at any height. */
INLINE void close_face(int order, Face *restrict face, Real orientation, Series *restrict sum) {
  const Blade blade =
      blade_of((Segment){at_height(face, face->rim.start, 1), at_height(face, face->rim.end, 1)},
               orientation);
  const Segment rim = {at_height(face, blade.kept.start, 0), at_height(face, blade.kept.end, 0)};
  const Real volume = dot_product(face->hub, blade.normal);
  Series powers, series, cone;
  FOR_POWERS (3, order)
    face->fan.at[power_at(3, i, j, k)] += volume * extend(i, j, k, rim, &powers, &series);
  FOR_POWERS (3, order) {
    const int at = power_at(3, i, j, k);
    sum->at[at] += cone.at[at] = pascal(3, i, j, k, face->hub, &cone, face->fan.at[at]);
  }
}

INLINE void find_series(int order, const Placement *target, Series *sum) {
  Corner corner[4];
  Segment edge[EDGES];
  Face face[FACES];
  const Real orientation = find_corners(target, corner), zero = real_splat(0);
  trim_source(corner, edge);
  for (int f = 0; f < FAR; f++)
    open_face(order, target->at[f], &face[f]);
  open_face(order, (Real[]){real_splat(1), zero, zero, zero}, &face[FAR]);
  ROLLED_FOR (int e = 0; e < EDGES; e++)
    add_edge(order, edge[e], orientation, &face[SIDES[e][0]], &face[SIDES[e][1]]);
  FOR_POWERS (3, order)
    sum->at[power_at(3, i, j, k)] = zero;
  ROLLED_FOR (int f = 0; f < FACES; f++)
    close_face(order, &face[f], orientation, sum);
}

INLINE void clip(int degree, const Clipping job) {
  pad_pairs(3, &job.pairs);
  for (Index first = 0; first < job.pairs.count; first += LANES) {
    Placement target;
    Series series;
    Real phi[QUADRATIC_NODES] = {0};
    if (job.yield == YIELD_VECTOR)
      gather_phi(lattice_size(3, degree), &job, first, phi);
    load_pairs(3, &job.pairs, first, &target);
    find_series(2 * degree, &target, &series);
    yield_from_series(3, degree, &job, first, &target, phi, &series);
  }
}

void KERNEL(clip_by_cones)(const Clipping *clipping) {
  if (clipping->element->degree == 1)
    clip(1, *clipping);
  else
    clip(2, *clipping);
}
