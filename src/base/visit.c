#include "base/visit.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "gslg/machine.h"

/* Sets the default environment, and tells whether the modes were others. They are read back once
 * the flags are cleared, because x86 keeps both in one register. */
static bool reset_environment(void) {
  femode_t host, standard;
  memset(&host, 0, sizeof host);
  memset(&standard, 0, sizeof standard);
  fegetmode(&host);
  fesetenv(FE_DFL_ENV);
  fegetmode(&standard);
  fesetmode(&host);
  fegetmode(&host);
  fesetmode(&standard);
  return memcmp(&host, &standard, sizeof host) != 0;
}

/* The runtime's threads are the host's too, and each has the modes of the thread that started it.
 * Any that start here therefore get the host's. */
static void reset_team(Visit *visit) {
  fenv_t *workers = visit->workers;
  for (int t = 0; t < visit->threads; t++)
    workers[t] = visit->host;
  fesetenv(&visit->host);
#pragma omp parallel num_threads(visit->threads)
  {
    fegetenv(&workers[omp_get_thread_num()]);
    fesetenv(FE_DFL_ENV);
  }
  fesetenv(FE_DFL_ENV); /* LLVM's runtime undoes the first thread's changes as a region ends */
}

Visit visit_begin(int threads) {
  Visit visit = {0};
  fegetenv(&visit.host);
  visit.unusual = reset_environment();
  if (!visit.unusual)
    return visit;
  visit.threads = threads == 0 ? gslg_threads_default() : threads;
  if (visit.threads > 1 && visit.threads <= GSLG_MAX_THREADS)
    visit.workers = malloc((size_t)visit.threads * sizeof *visit.workers);
  if (visit.workers) {
    reset_team(&visit);
  } else {
    /* No worker is ready, so none may join in: a file's field could bring a team of its own. */
    visit.active_levels = omp_get_max_active_levels();
    omp_set_max_active_levels(omp_get_active_level());
  }
  return visit;
}

void visit_end(const Visit *visit) {
  if (visit->workers) {
#pragma omp parallel num_threads(visit->threads)
    fesetenv(&visit->workers[omp_get_thread_num()]);
    free(visit->workers);
  } else if (visit->unusual) {
    omp_set_max_active_levels(visit->active_levels);
  }
  fesetenv(&visit->host);
}
