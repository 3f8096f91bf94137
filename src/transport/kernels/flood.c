#include "transport/kernels/flood.h"

#include <string.h>

#include "base/simd.h"

enum { LARGEST_FRAME = 12, LONGEST_WALK = 64 };

/* A centre this near a side counts as inside, so that its walker does not go to and fro. */
static const double ON_SIDE = -0x1p-30;

INLINE void pad_leads(const Leads *leads) {
  pad_indices(leads->source, leads->count);
  pad_indices(leads->target, leads->count);
}

INLINE void append(Leads *leads, Mask mask, Tags source, Tags target) {
  tags_pack(leads->source + leads->count, mask, source);
  tags_pack(leads->target + leads->count, mask, target);
  leads->count += mask_count(mask);
}

INLINE void append_with_parent(Leads *leads, Mask mask, Tags source, Tags target, Tags parent) {
  tags_pack(leads->parent + leads->count, mask, parent);
  append(leads, mask, source, target);
}

INLINE void gather_frame(int dimension, const double *base, Tags which, Real frame[LARGEST_FRAME]) {
  const Places places = places_of(which * frame_size(dimension));
  UNROLLED_FOR (int k = 0; k < frame_size(dimension); k += 4)
    real_gather4(base + k, places.at, frame + k);
}

INLINE void gather_neighbours(int dimension, const Flood *flood, Tags source, Tags across[4]) {
  const Places places = places_of(source * (dimension + 1));
  tags_gather4(flood->neighbours, places.at, across);
}

INLINE void weigh(int dimension, const Real *frame, const Real *point, Real lambda[MAX_CORNERS]) {
  const Real *corner = frame + dimension * dimension;
  lambda[0] = real_splat(1);
  UNROLLED_FOR (int p = 0; p < dimension; p++) {
    lambda[p + 1] = frame[p * dimension] * (point[0] - corner[0]);
    UNROLLED_FOR (int k = 1; k < dimension; k++)
      lambda[p + 1] += frame[p * dimension + k] * (point[k] - corner[k]);
    lambda[0] -= lambda[p + 1];
  }
}

/* The least barycentric coordinate of the target's centre, and the cell across from that corner. */
INLINE Real look_ahead(int dimension, const Flood *flood, Tags source, Tags target, Tags *next) {
  Real frame[LARGEST_FRAME], feet[LARGEST_FRAME], lambda[MAX_CORNERS];
  Tags across[4];
  gather_frame(dimension, flood->frames, source, frame);
  gather_frame(dimension, flood->feet, target, feet);
  gather_neighbours(dimension, flood, source, across);
  UNROLLED_FOR (int k = 0; k < dimension; k++) {
    UNROLLED_FOR (int c = 1; c <= dimension; c++)
      feet[k] += feet[c * dimension + k];
    feet[k] *= 1.0 / (dimension + 1);
  }
  weigh(dimension, frame, feet, lambda);
  *next = across[0];
  UNROLLED_FOR (int p = 1; p <= dimension; p++) {
    *next = tags_select(real_greater(lambda[0], lambda[p]), across[p], *next);
    lambda[0] = real_min(lambda[0], lambda[p]);
  }
  return lambda[0];
}

INLINE void walk_in(int dimension, Flood *result, Leads *walkers, double far) {
  Flood flood = *result;
  Index cells[2][BATCH + SLACK], targets[2][BATCH + SLACK];
  Leads walking = {walkers->count, cells[1], targets[1], NULL},
        lost = {0, walkers->source, walkers->target, NULL};
  memcpy(cells[1], walkers->source, walkers->count * sizeof(Index));
  memcpy(targets[1], walkers->target, walkers->count * sizeof(Index));
  for (int round = 0; walking.count > 0; round++) {
    Leads onward = {0, cells[round % 2], targets[round % 2], NULL};
    const Real floor = real_splat(round == 0 ? far : round < LONGEST_WALK ? -INFINITY : 0);
    pad_leads(&walking);
    for (Index i = 0; i < walking.count; i += LANES) {
      const Tags source = tags_load(walking.source + i), target = tags_load(walking.target + i);
      Tags next;
      const Real least = look_ahead(dimension, &flood, source, target, &next);
      const Mask busy = mask_first(walking.count - i),
                 inside = real_at_least(least, real_splat(ON_SIDE));
      const Mask outside = mask_and_not(busy, inside),
                 goes_on = tags_at_least(next, 0) & real_at_least(least, floor);
      append_with_parent(&flood.leads, busy & inside, source, target, source);
      append(&onward, outside & goes_on, next, target);
      append(&lost, mask_and_not(outside, goes_on), source, target);
    }
    walking = onward;
  }
  walkers->count = lost.count;
  result->leads.count = flood.leads.count;
}

static void walk(Flood *flood, Leads *walkers, double far) {
  if (flood->dimension == 2)
    walk_in(2, flood, walkers, far);
  else
    walk_in(3, flood, walkers, far);
}

/* lambda[c][p] is plane p at the target's corner c. Plane p cuts the target in a segment or polygon
 * whose corners lie on the target's edges; the source's side p meets the target only if every other
 * plane is positive at one of those. In 2D that is also enough. */
INLINE Mask side_meets(int dimension, Real lambda[MAX_CORNERS][MAX_CORNERS], int p) {
  const Real zero = real_splat(0);
  Real reach[MAX_CORNERS] = {zero, zero, zero, zero}, lowest = lambda[0][p];
  UNROLLED_FOR (int a = 1; a <= dimension; a++) {
    lowest = real_min(lowest, lambda[a][p]);
    UNROLLED_FOR (int b = 0; b < a; b++) {
      const Mask crosses = real_greater(lambda[a][p], zero) ^ real_greater(lambda[b][p], zero);
      UNROLLED_FOR (int q = 0; q <= dimension; q++) {
        const Real scaled =
            real_abs(lambda[a][p]) * lambda[b][q] + real_abs(lambda[b][p]) * lambda[a][q];
        reach[q] = real_select(crosses, real_max(reach[q], scaled), reach[q]);
      }
    }
  }
  Real margin = -lowest;
  UNROLLED_FOR (int q = 0; q <= dimension; q++)
    margin = q == p ? margin : real_min(margin, reach[q]);
  return real_greater(margin, zero);
}

/* Where no plane shuts the whole target out. */
INLINE Mask may_overlap(int dimension, Real lambda[MAX_CORNERS][MAX_CORNERS]) {
  Real margin = real_splat(1);
  UNROLLED_FOR (int p = 0; p <= dimension; p++) {
    Real highest = lambda[0][p];
    UNROLLED_FOR (int c = 1; c <= dimension; c++)
      highest = real_max(highest, lambda[c][p]);
    margin = real_min(margin, highest);
  }
  return real_greater(margin, real_splat(0));
}

INLINE void keep_pairs(int dimension, Pairs *pairs, Mask mask, Tags source, Tags target,
                       Real lambda[MAX_CORNERS][MAX_CORNERS]) {
  double *row = pairs->lambda + pairs->count;
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    UNROLLED_FOR (int p = 0; p <= dimension; p++, row += pairs->stride)
      real_pack(row, mask, lambda[c][p]);
  tags_pack(pairs->source + pairs->count, mask, source);
  tags_pack(pairs->target + pairs->count, mask, target);
  pairs->count += mask_count(mask);
}

/* Turns the leads into pairs. The parents of those that are kept stay in the leads, side by side.
 */
INLINE void measure_in(int dimension, Flood *flood) {
  const Index before = flood->pairs.count;
  pad_leads(&flood->leads);
  for (Index i = 0; i < flood->leads.count; i += LANES) {
    const Tags source = tags_load(flood->leads.source + i),
               target = tags_load(flood->leads.target + i);
    Real frame[LARGEST_FRAME], feet[LARGEST_FRAME], lambda[MAX_CORNERS][MAX_CORNERS];
    gather_frame(dimension, flood->frames, source, frame);
    gather_frame(dimension, flood->feet, target, feet);
    UNROLLED_FOR (int c = 0; c <= dimension; c++)
      weigh(dimension, frame, feet + c * dimension, lambda[c]);
    const Mask live = may_overlap(dimension, lambda) & mask_first(flood->leads.count - i);
    tags_pack(flood->leads.parent + flood->pairs.count - before, live,
              tags_load(flood->leads.parent + i));
    keep_pairs(dimension, &flood->pairs, live, source, target, lambda);
  }
}

static void measure(Flood *flood) {
  if (flood->dimension == 2)
    measure_in(2, flood);
  else
    measure_in(3, flood);
}

/* Lists, in `next`, the cells across the sides that the pairs from `first` on meet. */
INLINE void look_beyond(int dimension, Flood *flood, Index first) {
  const Pairs *pairs = &flood->pairs;
  flood->next.count = 0;
  if (pairs->count > first)
    pad_indices(pairs->source, pairs->count);
  for (Index i = first; i < pairs->count; i += LANES) {
    const Tags source = tags_load(pairs->source + i), target = tags_load(pairs->target + i);
    const Tags parent = tags_load(flood->leads.parent + i - first);
    const double *row = pairs->lambda + i;
    Real lambda[MAX_CORNERS][MAX_CORNERS];
    Tags across[4];
    gather_neighbours(dimension, flood, source, across);
    UNROLLED_FOR (int c = 0; c <= dimension; c++)
      UNROLLED_FOR (int p = 0; p <= dimension; p++, row += pairs->stride)
        lambda[c][p] = real_load(row);
    UNROLLED_FOR (int p = 0; p <= dimension; p++) {
      const Mask unseen = mask_first(pairs->count - i) & tags_at_least(across[p], 0) &
                          tags_differ(across[p], parent);
      append_with_parent(&flood->next, unseen & side_meets(dimension, lambda, p), across[p], target,
                         source);
    }
  }
}

typedef struct {
  Visit *entries;
  uint64_t mask, epoch; /* in the place that it has in a key */
} Visits;

INLINE Visits visits_of(const Flood *flood) {
  return (Visits){flood->visits, 2 * flood->capacity - 1, (uint64_t)flood->epoch << 32};
}

/* Returns whether the pair has been tried before. Sources come in runs of consecutive cells, so
 * their own index spreads them well; a long stride then leaves an occupied run in one probe. */
INLINE bool visit(Visits visits, uint32_t source, int target) {
  const uint64_t key = visits.epoch | source;
  Visit *entry = &visits.entries[source & visits.mask];
  while (__builtin_expect((entry->key ^ key) - 1 < UINT32_MAX, 0))
    entry = &visits.entries[(entry - visits.entries + 0x9e3779b1u) & visits.mask];
  const uint64_t before = entry->targets & -(uint64_t)(entry->key == key);
  *entry = (Visit){key, before | (uint64_t)1 << target};
  return before >> target & 1;
}

/* The leads become those of `next` that are new. Apart from its caller, it has registers to spare.
 */
static __attribute__((noinline)) void admit(Visits visits, const Leads next, Leads *result) {
  Leads leads = {0, result->source, result->target, result->parent};
  if (next.count > 0)
    pad_leads(&next); /* with repeats, which are not new */
  for (Index i = 0; i < next.count; i += LANES) {
    unsigned tried = 0;
    UNROLLED_FOR (int l = 0; l < LANES; l++)
      tried |= visit(visits, next.source[i + l], next.target[i + l]) << l;
    append_with_parent(&leads, mask_from_bits(tried ^ ((1 << LANES) - 1)),
                       tags_load(next.source + i), tags_load(next.target + i),
                       tags_load(next.parent + i));
  }
  result->count = leads.count;
}

/* Asks memory for what the next round, and then the clipper, will read of the sources. */
INLINE void prefetch_sources(int dimension, const Flood *flood) {
  for (Index i = 0; i < flood->leads.count; i++) {
    const Offset cell = flood->leads.source[i];
    __builtin_prefetch(flood->frames + cell * frame_size(dimension));
    if (dimension == 3)
      __builtin_prefetch(flood->frames + (cell + 1) * frame_size(dimension) - 1);
    __builtin_prefetch(flood->neighbours + cell * (dimension + 1));
    __builtin_prefetch(flood->dofs + cell * flood->nodes);
  }
}

INLINE bool spread_in(int dimension, Flood *result) {
  Flood flood = *result;
  for (Index i = 0; i < flood.leads.count; i++)
    visit(visits_of(&flood), flood.leads.source[i], flood.leads.target[i]);
  for (Index tried = 0; flood.leads.count > 0;) {
    tried += flood.leads.count;
    const Index first = flood.pairs.count;
    measure_in(dimension, &flood);
    look_beyond(dimension, &flood, first);
    if (tried + flood.next.count > flood.capacity)
      return false;
    Leads leads = flood.leads;
    admit(visits_of(&flood), flood.next, &leads);
    flood.leads.count = leads.count;
    prefetch_sources(dimension, &flood);
  }
  result->pairs.count = flood.pairs.count;
  return true;
}

static bool spread(Flood *flood) {
  return flood->dimension == 2 ? spread_in(2, flood) : spread_in(3, flood);
}

const FloodKernel KERNEL(flood_kernel) = {walk, measure, spread};
