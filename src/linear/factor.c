#include "linear/factor.h"

#include <omp.h>

#include "linear/sweep.h"

/* The first task of the stage whose middle lies beyond `part` of the stage's work. */
static Index task_at(const Factor *factor, int stage, double part) {
  const Task *task = factor->task;
  Index low = factor->first_task[stage], high = factor->first_task[stage + 1];
  const double goal = (1 - part) * task[low].work_before + part * task[high].work_before;
  while (low < high) {
    const Index t = low + (high - low) / 2;
    if (task[t].work_before + task[t + 1].work_before > 2 * goal)
      high = t;
    else
      low = t + 1;
  }
  return low;
}

Share factor_share(const Factor *factor, int stage, int thread, int threads) {
  return (Share){task_at(factor, stage, (double)thread / threads),
                 task_at(factor, stage, (double)(thread + 1) / threads)};
}

static void wait_for_all(int threads) {
  if (threads > 1) {
#pragma omp barrier
  }
}

/* One thread's part in L y = b and L^T x = y. Going back, it starts with the tasks that it has just
 * left in its cache. */
static void substitute(const Factor *factor, const Vectors *vectors, int thread, int threads) {
  const Sweeps *sweeps = CHOOSE_KERNEL(factor->team.kernel, sweeps);
  for (int stage = 0; stage < factor->stages; stage++) {
    const Share share = factor_share(factor, stage, thread, threads);
    wait_for_all(stage > 0 ? threads : 1);
    for (Index t = share.first; t < share.end; t++)
      sweeps->forward(factor, &factor->task[t], vectors);
  }
  for (int stage = factor->stages - 1; stage >= 0; stage--) {
    const Share share = factor_share(factor, stage, thread, threads);
    wait_for_all(stage < factor->stages - 1 ? threads : 1);
    for (Index t = share.end - 1; t >= share.first; t--)
      sweeps->backward(factor, &factor->task[t], vectors);
  }
}

void factor_solve(const Factor *factor, const double *b, double *x) {
  for (int k = 0; k < factor->width; k += BLOCK_WIDTH) {
    Vectors vectors = {.count = MIN(BLOCK_WIDTH, factor->width - k), .b = b + k};
    vectors.x = x + k;
    if (factor->threads == 1) {
      substitute(factor, &vectors, 0, 1);
      continue;
    }
#pragma omp parallel num_threads(factor->threads)
    substitute(factor, &vectors, omp_get_thread_num(), omp_get_num_threads());
  }
}

Extent factor_size(const Factor *factor) {
  Extent all = {0};
  for (Index t = 0; t < factor->first_task[factor->stages]; t++) {
    const Extent size = factor->task[t].size;
    all = (Extent){all.panel + size.panel, all.row + size.row, all.value + size.value};
  }
  return all;
}

double factor_bytes(const Factor *factor) {
  const Extent all = factor_size(factor);
  return (double)(all.panel * sizeof(Panel) + all.row * sizeof(Index) + all.value * sizeof(double));
}

double factor_speedup(const Factor *factor, int threads) {
  double path = 0;
  for (int stage = 0; stage < factor->stages; stage++) {
    double busiest = 0;
    for (int thread = 0; thread < threads; thread++) {
      const Share share = factor_share(factor, stage, thread, threads);
      const double work =
          factor->task[share.end].work_before - factor->task[share.first].work_before;
      busiest = MAX(busiest, work);
    }
    path += busiest;
  }
  return factor->task[factor->first_task[factor->stages]].work_before / path;
}

void factor_destroy(Factor *factor) {
  if (!factor)
    return;
  for (int t = 0; factor->slabs && t < factor->team.threads; t++)
    slab_clear(&factor->slabs[t]);
  pool_clear(&factor->pool);
}
