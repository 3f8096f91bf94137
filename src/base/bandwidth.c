#include <math.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/team.h"
#include "base/visit.h"

/* 512 MB, which outgrows the caches. */
enum { WORDS = 1 << 26, PASSES = 5 };

gslg_status gslg_memory_bandwidth(int threads, double *bytes_per_second, gslg_error *error) {
  VISIT(threads);
  REQUIRE(bytes_per_second);
  Team team;
  TRY(team_form(threads, GSLG_KERNEL_SCALAR, &team, error));
  SCRATCH(scratch);
  uint64_t *words;
  ALLOCATE(&scratch, words, WORDS);
#pragma omp parallel for num_threads(team.threads) schedule(static)
  for (Offset i = 0; i < WORDS; i++)
    words[i] = i;
  double fastest = INFINITY;
  for (int pass = 0; pass < PASSES; pass++) {
    const double start = clock_seconds();
    uint64_t sum = 0;
#pragma omp parallel for num_threads(team.threads) schedule(static) reduction(+ : sum)
    for (Offset i = 0; i < WORDS / 4; i++)
      sum += words[i] + words[i + WORDS / 4] + words[i + WORDS / 2] + words[i + WORDS / 4 * 3];
    words[0] = sum; /* so that the reads are not optimised away */
    fastest = fmin(fastest, clock_seconds() - start);
  }
  *bytes_per_second = (double)WORDS * sizeof *words / fastest;
  return GSLG_OK;
}
