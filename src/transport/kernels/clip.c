/* A simplex that a plane cuts leaves up to `dimension` simplices, so the clipper needs no polygons
 * and no topology, and every pattern of signs is a valid case. Each plane is a stage that reads
 * whole vectors of pieces, whichever pairs they belong to, and packs its output for the next. */
#include "transport/kernels/pieces.h"

INLINE Corner choose(int dimension, Mask mask, Corner a, Corner b) {
  Corner chosen = b;
  UNROLL
  for (int k = 0; k < dimension; k++)
    chosen.x[k] = real_select(mask, a.x[k], b.x[k]);
  return chosen;
}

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
  UNROLL
  for (int k = 0; k < dimension; k++)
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
  UNROLL
  for (int c = 0; c <= dimension; c++)
    UNROLL
  for (int k = 0; k < dimension; k++)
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

INLINE void cut(int dimension, const double *planes, const Index *record, const Index *sum,
                const Corner *piece, Mask busy, Outlet *out) {
  Real height[MAX_CORNERS];
  evaluate_plane(dimension, planes, record, piece, height);
  Peak peak[MAX_CORNERS];
  UNROLL
  for (int c = 0; c <= dimension; c++)
    peak[c] = (Peak){piece[c], real_select(busy, height[c], real_splat(-1))};
  out->record = tags_load(record);
  out->sum = tags_load(sum);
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
  const double *planes = pipeline->clipping->records + 4 * (stage + 1);
  Outlet out = {.queue = &pipeline->queue[stage + 1], .count = pipeline->queue[stage + 1].count};
  for (int i = 0; i < count; i += LANES) {
    Corner piece[MAX_CORNERS];
    load_piece(dimension, in, i, piece);
    cut(dimension, planes, in->record + i, in->sum + i, piece, mask_first(LANES), &out);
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
  UNROLL
  for (int c = 0; c <= dimension; c++)
    UNROLL
  for (int k = 0; k < dimension; k++)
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
  UNROLL
  for (int c = 0; c <= dimension; c++)
    UNROLL
  for (int k = 0; k < dimension; k++)
    real_store(&queue->x[c][k][count], real_splat(0));
  pad_indices(queue->record, count);
  pad_indices(queue->sum, count);
  queue->count += LANES - count % LANES;
}

INLINE void clip(int dimension, const Clipping *clipping) {
  Pipeline pipeline;
  pipeline.clipping = clipping;
  Corner target[MAX_CORNERS];
  UNROLL
  for (int c = 0; c <= dimension; c++) {
    pipeline.queue[c].count = 0;
    UNROLL
    for (int k = 0; k < MAX_DIMENSION; k++)
      target[c].x[k] = real_splat(c == k + 1);
  }
  pad_indices(clipping->record, clipping->count);
  pad_indices(clipping->sum, clipping->count);
  Outlet out = {.queue = pipeline.queue};
  for (Index i = 0; i < clipping->count; i += LANES) {
    cut(dimension, clipping->records, clipping->record + i, clipping->sum + i, target,
        mask_first(clipping->count - i), &out);
    drain_if_full(&pipeline, 0, &out);
  }
  out.queue->count = out.count;
  for (int stage = 0; stage <= dimension; stage++) {
    top_up(dimension, &pipeline.queue[stage]);
    drain(&pipeline, stage);
  }
}

void KERNEL(clip_pairs)(const Clipping *clipping) {
  if (clipping->count == 0)
    return;
  if (clipping->element->dimension == 2)
    clip(2, clipping);
  else
    clip(3, clipping);
}
