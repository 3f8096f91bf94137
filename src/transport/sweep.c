#include "transport/sweep.h"

#include "mesh/simplex.h"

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
