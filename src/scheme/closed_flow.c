#include "scheme/closed_flow.h"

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

static double share_of_sample(const Space *space, const Spill *spill, Offset sample,
                              const double *phi, Offset stride) {
  const int n = space->element.nodes;
  double missing = 0, size = 0;
  for (int i = 0; i < n; i++) {
    missing += spill->weights[sample * n + i];
    size += fabs(phi[space_dofs(space, spill->samples[sample].cell)[i] * stride]);
  }
  return fabs(missing) * size;
}

void closed_flow_restore(const Setting *setting, const Spill *spill, const double *phi,
                         double defect, Values rhs) {
  const Space *space = &setting->space;
  if (absorb_rounding(space, defect, rhs))
    return;
  double total = 0;
  for (Index sample = 0; sample < spill->size.samples; sample++)
    total += share_of_sample(space, spill, sample, phi, rhs.stride);
  for (Index sample = 0; total > 0 && sample < spill->size.samples; sample++) {
    const double mass = defect * (share_of_sample(space, spill, sample, phi, rhs.stride) / total);
    for (int i = 0; i < space->element.nodes; i++)
      rhs.data[space_dofs(space, spill->samples[sample].cell)[i] * rhs.stride] +=
          mass * space->element.weight[i];
  }
}
