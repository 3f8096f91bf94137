/* Exact integration. Cells go in batches through the flood and the clipper. One whose pieces do not
 * add up to it, or that has a track through a wall, is "exposed", and is done again from the tree.
 */
#include <string.h>

#include "transport/sweep.h"

/* Pieces that add up to 1 within this are all there, but for rounding. */
static const double WHOLE = 0x1p-43;

static gslg_status make_room(Worker *worker, size_t sums, gslg_error *error) {
  if (worker->search.capacity > worker->list_capacity) {
    RESIZE(&worker->pool, worker->record, (size_t)worker->search.capacity + SLACK);
    RESIZE(&worker->pool, worker->sum, (size_t)worker->search.capacity + SLACK);
    worker->list_capacity = worker->search.capacity;
  }
  if (sums > INT32_MAX)
    return FAIL(
        GSLG_BAD_INPUT,
        "a few back-tracked cells cover %d others, too many at this degree; use a shorter step",
        worker->search.pairs.live_count);
  RESERVE(&worker->pool, worker->sums, worker->sum_capacity, sums);
  memset(worker->sums, 0, sums * sizeof(double));
  return GSLG_OK;
}

static void clip(const Sweep *sweep, Worker *worker, Yield yield) {
  const Pairs *pairs = &worker->search.pairs;
  const Clipping clipping = {&sweep->space->element, yield,          pairs->records, worker->sums,
                             pairs->live_count,      worker->record, worker->sum};
  CHOOSE_KERNEL(sweep->space->team.kernel, clip_pairs)(&clipping);
  worker->pairs += pairs->live_count;
}

/* Leaves the matrices of the k-th live pair at sums[k * yield_size]. */
static gslg_status clip_to_matrices(const Sweep *sweep, Worker *worker, Yield yield,
                                    gslg_error *error) {
  const Pairs *pairs = &worker->search.pairs;
  const int size = yield_size(yield, sweep->space->element.nodes);
  TRY(make_room(worker, (size_t)pairs->live_count * size + 1, error));
  for (Index k = 0; k < pairs->live_count; k++) {
    worker->record[k] = pairs->record[pairs->live[k]];
    worker->sum[k] = k * size;
  }
  clip(sweep, worker, yield);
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

typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));

/* Completes a pair's record with the source's phi: see Clipping. */
INLINE void load_source(int dimension, int degree, const DofIndex *dofs, const double *phi,
                        double *record) {
  double *values = record + planes_size(dimension);
  if (degree == 1) {
    const double base = phi[dofs[0]];
    Four plane = {base, 0, 0, 0};
    UNROLL
    for (int c = 1; c <= dimension; c++)
      plane += (phi[dofs[c]] - base) * *(const Four *)(record + 4 * c);
    *(Four *)values = plane;
    return;
  }
  UNROLL
  for (int j = 0; j < round_to_four(lattice_size(dimension, degree)); j++)
    values[j] = j < lattice_size(dimension, degree) ? phi[dofs[j]] : 0;
}

/* One function of low degree: the clipper applies phi itself, and no matrix is formed. */
INLINE gslg_status carry_directly(int dimension, int degree, const Sweep *sweep, Worker *worker,
                                  Batch *batch, gslg_error *error) {
  const int n = lattice_size(dimension, degree), size = yield_size(YIELD_VECTOR, n);
  TRY(make_room(worker, BATCH * size, error));
  const Search search = worker->search;
  const DofIndex *dofs = sweep->space->dofs;
  const double *phi = sweep->phi;
  Index *record = worker->record, *sum = worker->sum;
  for (Index k = 0; k < search.pairs.live_count; k++) {
    const Index pair = search.pairs.live[k];
    record[k] = search.pairs.record[pair];
    sum[k] = search_target(dimension, &search, pair) * size;
    load_source(dimension, degree, dofs + (Offset)search.source[pair] * n, phi,
                search.pairs.records + record[k]);
  }
  clip(sweep, worker, YIELD_VECTOR);
  for (int target = 0; target < batch->count; target++) {
    const CellIndex cell = batch->first + target;
    const double *load = worker->sums + target * size;
    if (!is_whole(batch, target, load[n]))
      continue;
    const double weight = sweep->scale * sweep->space->volume[cell] *
                          (sweep->settings.conservative ? sweep_stretch(sweep, cell) : 1);
    UNROLL
    for (int i = 0; i < n; i++)
      sweep->rhs[dofs[(Offset)cell * n + i]] += weight * load[i];
  }
  return GSLG_OK;
}

static gslg_status carry_by_matrices(const Sweep *sweep, Worker *worker, Batch *batch,
                                     gslg_error *error) {
  const Search *search = &worker->search;
  const int dimension = search->pairs.dimension, n = sweep->space->element.nodes;
  const Offset size = yield_size(YIELD_MATRIX, n), load_size = n * sweep->settings.width;
  TRY(clip_to_matrices(sweep, worker, YIELD_MATRIX, error));
  double volume[BATCH] = {0}, weight[BATCH] = {0};
  for (Index k = 0; k < search->pairs.live_count; k++)
    volume[search_target(dimension, search, search->pairs.live[k])] +=
        worker->sums[k * size + n * n];
  for (int target = 0; target < batch->count; target++)
    if (is_whole(batch, target, volume[target]))
      weight[target] =
          sweep->space->volume[batch->first + target] * sweep_stretch(sweep, batch->first + target);
  memset(worker->loads, 0, batch->count * load_size * sizeof(double));
  for (Index k = 0; k < search->pairs.live_count; k++) {
    const Index pair = search->pairs.live[k];
    const int target = search_target(dimension, search, pair);
    const double *matrix = worker->sums + k * size;
    if (weight[target] > 0 && matrix[n * n] > 0)
      TRY(sweep_take_pair(sweep, worker, batch->first + target, search->source[pair], matrix,
                          weight[target], worker->loads + target * load_size, error));
  }
  for (int target = 0; target < batch->count; target++)
    if (weight[target] > 0)
      sweep_add_load(sweep, batch->first + target, weight[target],
                     worker->loads + target * load_size);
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
  const Search *search = &worker->search;
  const int n = space->element.nodes;
  TRY(search_tree(&worker->search, feet_ends(sweep->map.vertices), cell, error));
  TRY(clip_to_matrices(sweep, worker, YIELD_MATRICES, error));
  Tracker tracker;
  const bool leaves = has_leaving_track(sweep, cell);
  const VertexIndex *vertices = mesh_cell(space->mesh, cell);
  if (leaves)
    TRY(tracker_focus(&tracker, sweep->map.vertices, sweep->settings.role,
                      space->mesh->dimension + 1, vertices, error));

  const double weight = space->volume[cell] * sweep_stretch(sweep, cell);
  double missing[MAX_NODES * MAX_NODES], covered = 0;
  memcpy(missing, space->element.mass, n * n * sizeof *missing);
  memset(worker->loads, 0, n * sweep->settings.width * sizeof(double));
  for (Index k = 0; k < search->pairs.live_count; k++) {
    const double *matrix = worker->sums + (Offset)k * yield_size(YIELD_MATRICES, n),
                 *mass = matrix + n * n;
    const double volume = mass[n * n];
    if (volume == 0 || (leaves && is_cut_off(sweep, &tracker, cell, mass, volume)))
      continue;
    TRY(sweep_take_pair(sweep, worker, cell, search->source[search->pairs.live[k]], matrix, weight,
                        worker->loads, error));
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

static gslg_status carry_batch(const Sweep *sweep, Worker *worker, Batch *batch,
                               gslg_error *error) {
  const Element *element = &sweep->space->element;
  if (!is_direct(sweep))
    return carry_by_matrices(sweep, worker, batch, error);
  if (element->dimension == 2)
    return element->degree == 1 ? carry_directly(2, 1, sweep, worker, batch, error)
                                : carry_directly(2, 2, sweep, worker, batch, error);
  return element->degree == 1 ? carry_directly(3, 1, sweep, worker, batch, error)
                              : carry_directly(3, 2, sweep, worker, batch, error);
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
    TRY(carry_batch(sweep, worker, &batch, error));
    for (; batch.exposed; batch.exposed &= batch.exposed - 1)
      TRY(carry_exposed(sweep, worker, first + __builtin_ctzll(batch.exposed), error));
  }
  return GSLG_OK;
}
