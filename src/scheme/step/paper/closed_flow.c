#include "scheme/step/paper/closed_flow.h"

#include <float.h>

enum { SLICES = 128 };

static const double ROUNDING = 32 * DBL_EPSILON;

static bool absorb_rounding(const Space *space, double defect, Values rhs) {
  const Offset count = space->dof_count;
  double sizes[SLICES], size = 0;
#pragma omp parallel for num_threads(team_size(space->team, count)) schedule(static)
  for (int slice = 0; slice < SLICES; slice++) {
    double sum = 0;
    for (Offset i = count * slice / SLICES, end = count * (slice + 1) / SLICES; i < end; i++)
      sum += fabs(rhs.data[i * rhs.stride]);
    sizes[slice] = sum;
  }
  for (int slice = 0; slice < SLICES; slice++)
    size += sizes[slice];
  if (!(fabs(defect) < ROUNDING * size))
    return false;
#pragma omp parallel for num_threads(team_size(space->team, count)) schedule(static)
  for (Offset i = 0; i < count; i++)
    rhs.data[i * rhs.stride] += defect / size * fabs(rhs.data[i * rhs.stride]);
  return true;
}

static double size_on(const Space *space, CellIndex cell, const double *phi, Offset stride) {
  double size = 0;
  for (int i = 0; i < space->element.nodes; i++)
    size += fabs(phi[space_dofs(space, cell)[i] * stride]);
  return size;
}

static void add_mass(const Space *space, CellIndex cell, double mass, Values rhs) {
  for (int i = 0; i < space->element.nodes; i++)
    rhs.data[space_dofs(space, cell)[i] * rhs.stride] += mass * space->element.weight[i];
}

static double share_of_sample(const Space *space, const Spill *spill, Offset sample,
                              const double *phi, Offset stride) {
  const int n = space->element.nodes;
  double missing = 0;
  for (int i = 0; i < n; i++)
    missing += spill->weights[sample * n + i];
  return fabs(missing) * size_on(space, spill->samples[sample].cell, phi, stride);
}

static double share_of_face(const Space *space, FaceIndex face, const double *phi, Offset stride) {
  const FaceShape *shape = &space->boundary.faces[face];
  return shape->partner >= 0 ? 0
                             : shape->area * shape->bend *
                                   size_on(space, space->mesh->faces[face].cell, phi, stride);
}

void closed_flow_restore(const Setting *setting, const Spill *spill, const double *phi,
                         double defect, Values rhs) {
  const Space *space = &setting->space;
  if (absorb_rounding(space, defect, rhs))
    return;
  double slivers = 0, walls = 0;
  for (Index sample = 0; sample < spill->size.samples; sample++)
    slivers += share_of_sample(space, spill, sample, phi, rhs.stride);
  for (FaceIndex f = 0; f < space->mesh->face_count; f++)
    walls += share_of_face(space, f, phi, rhs.stride);
  /* What the slivers that left cannot explain lay in strips that no track reached. */
  const double most = walls > 0 ? slivers / setting->options.step : INFINITY,
               spilt = fmax(-most, fmin(defect, most));
  for (Index sample = 0; slivers > 0 && sample < spill->size.samples; sample++)
    add_mass(space, spill->samples[sample].cell,
             spilt * (share_of_sample(space, spill, sample, phi, rhs.stride) / slivers), rhs);
  for (FaceIndex f = 0; walls > 0 && spilt != defect && f < space->mesh->face_count; f++)
    add_mass(space, space->mesh->faces[f].cell,
             (defect - spilt) * (share_of_face(space, f, phi, rhs.stride) / walls), rhs);
}
