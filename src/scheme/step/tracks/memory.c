#include "scheme/step/tracks/memory.h"

/* The part of the guess's residual that may be left. The first step has no memory to guess from;
 * and above degree 2, a rough solve leaves ripples in the memory that feed on themselves. */
static double tolerance(const Memory *memory, const double *before) {
  return !before ? 1e-3 : memory->setting->space.element.degree == 2 ? 0.15 : 0.01;
}

gslg_status memory_measure(Memory *memory, const Setting *setting, const Medium *medium,
                           gslg_error *error) {
  memory_clear(memory);
  *memory = (Memory){setting, medium};
  return setting->space.element.degree == 1
             ? GSLG_OK
             : cg_create(&medium->now->mass, setting->width, BY_DIAGONAL, setting->space.team,
                         &memory->projector, error);
}

/* after = phi - carried, which first gets the lumped residual if `product` has M times it. */
INLINE void conclude(const Memory *memory, Offset width, Offset s, const double *load,
                     const double *phi, const double *carried, const double *product,
                     double *restrict after) {
  const double *integral = memory->medium->now->integral;
#pragma omp for simd schedule(static)
  for (Offset i = 0; i < memory->setting->space.dof_count; i++) {
    const Offset at = i * width + s;
    after[at] = phi[at] - carried[at] - (product ? (load[at] - product[at]) / integral[i] : 0);
  }
}

gslg_status memory_update(const Memory *memory, const double *load, const double *phi,
                          const double *before, double *work, double *after, gslg_error *error) {
  const Setting *setting = memory->setting;
  const Offset size = setting_block_size(setting);
  const int threads = team_size(setting->space.team, size / 4);
  double *carried = work, *product = work + size;
  int64_t iterations = 0;
#pragma omp parallel for simd num_threads(threads) schedule(static)
  for (Offset at = 0; at < size; at++)
    carried[at] = phi[at] - (before ? before[at] : 0);
  if (memory->projector)
    TRY(cg_solve(memory->projector, load, tolerance(memory, before), carried, &iterations, error));
  else
    sparse_multiply(&memory->medium->now->mass, 1, setting->width, carried, product,
                    setting->space.team);
#pragma omp parallel num_threads(threads)
  for (int s = 0; s < setting->width; s++)
    if (setting_medium(setting, s) == memory->medium)
      conclude(memory, setting->width, s, load, phi, carried, memory->projector ? NULL : product,
               after);
  return GSLG_OK;
}

void memory_clear(Memory *memory) {
  cg_destroy(memory->projector);
  memory->projector = NULL;
}
