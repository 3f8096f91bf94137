/* The composite term of a flow map. Each cell's affine image is clipped exactly and then bent, and
 * its load gets the weight that image.h gives it. What a weight holds back, the balance makes up
 * (balance/balance.h). The advective form has none, and takes that part from the tracks of the
 * cell's nodes, as all forms do at an inlet. */
#include <string.h>

#include "transport/detached.h"
#include "transport/image.h"
#include "transport/sweep.h"

static bool lacks_at_wall(const Image *image) {
  return image->missing && image->from_inlets == 0;
}

/* Of each of the `columns` loads in an array [node][column]. What a wall cuts off an image gets the
 * mean of the rest. */
static void refine_loads(const FlowMap *map, const Image *image, int columns, double *loads) {
  const int n = map->space->element.nodes;
  const double damping = image->damping;
  for (int k = 0; k < columns && (damping > 0 || lacks_at_wall(image)); k++) {
    double load[MAX_NODES], sum = 0;
    for (int i = 0; i < n; i++)
      sum += load[i] = loads[i * columns + k];
    for (int i = 0; lacks_at_wall(image) && i < n; i++)
      for (int j = 0; j < n; j++)
        load[i] += image->missing[i * n + j] * sum / image->covered;
    for (int i = 0; i < n; i++) {
      double rough = 0;
      for (int j = 0; j < n; j++)
        rough += map->roughness[i * n + j] * load[j];
      loads[i * columns + k] = load[i] - damping * rough;
    }
  }
  measure_weigh(map->now, image->target.cell, columns, loads);
}

static void record_coverage(const Sweep *sweep, const Image *image, double weight) {
  const Coverage *coverage = sweep->map.coverage;
  const Target *target = &image->target;
  const double *volume = sweep->space->volume;
  const double taken =
      weight * volume[target->cell] * image->jacobian.affine / image->jacobian.mean;
  for (const Overlap *o = target->overlaps; o < target->overlaps + target->count; o++)
    coverage_add(coverage, &coverage->cells[o->source],
                 COVERAGE_UNIT * taken * o->volume / volume[o->source]);
  const Measure *now = sweep->map.flow->now;
  double weights[MAX_NODES], node[MAX_CORNERS] = {0};
  for (int i = 0; i < sweep->space->element.nodes; i++) {
    if (now->density)
      element_node(&sweep->space->element, i, node);
    weights[i] = weight * volume[target->cell] * measure_density(now, target->cell, node);
  }
  CHOOSE_KERNEL(sweep->space->team.kernel, bend_kernel)->cover(target, weights, coverage);
}

static gslg_status give_load(const Sweep *sweep, Worker *worker, const Image *image, double weight,
                             gslg_error *error) {
  const Target *target = &image->target;
  const int n = sweep->space->element.nodes, width = sweep->settings.width;
  weight *= sweep->space->volume[target->cell];
  if (sweep->rhs) {
    CHOOSE_KERNEL(sweep->space->team.kernel, bend_kernel)
        ->carry(target, sweep->phi, width, worker->loads);
    refine_loads(sweep->map.flow, image, width, worker->loads);
    sweep_add_load(sweep, target->cell, weight, worker->loads);
    return GSLG_OK;
  }
  for (const Overlap *o = target->overlaps; o < target->overlaps + target->count; o++) {
    refine_loads(sweep->map.flow, image, n, o->matrix);
    TRY(sweep_take_pair(sweep, worker, target->cell, o->source, o->matrix, weight, NULL, error));
  }
  return GSLG_OK;
}

/* Lists the part of a cell that takes its values from the tracks of its nodes. */
static gslg_status spill_rest(const Sweep *sweep, Spill *spill, const Image *image, double weight,
                              gslg_error *error) {
  const Element *element = &sweep->space->element;
  const int n = element->nodes;
  const double doubt = sweep->map.flow->settings.form == GSLG_FORM_ADVECTIVE ? 1 - weight : 0;
  const bool fed = image->missing && image->from_inlets > 0 && weight > 0;
  if (!fed && doubt == 0)
    return GSLG_OK;
  double matrix[MAX_NODES * MAX_NODES] = {0}, whole[MAX_NODES * MAX_NODES];
  memcpy(whole, element->mass, n * n * sizeof *whole);
  measure_weigh(sweep->map.flow->now, image->target.cell, n, whole);
  if (fed) {
    memcpy(matrix, image->missing, n * n * sizeof *matrix);
    refine_loads(sweep->map.flow, image, n, matrix);
  }
  TRY(spill_reserve(spill, n, (SpillSize){n, 0}, error));
  for (int j = 0; j < n; j++, spill->size.samples++) {
    spill->samples[spill->size.samples] = (Sample){.cell = image->target.cell};
    for (int i = 0; i < n; i++)
      spill->weights[(Offset)spill->size.samples * n + i] =
          sweep->space->volume[image->target.cell] *
          (weight * matrix[i * n + j] + doubt * whole[i * n + j]);
  }
  return GSLG_OK;
}

/* The image has its overlaps, if any, and knows what they leave missing. */
static gslg_status finish(const Sweep *sweep, Worker *worker, Image *image, gslg_error *error) {
  const FlowMap *map = sweep->map.flow;
  Target *target = &image->target;
  target->map = map;
  target->flood = &worker->search.flood;
  target->spare = worker->spare;
  if (target->count > 0 && !image->is_straight)
    CHOOSE_KERNEL(sweep->space->team.kernel, bend_kernel)->bend(target, &image->jacobian);
  double weight = image_judge(map, image);
  if (weight > 0 && map->settings.form != GSLG_FORM_ADVECTIVE) {
    if (sweep->map.coverage->dofs)
      record_coverage(sweep, image, weight);
    weight *= lacks_at_wall(image) ? image->covered : 1;
  }
  sweep->map.coverage->weight[target->cell] =
      map->settings.form == GSLG_FORM_CONSERVATIVE ? image->trust : weight;
  if (weight > 0 && target->count > 0)
    TRY(give_load(sweep, worker, image, weight, error));
  return spill_rest(sweep, &worker->spill, image, weight, error);
}

static gslg_status reserve_overlaps(Worker *worker, Index count, gslg_error *error) {
  RESERVE(&worker->pool, worker->overlaps, worker->overlap_capacity, count + MOST_SITES);
  return GSLG_OK;
}

static void add_overlap(const Worker *worker, Index pair, Yield yield, int n, Target *target) {
  double *matrix = worker->sums + (Offset)pair * yield_size(yield, n);
  const double volume = matrix[(yield == YIELD_MATRICES ? 2 : 1) * n * n];
  target->overlaps[target->count] =
      (Overlap){worker->search.flood.pairs.source[pair], pair, volume, matrix};
  target->count += volume != 0;
}

/* Finds the sources with the tree, and what they leave missing. */
static gslg_status carry_exposed(const Sweep *sweep, Worker *worker, Image *image,
                                 gslg_error *error) {
  const FlowMap *map = sweep->map.flow;
  const int n = sweep->space->element.nodes;
  Target *target = &image->target;
  target->count = 0;
  /* A corner between two inlets may poke into an image whose nodes are all outside. Beyond an inlet
   * of a mesh that is not convex, there may be cells that have nothing to do with it. */
  if (image->trust > 0 && (sweep->space->boundary.convex || !image_is_fed(map, image))) {
    TRY(search_tree(&worker->search, map->corners, target->cell, error));
    TRY(sweep_clip(sweep, worker, YIELD_MATRICES, error));
    TRY(reserve_overlaps(worker, worker->search.flood.pairs.count, error));
    target->overlaps = worker->overlaps;
    for (Index pair = 0; pair < worker->search.flood.pairs.count; pair++)
      add_overlap(worker, pair, YIELD_MATRICES, n, target);
    if (!sweep->space->boundary.convex)
      detached_drop(map, &worker->search.flood.pairs, target);
  }
  double missing[MAX_NODES * MAX_NODES];
  memcpy(missing, sweep->space->element.mass, n * n * sizeof *missing);
  image->covered = 0;
  for (const Overlap *o = target->overlaps; target->count && o < target->overlaps + target->count;
       o++) {
    image->covered += o->volume;
    for (int e = 0; e < n * n; e++)
      missing[e] -= o->matrix[n * n + e];
  }
  image->missing = sweep_is_whole(image->covered) ? NULL : missing;
  const gslg_status status = finish(sweep, worker, image, error);
  image->missing = NULL;
  return status;
}

/* Finishes the cells whose pieces add up, and sets the bits of the others. */
static gslg_status carry_flooded(const Sweep *sweep, Worker *worker, Image *images, int count,
                                 uint64_t *exposed, gslg_error *error) {
  const Pairs *pairs = &worker->search.flood.pairs;
  Index start[BATCH + 2] = {0};
  RESERVE(&worker->pool, worker->order, worker->order_capacity, pairs->count + 1);
  TRY(reserve_overlaps(worker, pairs->count, error));
  for (Index pair = 0; pair < pairs->count; pair++)
    start[pairs->target[pair] + 2]++;
  for (int t = 2; t <= count; t++)
    start[t] += start[t - 1];
  for (Index pair = 0; pair < pairs->count; pair++)
    worker->order[start[pairs->target[pair] + 1]++] = pair;
  for (int t = 0; t < count; t++) {
    Image *image = &images[t];
    image->target.overlaps = worker->overlaps;
    image->target.count = 0;
    image->covered = 0;
    image->missing = NULL;
    for (Index k = start[t]; k < start[t + 1]; k++)
      add_overlap(worker, worker->order[k], YIELD_MATRIX, sweep->space->element.nodes,
                  &image->target);
    for (int o = 0; o < image->target.count; o++)
      image->covered += worker->overlaps[o].volume;
    if (sweep_is_whole(image->covered))
      TRY(finish(sweep, worker, image, error));
    else
      *exposed |= (uint64_t)1 << t;
  }
  return GSLG_OK;
}

gslg_status sweep_curved(const Sweep *sweep, Worker *worker, CellIndex first, CellIndex end,
                         gslg_error *error) {
  const FlowMap *map = sweep->map.flow;
  const int n = sweep->space->element.nodes, size = sweep_batch_size(n);
  if (!worker->spare)
    ALLOCATE(&worker->pool, worker->spare, map->sites.count * n * n);
  Image images[BATCH];
  for (; first < end; first += size) {
    const int count = MIN(size, end - first);
    uint64_t exposed = 0;
    for (int t = 0; t < count; t++) {
      image_examine(map, first + t, &images[t]);
      exposed |= (uint64_t)(images[t].trust == 0 || images[t].from_inlets > 0) << t;
    }
    TRY(search_flood(&worker->search, map->corners, first, count, exposed, error));
    TRY(sweep_clip(sweep, worker, YIELD_MATRIX, error));
    TRY(carry_flooded(sweep, worker, images, count, &exposed, error));
    for (; exposed; exposed &= exposed - 1)
      TRY(carry_exposed(sweep, worker, &images[__builtin_ctzll(exposed)], error));
  }
  return GSLG_OK;
}
