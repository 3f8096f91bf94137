/* By Menger's theorem, the fewest vertices that separate the two edges of a band around the cut
 * are the bottleneck of a maximum flow in which each vertex carries one unit. The search for an
 * augmenting path goes over steps: step 2v is the entry of vertex v, and step 2v + 1 its exit. */
#include "linear/separator.h"

/* A side gives the band at most one part in BAND_SHARE of itself. It gives BAND_REACH layers of
 * vertices over the length of an average row, because longer rows make thicker layers. */
enum { BAND_SHARE = 3, BAND_REACH = 35 };
enum { ENTRY = 0, EXIT = 1 };
enum { NO_FLOW = -1, SOURCE = -2 };
static const uint32_t UNSEEN = UINT32_MAX, START = UINT32_MAX - 1;

/* The vertices band[first] to band[end - 1]. */
typedef struct {
  Index first, end;
} Layer;

static void join_band(const Part *part, Index v, int depth, Layer *layer) {
  part->visit[v] = (Visit){NO_FLOW, {UNSEEN, UNSEEN}, (int8_t)depth, .in_band = true};
  part->band[layer->end++] = v;
}

static void leave_band(const Part *part, Layer layer) {
  for (Index k = layer.first; k < layer.end; k++)
    part->visit[part->band[k]].in_band = false;
}

static bool touches_side(const Part *part, Index v, Side side) {
  bool touches = false;
  for (Offset e = part->graph->start[v]; e < part->graph->start[v + 1]; e++)
    touches |= part->side[part->graph->column[e]] == side;
  return touches;
}

/* Appends to the band, from `end` on, the vertices of `side` that touch `layer`. */
static Layer next_layer(const Part *part, Layer layer, Side side, Index end) {
  const Sparse *graph = part->graph;
  Layer next = {end, end};
  for (Index k = layer.first; k < layer.end; k++)
    for (Offset e = graph->start[part->band[k]]; e < graph->start[part->band[k] + 1]; e++) {
      const Index w = graph->column[e];
      if (part->side[w] == side && !part->visit[w].in_band)
        join_band(part, w, part->visit[part->band[k]].depth + (side == RIGHT ? 1 : -1), &next);
    }
  return next;
}

/* Appends layers of `side`, which has `count` vertices, and returns the outermost. */
static Layer widen(const Part *part, Layer layer, Side side, Index count, Index *end) {
  Index taken = layer.end - layer.first;
  const Sparse *graph = part->graph;
  const Offset most = MAX(2, BAND_REACH / MAX(7, graph->start[graph->rows] / graph->rows));
  for (int layers = 1; layers < most; layers++) {
    const Layer next = next_layer(part, layer, side, *end);
    taken += next.end - next.first;
    if (next.end == next.first || taken > count / BAND_SHARE) {
      leave_band(part, next);
      break;
    }
    layer = next;
    *end = next.end;
  }
  return layer;
}

static uint32_t *came_from(const Part *part, uint32_t step) {
  return &part->visit[step / 2].came_from[step % 2];
}

/* The steps in the queue before `next` have been expanded. */
typedef struct {
  Offset next, queued;
} Search;

/* A step that leads towards the sinks jumps the queue. Most paths are straight, and are then found
 * without a look to either side. */
static inline void reach(const Part *part, Index v, int end, uint32_t from, bool is_onward,
                         Search *search) {
  if (part->visit[v].came_from[end] != UNSEEN)
    return;
  uint32_t *last = &part->queue[search->queued++],
           *place = is_onward ? &part->queue[search->next] : last;
  const uint32_t step = *last = 2 * (uint32_t)v + end;
  part->visit[v].came_from[end] = from;
  *last = *place;
  *place = step;
}

/* Queues the steps that the residual graph allows after `step`. */
static void expand(const Part *part, uint32_t step, Search *search) {
  const Sparse *graph = part->graph;
  const Index v = step / 2, upstream = part->visit[v].upstream;
  if (step % 2 == ENTRY) {
    if (upstream != SOURCE)
      reach(part, upstream == NO_FLOW ? v : upstream, EXIT, step, upstream == NO_FLOW, search);
    return;
  }
  for (Offset e = graph->start[v]; e < graph->start[v + 1]; e++) {
    const Visit *other = &part->visit[graph->column[e]];
    if (other->in_band)
      reach(part, graph->column[e], ENTRY, step,
            (other->depth > part->visit[v].depth) & (other->upstream == NO_FLOW), search);
  }
  reach(part, v, ENTRY, step, false, search);
}

static void augment(const Part *part, uint32_t step) {
  for (uint32_t before; step != START; step = before) {
    before = *came_from(part, step);
    if (step % 2 == ENTRY)
      part->visit[step / 2].upstream = before == START      ? SOURCE
                                       : before == step + 1 ? NO_FLOW
                                                            : (Index)(before / 2);
  }
}

/* Sends one unit from `source` to a sink. A search that fails keeps its marks: those steps will
 * never lead to a sink, and in the end they are the source's side of the bottleneck. */
static void send_unit(const Part *part, Index source) {
  Search search = {0, 0};
  reach(part, source, ENTRY, START, false, &search);
  while (search.next < search.queued) {
    const uint32_t step = part->queue[search.next++];
    if (step % 2 == EXIT && part->visit[step / 2].is_sink) {
      augment(part, step);
      while (search.queued > 1)
        *came_from(part, part->queue[--search.queued]) = UNSEEN;
      return;
    }
    expand(part, step, &search);
  }
}

void separator_find(const Part *part) {
  Layer left = {0, 0};
  Index left_count = 0;
  for (Index k = 0; k < part->size; k++) {
    const Index v = part->vertex[k];
    left_count += part->side[v] == LEFT;
    if (part->side[v] == LEFT && touches_side(part, v, RIGHT))
      join_band(part, v, 0, &left);
  }
  const Layer right = next_layer(part, left, RIGHT, left.end);
  Layer band = {0, right.end};
  const Layer sources = widen(part, left, LEFT, left_count, &band.end);
  const Layer sinks = widen(part, right, RIGHT, part->size - left_count, &band.end);
  for (Index k = sinks.first; k < sinks.end; k++)
    part->visit[part->band[k]].is_sink = true;
  for (Index k = sources.first; k < sources.end; k++)
    send_unit(part, part->band[k]);
  for (Index k = band.first; k < band.end; k++) {
    const uint32_t *seen = part->visit[part->band[k]].came_from;
    part->side[part->band[k]] = seen[EXIT] != UNSEEN    ? LEFT
                                : seen[ENTRY] != UNSEEN ? SEPARATOR
                                                        : RIGHT;
  }
  leave_band(part, band);
}
