/* A simplex that a plane cuts leaves up to `dimension` simplices, so the clipper needs no polygons
 * and no topology, and every pattern of signs is a valid case. Each plane is a stage that reads
 * whole vectors of pieces, whichever pairs they belong to, and packs its output for the next. */
#include "transport/kernels/pieces.h"

/* A corner, and the value of the cutting plane there. */
typedef struct {
  Corner at;
  Real height;
} Peak;

INLINE Peak choose_peak(int dimension, Mask mask, Peak a, Peak b) {
  return (Peak){choose(dimension, mask, a.at, b.at), real_select(mask, a.height, b.height)};
}

INLINE void order(int dimension, Peak *higher, Peak *lower) {
  const Peak a = *higher, b = *lower;
  const Mask exchange = real_greater(b.height, a.height);
  *higher = (Peak){choose(dimension, exchange, b.at, a.at), real_max(a.height, b.height)};
  *lower = (Peak){choose(dimension, exchange, a.at, b.at), real_min(a.height, b.height)};
}

INLINE Mask is_kept(Peak corner) {
  return real_at_least(corner.height, real_splat(0));
}

/* Where the edge from a kept corner towards another ends: at the plane, or at that corner. */
INLINE Corner reach(int dimension, Peak from, Peak to) {
  const Real above = real_max(from.height, real_splat(0x1p-1000));
  const Real below = real_min(to.height, real_splat(0));
  const Real back = below / (below - above);
  Corner end = to.at;
  UNROLLED_FOR (int k = 0; k < dimension; k++)
    end.x[k] += back * (from.at.x[k] - to.at.x[k]);
  return end;
}

typedef struct {
  Queue *queue;
  int count;
  Tags record, sum;
} Outlet;

INLINE void emit(int dimension, Outlet *out, Mask mask, const Corner *piece) {
  if (LANES == 1 && !mask_bits(mask))
    return;
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      real_pack(&out->queue->x[c][k][out->count], mask, piece[c].x[k]);
  tags_pack(&out->queue->record[out->count], mask, out->record);
  tags_pack(&out->queue->sum[out->count], mask, out->sum);
  out->count += mask_count(mask);
}

/* With a, b, c by falling height, what is kept is the whole, a quadrangle or a tip. */
INLINE void cut_triangle(Peak a, Peak b, Peak c, Outlet *out) {
  order(2, &a, &b);
  order(2, &b, &c);
  order(2, &a, &b);
  const Mask any = real_greater(a.height, real_splat(0)), two = is_kept(b);
  const Corner ac = reach(2, a, c);
  const Corner ab_or_bc = reach(2, choose_peak(2, two, b, a), choose_peak(2, two, c, b));
  emit(2, out, any, (Corner[]){a.at, choose(2, two, b.at, ab_or_bc), ac});
  emit(2, out, mask_and_not(any & two, is_kept(c)), (Corner[]){b.at, ab_or_bc, ac});
}

/* What is kept is the whole, a tip, or a prism of three tetrahedra: (a ac ad | b bc bd) if two
 * corners are kept, and (a b c | ad bd cd) if three are. */
INLINE void cut_tetrahedron(Peak a, Peak b, Peak c, Peak d, Outlet *out) {
  order(3, &a, &b);
  order(3, &c, &d);
  order(3, &a, &c);
  order(3, &b, &d);
  order(3, &b, &c);
  const Mask any = real_greater(a.height, real_splat(0)), two = is_kept(b), three = is_kept(c);
  const Mask prism = mask_and_not(any & two, is_kept(d));
  const Corner ac = reach(3, a, c), ad = reach(3, a, d);
  const Corner ab_or_bd = reach(3, choose_peak(3, two, b, a), choose_peak(3, two, d, b));
  const Corner bc_or_cd = reach(3, choose_peak(3, three, c, b), choose_peak(3, three, d, c));
  emit(3, out, any, (Corner[]){a.at, choose(3, two, b.at, ab_or_bd), ac, ad});
  emit(3, out, prism, (Corner[]){b.at, ac, ad, ab_or_bd});
  emit(3, out, prism, (Corner[]){choose(3, three, ad, b.at), ac, ab_or_bd, bc_or_cd});
}

INLINE void cut(int dimension, const Peak *peak, Outlet *out) {
  if (dimension == 2)
    cut_triangle(peak[0], peak[1], peak[2], out);
  else
    cut_tetrahedron(peak[0], peak[1], peak[2], peak[3], out);
}

/* queue[p] holds pieces that planes 0 to p have cut. */
typedef struct {
  const Clipping *clipping;
  Queue queue[MAX_CORNERS];
} Pipeline;

static void drain(Pipeline *pipeline, int stage);

INLINE void drain_if_full(Pipeline *pipeline, int stage, Outlet *out) {
  if (out->count < FULL)
    return;
  out->queue->count = out->count;
  drain(pipeline, stage);
  out->count = out->queue->count;
}

INLINE void cut_queue(int dimension, Pipeline *pipeline, int stage, int count) {
  const Queue *in = &pipeline->queue[stage];
  const double *planes = pipeline->clipping->records + 4 * stage;
  Outlet out = {.queue = &pipeline->queue[stage + 1], .count = pipeline->queue[stage + 1].count};
  for (int i = 0; i < count; i += LANES) {
    Corner piece[MAX_CORNERS];
    load_piece(dimension, in, i, piece);
    Real height[MAX_CORNERS];
    evaluate_plane(dimension, planes, in->record + i, piece, height);
    Peak peak[MAX_CORNERS];
    UNROLLED_FOR (int c = 0; c <= dimension; c++)
      peak[c] = (Peak){piece[c], height[c]};
    out.record = tags_load(in->record + i);
    out.sum = tags_load(in->sum + i);
    cut(dimension, peak, &out);
    drain_if_full(pipeline, stage + 1, &out);
  }
  out.queue->count = out.count;
}

/* Passes on the whole vectors in a queue, and moves the few pieces left to its front. */
INLINE void drain_in(int dimension, Pipeline *pipeline, int stage) {
  Queue *queue = &pipeline->queue[stage];
  const int whole = queue->count / LANES * LANES;
  if (stage >= dimension)
    KERNEL(integrate_pieces)(pipeline->clipping, queue, whole);
  else
    cut_queue(dimension, pipeline, stage, whole);
  queue->count -= whole;
  if (queue->count == 0)
    return;
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      real_store(queue->x[c][k], real_load(&queue->x[c][k][whole]));
  tags_store(queue->record, tags_load(queue->record + whole));
  tags_store(queue->sum, tags_load(queue->sum + whole));
}

static void drain(Pipeline *pipeline, int stage) {
  if (pipeline->clipping->element->dimension == 2)
    drain_in(2, pipeline, stage);
  else
    drain_in(3, pipeline, stage);
}

/* Fills a queue's last vector with pieces of no volume. */
INLINE void top_up(int dimension, Queue *queue) {
  const int count = queue->count;
  if (count % LANES == 0)
    return;
  UNROLLED_FOR (int c = 0; c <= dimension; c++)
    UNROLLED_FOR (int k = 0; k < dimension; k++)
      real_store(&queue->x[c][k][count], real_splat(0));
  pad_indices(queue->record, count);
  pad_indices(queue->sum, count);
  queue->count += LANES - count % LANES;
}

/* Later stages find a piece's planes, and phi, in its pair's record. */
INLINE void record_plane(int dimension, double *planes, const Index *record, const Real *value) {
  Real plane[4] = {value[0]};
  UNROLLED_FOR (int v = 1; v <= dimension; v++)
    plane[v] = value[v] - value[0];
  real_scatter4(planes, record, plane);
}

INLINE void record_phi(int dimension, const Clipping *job, Index first, const Index *record) {
  Real phi[MAX_NODES] = {0};
  gather_phi(job->element->nodes, job, job->pairs.source + first, phi);
  for (int j = 0; j < job->element->nodes; j += 4)
    real_scatter4(job->records + 8 * dimension + j, record, phi + j);
}

/* Puts the planes that keep least of the target first: there is then less to cut into pieces. */
INLINE void order_planes(int dimension, Placement *target) {
  Real kept[MAX_CORNERS];
  UNROLLED_FOR (int p = 0; p <= dimension; p++) {
    Real sum = real_splat(0), size = real_splat(0x1p-1000);
    UNROLLED_FOR (int v = 0; v <= dimension; v++) {
      sum += target->at[p][v];
      size += real_abs(target->at[p][v]);
    }
    kept[p] = sum / size;
  }
  UNROLLED_FOR (int p = 0; p < dimension; p++)
    UNROLLED_FOR (int q = p + 1; q <= dimension; q++) {
      const Mask exchange = real_greater(kept[p], kept[q]);
      const Real least = real_min(kept[p], kept[q]);
      kept[q] = real_max(kept[p], kept[q]);
      kept[p] = least;
      UNROLLED_FOR (int v = 0; v <= dimension; v++) {
        const Real first = target->at[p][v], second = target->at[q][v];
        target->at[p][v] = real_select(exchange, second, first);
        target->at[q][v] = real_select(exchange, first, second);
      }
    }
}

INLINE void clip(int dimension, const Clipping *job) {
  const int nodes = job->element->nodes;
  Pipeline pipeline;
  pipeline.clipping = job;
  Peak whole[MAX_CORNERS];
  UNROLLED_FOR (int c = 0; c <= dimension; c++) {
    pipeline.queue[c].count = 0;
    UNROLLED_FOR (int k = 0; k < MAX_DIMENSION; k++)
      whole[c].at.x[k] = real_splat(c == k + 1);
  }
  pad_pairs(dimension, &job->pairs);
  Outlet out = {.queue = pipeline.queue};
  for (Index first = 0; first < job->pairs.count; first += LANES) {
    Placement target;
    load_pairs(dimension, &job->pairs, first, &target);
    out.record = tags_from(first) * record_size(dimension, nodes);
    out.sum = sums_of(nodes, job->yield, &job->pairs, first);
    const Places record = places_of(out.record);
    UNROLLED_FOR (int p = 0; p < dimension; p++)
      record_plane(dimension, job->records + 4 * (dimension + p), record.at, target.at[p + 1]);
    if (job->yield == YIELD_VECTOR)
      record_phi(dimension, job, first, record.at);
    order_planes(dimension, &target);
    UNROLLED_FOR (int p = 0; p < dimension; p++)
      record_plane(dimension, job->records + 4 * p, record.at, target.at[p + 1]);
    UNROLLED_FOR (int c = 0; c <= dimension; c++)
      whole[c].height = target.at[0][c];
    cut(dimension, whole, &out);
    drain_if_full(&pipeline, 0, &out);
  }
  out.queue->count = out.count;
  for (int stage = 0; stage <= dimension; stage++) {
    top_up(dimension, &pipeline.queue[stage]);
    drain(&pipeline, stage);
  }
}

void KERNEL(clip_by_splitting)(const Clipping *clipping) {
  if (clipping->element->dimension == 2)
    clip(2, clipping);
  else
    clip(3, clipping);
}
