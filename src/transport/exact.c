/* Exact integration. Cells go in batches through the flood and the clipper. One whose pieces do not
 * add up to it, or that has a track through a wall, is "exposed", and is done again from the tree.
 */
#include <string.h>

#include "transport/sweep.h"

/* Pieces that add up to 1 within this are all there, but for rounding. */
static const double WHOLE = 0x1p-43;

/* Leaves the results for the pairs of the last search in worker->sums. */
static gslg_status clip(const Sweep *sweep, Worker *worker, Yield yield, gslg_error *error) {
  const Space *space = sweep->space;
  const Element *element = &space->element;
  const Pairs *pairs = &worker->search.flood.pairs;
  const bool by_fans = element->dimension == 2 && element->degree <= 2 && yield != YIELD_MATRICES;
  const size_t most = (size_t)pairs->count + SLACK;
  const size_t sums = (yield == YIELD_VECTOR ? BATCH : most) * yield_size(yield, element->nodes);
  if (sums > INT32_MAX)
    return FAIL(
        GSLG_BAD_INPUT,
        "a few back-tracked cells cover %d others, too many at this degree; use a shorter step",
        pairs->count);
  RESERVE(&worker->pool, worker->sums, worker->sum_capacity, sums);
  RESERVE(&worker->pool, worker->records, worker->record_capacity,
          by_fans ? 0 : most * record_size(element->dimension, element->nodes));
  memset(worker->sums, 0, sums * sizeof(double));
  const Clipping clipping = {element,     yield,           *pairs,      sweep->phi,
                             space->dofs, worker->records, worker->sums};
  if (pairs->count > 0)
    (by_fans ? CHOOSE_KERNEL(space->team.kernel, clip_by_fans)
             : CHOOSE_KERNEL(space->team.kernel, clip_by_splitting))(&clipping);
  worker->pairs += pairs->count;
  return GSLG_OK;
}

typedef struct {
  CellIndex first;
  int count;
  uint64_t exposed; /* a bit for each cell */
} Batch;

static bool is_whole(Batch *batch, int target, double volume) {
  const bool whole = fabs(volume - 1) <= WHOLE;
  batch->exposed |= (uint64_t)!whole << target;
  return whole;
}

static double weight_of(const Sweep *sweep, CellIndex cell) {
  return sweep->space->volume[cell] *
         (sweep->settings.conservative ? sweep_stretch(sweep, cell) : 1);
}

INLINE void add_vectors(int n, const Sweep *sweep, const double *sums, Batch *batch) {
  const DofIndex *dofs = space_dofs(sweep->space, batch->first);
  double *rhs = sweep->rhs;
  for (int target = 0; target < batch->count;
       target++, dofs += n, sums += yield_size(YIELD_VECTOR, n)) {
    if (!is_whole(batch, target, sums[n]))
      continue;
    const double weight = sweep->scale * weight_of(sweep, batch->first + target);
    UNROLLED_FOR (int i = 0; i < n; i++)
      rhs[dofs[i]] += weight * sums[i];
  }
}

/* One function of low degree: the clipper applies phi itself, and no matrix is formed. */
static gslg_status carry_directly(const Sweep *sweep, Worker *worker, Batch *batch,
                                  gslg_error *error) {
  TRY(clip(sweep, worker, YIELD_VECTOR, error));
  switch (sweep->space->element.nodes) {
  case 3: add_vectors(3, sweep, worker->sums, batch); break;
  case 4: add_vectors(4, sweep, worker->sums, batch); break;
  case 6: add_vectors(6, sweep, worker->sums, batch); break;
  default: add_vectors(10, sweep, worker->sums, batch); break;
  }
  return GSLG_OK;
}

static gslg_status carry_by_matrices(const Sweep *sweep, Worker *worker, Batch *batch,
                                     gslg_error *error) {
  const Space *space = sweep->space;
  const Pairs *pairs = &worker->search.flood.pairs;
  const int n = space->element.nodes, width = sweep->settings.width;
  const Offset size = yield_size(YIELD_MATRIX, n);
  TRY(clip(sweep, worker, YIELD_MATRIX, error));
  double volume[BATCH] = {0}, weight[BATCH] = {0};
  for (Index k = 0; k < pairs->count; k++)
    volume[pairs->target[k]] += worker->sums[k * size + n * n];
  for (int target = 0; target < batch->count; target++)
    if (is_whole(batch, target, volume[target]))
      weight[target] = weight_of(sweep, batch->first + target);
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

static bool has_leaving_track(const Sweep *sweep, CellIndex cell) {
  const Mesh *mesh = sweep->space->mesh;
  bool leaves = false;
  for (int c = 0; sweep->leaves && c <= mesh->dimension; c++)
    leaves |= sweep->leaves[mesh_cell(mesh, cell)[c]];
  return leaves;
}

static Track track_in_cell(const Mesh *mesh, CellIndex cell) {
  Track track = {.count = mesh->dimension + 1};
  memcpy(track.point, mesh_cell(mesh, cell), track.count * sizeof *track.point);
  return track;
}

/* Whether a wall lies between a piece and its source, judged at the piece's centre. */
static bool is_cut_off(const Sweep *sweep, const Tracker *tracker, CellIndex cell,
                       const double *mass, double volume) {
  const Element *element = &sweep->space->element;
  Track track = track_in_cell(sweep->space->mesh, cell);
  for (int i = 0; i < element->nodes; i++) {
    double mean = 0;
    for (int j = 0; j < element->nodes; j++)
      mean += mass[i * element->nodes + j];
    for (int c = 0; c < track.count; c++)
      track.weight[c] += mean / volume * element->lattice[i][c] / element->degree;
  }
  return track_leaves(tracker, &track);
}

/* The value that comes from outside is taken as a polynomial g on the cell, through the values that
 * the tracks of its nodes bring. `missing` is the mass matrix of the part without a source. */
static gslg_status spill_nodes(const Sweep *sweep, Worker *worker, const Tracker *tracker,
                               CellIndex cell, const double *missing, gslg_error *error) {
  const Element *element = &sweep->space->element;
  const int n = element->nodes;
  const double stretch = sweep_stretch(sweep, cell);
  Spill *spill = &worker->spill;
  TRY(spill_reserve(spill, n, n, error));
  Track track = track_in_cell(sweep->space->mesh, cell);
  for (int j = 0; j < n; j++, spill->count++) {
    element_node(element, j, track.weight);
    spill->samples[spill->count] = (Sample){cell, stretch, track_follow(tracker, &track, cell)};
    for (int i = 0; i < n; i++)
      spill->weights[(Offset)spill->count * n + i] =
          stretch * sweep->space->volume[cell] * missing[i * n + j];
  }
  return GSLG_OK;
}

static gslg_status carry_exposed(const Sweep *sweep, Worker *worker, CellIndex cell,
                                 gslg_error *error) {
  const Space *space = sweep->space;
  const Pairs *pairs = &worker->search.flood.pairs;
  const int n = space->element.nodes;
  TRY(search_tree(&worker->search, feet_ends(sweep->map.vertices), cell, error));
  TRY(clip(sweep, worker, YIELD_MATRICES, error));
  Tracker tracker;
  const bool leaves = has_leaving_track(sweep, cell);
  const VertexIndex *vertices = mesh_cell(space->mesh, cell);
  if (leaves)
    TRY(tracker_focus(&tracker, sweep->map.vertices, sweep->settings.role,
                      space->mesh->dimension + 1, vertices, error));

  const double weight = weight_of(sweep, cell);
  double missing[MAX_NODES * MAX_NODES], covered = 0;
  memcpy(missing, space->element.mass, n * n * sizeof *missing);
  memset(worker->loads, 0, n * sweep->settings.width * sizeof(double));
  for (Index k = 0; k < pairs->count; k++) {
    const double *matrix = worker->sums + (Offset)k * yield_size(YIELD_MATRICES, n),
                 *mass = matrix + n * n;
    const double volume = mass[n * n];
    if (volume == 0 || (leaves && is_cut_off(sweep, &tracker, cell, mass, volume)))
      continue;
    TRY(sweep_take_pair(sweep, worker, cell, pairs->source[k], matrix, weight, worker->loads,
                        error));
    for (int e = 0; e < n * n; e++)
      missing[e] -= mass[e];
    covered += volume;
  }
  sweep_add_load(sweep, cell, weight, worker->loads);
  if (fabs(covered - 1) <= WHOLE)
    return GSLG_OK;
  if (!leaves)
    TRY(tracker_focus(&tracker, sweep->map.vertices, sweep->settings.role,
                      space->mesh->dimension + 1, vertices, error));
  return spill_nodes(sweep, worker, &tracker, cell, missing, error);
}

static bool is_direct(const Sweep *sweep) {
  return sweep->rhs && sweep->settings.width == 1 && sweep->space->element.degree <= 2;
}

gslg_status sweep_exactly(const Sweep *sweep, Worker *worker, CellIndex first, CellIndex end,
                          gslg_error *error) {
  /* Large matrices go in smaller batches, to stay in the caches. */
  const int size = is_direct(sweep) || sweep->space->element.nodes < 10 ? BATCH : BATCH / 4;
  for (; first < end; first += size) {
    Batch batch = {first, MIN(size, end - first), 0};
    for (int target = 0; sweep->leaves && target < batch.count; target++)
      batch.exposed |= (uint64_t)has_leaving_track(sweep, first + target) << target;
    TRY(search_flood(&worker->search, feet_ends(sweep->map.vertices), first, batch.count,
                     batch.exposed, error));
    TRY((is_direct(sweep) ? carry_directly : carry_by_matrices)(sweep, worker, &batch, error));
    for (; batch.exposed; batch.exposed &= batch.exposed - 1)
      TRY(carry_exposed(sweep, worker, first + __builtin_ctzll(batch.exposed), error));
  }
  return GSLG_OK;
}
