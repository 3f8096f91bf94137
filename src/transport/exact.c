/* Exact integration. Cells go in batches through the flood and the clipper. One whose pieces do not
 * add up to it, or that has a track through a wall, is "exposed", and is done again from the tree.
 */
#include <string.h>

#include "transport/exposed.h"

typedef struct {
  CellIndex first;
  int count;
  uint64_t exposed; /* a bit for each cell */
} Batch;

static bool is_whole(Batch *batch, int target, double volume) {
  const bool whole = sweep_is_whole(volume);
  batch->exposed |= (uint64_t)!whole << target;
  return whole;
}

INLINE void add_vectors(int n, const Sweep *sweep, const double *sums, Batch *batch) {
  const DofIndex *dofs = space_dofs(sweep->space, batch->first);
  double *rhs = sweep->rhs;
  for (int target = 0; target < batch->count;
       target++, dofs += n, sums += yield_size(YIELD_VECTOR, n)) {
    if (!is_whole(batch, target, sums[n]))
      continue;
    const double weight = sweep->scale * sweep_weight(sweep, batch->first + target);
    UNROLLED_FOR (int i = 0; i < n; i++)
      rhs[dofs[i]] += weight * sums[i];
  }
}

/* One function: the clipper applies phi itself, and no matrix is formed. */
static gslg_status carry_directly(const Sweep *sweep, Worker *worker, Batch *batch,
                                  gslg_error *error) {
  TRY(sweep_clip(sweep, worker, YIELD_VECTOR, error));
  WITH_NODES(sweep->space->element.nodes, add_vectors, sweep, worker->sums, batch);
  return GSLG_OK;
}

static gslg_status carry_by_matrices(const Sweep *sweep, Worker *worker, Batch *batch,
                                     gslg_error *error) {
  const Space *space = sweep->space;
  const Pairs *pairs = &worker->search.flood.pairs;
  const int n = space->element.nodes, width = sweep->settings.width;
  const Offset size = yield_size(YIELD_MATRIX, n);
  TRY(sweep_clip(sweep, worker, YIELD_MATRIX, error));
  double volume[BATCH] = {0}, weight[BATCH] = {0};
  for (Index k = 0; k < pairs->count; k++)
    volume[pairs->target[k]] += worker->sums[k * size + n * n];
  for (int target = 0; target < batch->count; target++)
    if (is_whole(batch, target, volume[target]))
      weight[target] = sweep_weight(sweep, batch->first + target);
  if (!sweep->rhs) {
    for (Index k = 0; k < pairs->count; k++)
      if (weight[pairs->target[k]] > 0 && worker->sums[k * size + n * n] != 0)
        TRY(sweep_take_pair(sweep, worker, batch->first + pairs->target[k], pairs->source[k],
                            worker->sums + k * size, weight[pairs->target[k]], NULL, error));
    return GSLG_OK;
  }
  memset(worker->loads, 0, sizeof(double) * batch->count * n * width);
  const Carriage carriage = {
      n,           width,      pairs->count, pairs->source, pairs->target, worker->sums,
      space->dofs, sweep->phi, worker->loads};
  CHOOSE_KERNEL(space->team.kernel, carry_pairs)(&carriage);
  for (int target = 0; target < batch->count; target++)
    if (weight[target] > 0)
      sweep_add_load(sweep, batch->first + target, weight[target],
                     worker->loads + target * n * width);
  return GSLG_OK;
}

static bool is_direct(const Sweep *sweep) {
  return sweep->rhs && sweep->settings.width == 1;
}

gslg_status sweep_exactly(const Sweep *sweep, Worker *worker, CellIndex first, CellIndex end,
                          gslg_error *error) {
  const int size = is_direct(sweep) ? BATCH : sweep_batch_size(sweep->space->element.nodes);
  Followed followed = {0};
  for (; first < end; first += size) {
    Batch batch = {first, MIN(size, end - first), 0};
    for (int target = 0; sweep->leaves && target < batch.count; target++)
      batch.exposed |= (uint64_t)exposed_by_track(sweep, first + target) << target;
    TRY(search_flood(&worker->search, feet_ends(sweep->map.vertices), first, batch.count,
                     batch.exposed, error));
    TRY((is_direct(sweep) ? carry_directly : carry_by_matrices)(sweep, worker, &batch, error));
    for (; batch.exposed; batch.exposed &= batch.exposed - 1)
      TRY(exposed_carry(sweep, worker, &followed, first + __builtin_ctzll(batch.exposed), error));
  }
  return GSLG_OK;
}
