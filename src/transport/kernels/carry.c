/* Here the lanes are functions, not pairs. */
#include "base/simd.h"
#include "transport/kernels/clip.h"

INLINE void carry_pair(int n, Offset width, const double *matrix, const DofIndex *dofs,
                       const double *phi, double *load) {
  Offset k = 0;
  for (; k + LANES <= width; k += LANES) {
    Real value[MAX_NODES];
    for (int j = 0; j < n; j++)
      value[j] = real_load(phi + dofs[j] * width + k);
    for (int i = 0; i < n; i++) {
      Real sum = matrix[i * n] * value[0];
      for (int j = 1; j < n; j++)
        sum += matrix[i * n + j] * value[j];
      real_store(load + i * width + k, real_load(load + i * width + k) + sum);
    }
  }
  for (; k < width; k++)
    for (int i = 0; i < n; i++) {
      double sum = 0;
      for (int j = 0; j < n; j++)
        sum += matrix[i * n + j] * phi[dofs[j] * width + k];
      load[i * width + k] += sum;
    }
}

INLINE void carry(int n, const Carriage job) {
  for (Offset pair = 0; pair < job.count; pair++)
    carry_pair(n, job.width, job.matrices + pair * yield_size(YIELD_MATRIX, n),
               job.dofs + (Offset)job.source[pair] * n, job.phi,
               job.loads + job.target[pair] * n * job.width);
}

void KERNEL(carry_pairs)(const Carriage *carriage) {
  WITH_NODES(carriage->nodes, carry, *carriage);
}
