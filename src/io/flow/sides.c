/* Where the file has no values on the boundary, a wall must be told from the cells beside it, and
 * those cross it a little: around a bend, or where the flow meets it head on. So an opening starts
 * only where the flow crosses by more than it varies from cell to cell, and spreads from there
 * along the boundary as far as the flow keeps crossing. */
#include "io/flow/sides.h"

#include "base/sets.h"
#include "mesh/simplex.h"

/* A patch's velocity lies along it if its normal part is below this share of it. */
static const double ALONG = 1e-3;

/* Speeds below this part of the highest are the rounding of the file's numbers. */
static const double ROUNDING = 1e-6;

/* The share of the speed by which a flow that is no clearer must cross, to continue an opening. */
static const double STEEP = 0.5;

typedef enum { ALONG_IT, MAY_CROSS, CROSSES } Evidence;

bool sides_lies_along(const Side *side, const Vector velocity) {
  return fabs(dot(3, velocity, side->normal)) <= ALONG * sqrt(dot(3, velocity, velocity));
}

static Evidence weigh(const Volumes *volumes, Index s, const double *given, double speed,
                      double noise) {
  const Side *side = &volumes->sides[s];
  const double *own = given + 3 * (Offset)side->volume;
  double variation = 0, normal_variation = 0;
  FOR_TERMS_OF_ROW (corner, volumes, side->volume)
    FOR_TERMS_AT_VERTEX (term, volumes, corner->vertex) {
      const double *other = term->row < volumes->volume_count ? given + 3 * (Offset)term->row : own;
      variation = fmax(variation, distance_squared(3, own, other));
      normal_variation =
          fmax(normal_variation, fabs(dot(3, own, side->normal) - dot(3, other, side->normal)));
    }
  const double size = sqrt(dot(3, own, own)), crossing = fabs(speed) - noise - ALONG * size;
  const bool steep = crossing > STEEP * size;
  if (crossing > sqrt(variation) || (steep && crossing > normal_variation))
    return CROSSES;
  return steep || crossing > normal_variation / 4 ? MAY_CROSS : ALONG_IT;
}

static bool cross_alike(const SideFlow *a, const SideFlow *b) {
  return a->open == b->open && a->known == b->known &&
         (!a->open || (a->speed > 0) == (b->speed > 0));
}

static void join_stretches(const Volumes *volumes, SideFlow *flows, Index *parent) {
  for (Index s = 0; s < volumes->side_count; s++) {
    const Side *side = &volumes->sides[parent[s] = s];
    FOR_TERMS_OF_ROW (corner, volumes, volumes->volume_count + s)
      FOR_TERMS_AT_VERTEX (term, volumes, corner->vertex) {
        const Index other = term->row - volumes->volume_count;
        if (other >= 0 && other < s && volumes->sides[other].group == side->group &&
            dot(3, volumes->sides[other].normal, side->normal) > GENTLE_BEND &&
            cross_alike(&flows[s], &flows[other]))
          sets_join(parent, s, other);
      }
  }
  for (Index s = 0; s < volumes->side_count; s++)
    flows[s].stretch = sets_find(parent, s);
}

gslg_status sides_classify(const Volumes *volumes, const double *given, SideFlow *flows,
                           gslg_error *error) {
  SCRATCH(scratch);
  const Index count = volumes->side_count;
  Index *parent;
  bool *sure, *confirmed;
  ALLOCATE(&scratch, parent, count);
  ALLOCATE(&scratch, sure, count);
  CALLOCATE(&scratch, confirmed, count);
  double fastest = 0;
  for (Offset k = 0; k < 3 * (Offset)volumes->volume_count; k++)
    fastest = fmax(fastest, fabs(given[k]));
  for (Index s = 0; s < count; s++) {
    SideFlow *flow = &flows[s];
    flow->speed = dot(3, volumes->sides[s].normal,
                      flow->known ? flow->velocity : given + 3 * (Offset)volumes->sides[s].volume);
    Evidence evidence = ALONG_IT;
    if (!flow->known)
      evidence = weigh(volumes, s, given, flow->speed, ROUNDING * fastest);
    else if (!sides_lies_along(&volumes->sides[s], flow->velocity) &&
             fabs(flow->speed) > ROUNDING * ROUNDING * fastest)
      evidence = CROSSES;
    flow->open = evidence != ALONG_IT;
    sure[s] = evidence == CROSSES;
  }
  join_stretches(volumes, flows, parent);
  for (Index s = 0; s < count; s++)
    confirmed[flows[s].stretch] |= sure[s];
  for (Index s = 0; s < count; s++) {
    flows[s].open = confirmed[flows[s].stretch];
    flows[s].speed = flows[s].open ? flows[s].speed : 0;
  }
  return GSLG_OK;
}
