/* Triangles, without branches. In the target's coordinates (x, y), the piece is a signed sum of
 * triangles that fan out from the corner (0, 0) to its edges. The target's edges through that
 * corner add nothing, which leaves four: the far edge, and the source's three. An edge shrinks to
 * nothing smoothly, and edges meet at the very same points, so no case is special and needs a
 * tolerance. */
#include "transport/kernels/moments.h"

/* A triangle of the fan: the ends of its outer edge, and its signed volume. */
typedef struct {
  Corner start, end;
  Real volume;
} Blade;

/* A plane of the source: at_origin + x along_x + y along_y. */
typedef struct {
  Real at_origin, along_x, along_y;
} Plane;

/* The corner of the source at which two of its planes are zero. */
INLINE Corner meet(Plane p, Plane q) {
  const Real scale = 1 / (p.along_x * q.along_y - p.along_y * q.along_x);
  return (Corner){{(p.along_y * q.at_origin - q.along_y * p.at_origin) * scale,
                   (q.along_x * p.at_origin - p.along_x * q.at_origin) * scale}};
}

/* A plane's line across the target, counterclockwise as seen from the origin. Its volume is a sign:
 * 0 if the line misses, and -1 if the origin is beyond it. Trims the far edge by the plane too:
 * that runs from y = far[0] to y = far[1]. */
INLINE Blade chord_of(const Real height[3], Real far[2]) {
  const Mask inside = is_inside(height[0]);
  const Mask cuts_x = inside ^ is_inside(height[1]), cuts_y = inside ^ is_inside(height[2]);
  const Real zero = real_splat(0);
  const Real a = root(height[1], real_select(cuts_x, height[0], height[2])),
             b = root(height[2], real_select(cuts_y, height[0], height[1]));
  const Real on_far = real_select(cuts_x, 1 - b, a);
  far[0] = real_select(is_inside(height[1]), far[0], real_max(far[0], on_far));
  far[1] = real_select(is_inside(height[2]), far[1], real_min(far[1], on_far));
  return (Blade){
      {{1 - a, real_select(cuts_x, zero, a)}},
      {{real_select(cuts_y, zero, b), 1 - b}},
      real_select(cuts_x | cuts_y, real_select(inside, real_splat(1), real_splat(-1)), zero)};
}

/* Takes a point of side p's line to the nearest of that side. */
INLINE Corner clamp(const Plane plane[3], const Corner corner[3], int p, Corner point) {
  const int q = (p + 1) % 3, r = (p + 2) % 3;
  const Mask within_q =
      is_inside(plane[q].at_origin + point.x[0] * plane[q].along_x + point.x[1] * plane[q].along_y);
  const Mask within_r =
      is_inside(plane[r].at_origin + point.x[0] * plane[r].along_x + point.x[1] * plane[r].along_y);
  return choose(2, within_q, choose(2, within_r, point, corner[q]), corner[r]);
}

INLINE void find_blades(const Placement *target, Blade blades[4]) {
  Plane plane[3];
  Corner corner[3];
  Real far[2] = {real_splat(0), real_splat(1)};
  UNROLLED_FOR (int p = 0; p < 3; p++) {
    const Real *height = target->at[p];
    plane[p] = (Plane){height[0], height[1] - height[0], height[2] - height[0]};
    blades[p] = chord_of(height, far);
  }
  UNROLLED_FOR (int p = 0; p < 3; p++)
    corner[p] = meet(plane[(p + 1) % 3], plane[(p + 2) % 3]);
  UNROLLED_FOR (int p = 0; p < 3; p++) {
    const Corner a = clamp(plane, corner, p, blades[p].start),
                 b = clamp(plane, corner, p, blades[p].end);
    /* In this form the volume is exactly 0 if a is b. */
    blades[p] =
        (Blade){a, b, blades[p].volume * (a.x[0] * (b.x[1] - a.x[1]) - a.x[1] * (b.x[0] - a.x[0]))};
  }
  blades[3] = (Blade){
      {{1 - far[0], far[0]}}, {{1 - far[1], far[1]}}, real_max(far[1] - far[0], real_splat(0))};
}

INLINE void add_blade(int degree, Blade blade, Series *sum) {
  Series once, twice;
  FOR_POWERS (2, 2 * degree) {
    const int at = power_at(2, i, j, k);
    once.at[at] = pascal(2, i, j, k, blade.start, &once, at == 0 ? blade.volume : real_splat(-0.0));
    twice.at[at] = pascal(2, i, j, k, blade.end, &twice, once.at[at]);
    sum->at[at] += twice.at[at];
  }
}

INLINE void clip(int degree, Yield yield, const Clipping job) {
  const int n = lattice_size(2, degree);
  pad_pairs(2, &job.pairs);
  for (Index first = 0; first < job.pairs.count; first += LANES) {
    Placement target;
    Blade blades[4];
    Series series;
    Real phi[6], result[6 * 6 + 4];
    if (yield == YIELD_VECTOR)
      gather_phi(n, &job, job.pairs.source + first, phi);
    load_pairs(2, &job.pairs, first, &target);
    find_blades(&target, blades);
    FOR_POWERS (2, 2 * degree)
      series.at[power_at(2, i, j, k)] = real_splat(-0.0);
    UNROLLED_FOR (int b = 0; b < 4; b++)
      add_blade(degree, blades[b], &series);
    const Real volume = finish_moments(2, degree, &target, &series);
    if (yield == YIELD_VECTOR)
      form_vector(2, degree, &target, &series, phi, result);
    else
      form_matrix(2, degree, &target, &series, result);
    const Places sums = places_of(sums_of(n, yield, &job.pairs, first));
    deliver(job.sums, sums.at, yield == YIELD_VECTOR ? n : n * n, result, volume,
            yield != YIELD_VECTOR);
  }
}

void KERNEL(clip_by_fans)(const Clipping *clipping) {
  if (clipping->element->degree == 1 && clipping->yield == YIELD_VECTOR)
    clip(1, YIELD_VECTOR, *clipping);
  else if (clipping->element->degree == 1)
    clip(1, YIELD_MATRIX, *clipping);
  else if (clipping->yield == YIELD_VECTOR)
    clip(2, YIELD_VECTOR, *clipping);
  else
    clip(2, YIELD_MATRIX, *clipping);
}
