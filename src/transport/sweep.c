#include "transport/sweep.h"

#include <string.h>

#include "mesh/simplex.h"

gslg_status sweep_clip(const Sweep *sweep, Worker *worker, Yield yield, gslg_error *error) {
  const Space *space = sweep->space;
  const Element *element = &space->element;
  const Pairs *pairs = &worker->search.flood.pairs;
  const bool by_moments = element->degree <= 2 && yield != YIELD_MATRICES;
  const size_t most = (size_t)pairs->count + SLACK;
  const size_t sums = (yield == YIELD_VECTOR ? BATCH : most) * yield_size(yield, element->nodes);
  if (sums > INT32_MAX)
    return FAIL(
        GSLG_BAD_INPUT,
        "a few back-tracked cells cover %d others, too many at this degree; use a shorter step",
        pairs->count);
  RESERVE(&worker->pool, worker->sums, worker->sum_capacity, sums);
  RESERVE(&worker->pool, worker->records, worker->record_capacity,
          by_moments ? 0 : most * record_size(element->dimension, element->nodes));
  if (!by_moments || yield == YIELD_VECTOR)
    memset(worker->sums, 0, sums * sizeof(double));
  const Clipping clipping = {element,     yield,           *pairs,      sweep->phi,
                             space->dofs, worker->records, worker->sums};
  const gslg_kernel kernel = space->team.kernel;
  ClipKernel *clip = !by_moments               ? CHOOSE_KERNEL(kernel, clip_by_splitting)
                     : element->dimension == 2 ? CHOOSE_KERNEL(kernel, clip_by_fans)
                                               : CHOOSE_KERNEL(kernel, clip_by_cones);
  if (pairs->count > 0)
    clip(&clipping);
  worker->pairs += pairs->count;
  return GSLG_OK;
}

double sweep_stretch(const Sweep *sweep, CellIndex cell) {
  if (!sweep->settings.conservative)
    return 1;
  const Mesh *mesh = sweep->space->mesh;
  const Simplex feet =
      simplex_at(mesh->dimension, mesh_cell(mesh, cell), feet_ends(sweep->map.vertices));
  return simplex_volume(mesh->dimension, feet) / sweep->space->volume[cell];
}

gslg_status sweep_take_pair(const Sweep *sweep, Worker *worker, CellIndex target, CellIndex source,
                            const double *matrix, double weight, double *load, gslg_error *error) {
  const Space *space = sweep->space;
  const int n = space->element.nodes;
  if (!sweep->rhs)
    return entries_add(&worker->entries, n, space_dofs(space, target), space_dofs(space, source),
                       weight, matrix, error);
  Carriage carriage = {n,      sweep->settings.width, 1,          &source, (Index[]){0},
                       matrix, space->dofs,           sweep->phi, NULL};
  carriage.loads = load;
  CHOOSE_KERNEL(space->team.kernel, carry_pairs)(&carriage);
  return GSLG_OK;
}

void sweep_add_load(const Sweep *sweep, CellIndex target, double weight, const double *load) {
  const DofIndex *dofs = space_dofs(sweep->space, target);
  const Offset width = sweep->settings.width;
  const double scale = sweep->scale * weight;
  for (int i = 0; sweep->rhs && i < sweep->space->element.nodes; i++)
    for (Offset k = 0; k < width; k++)
      sweep->rhs[dofs[i] * width + k] += scale * load[i * width + k];
}
