#include "base/team.h"

#include <omp.h>
#include <string.h>

gslg_status team_form(int threads, gslg_kernel kernel, Team *team, gslg_error *error) {
  if (threads < 0 || threads > GSLG_MAX_THREADS)
    return FAIL(GSLG_BAD_INPUT, "cannot use %d threads; use 1 to %d", threads, GSLG_MAX_THREADS);
  TRY(kernel_resolve(&kernel, error));
  *team = (Team){threads > 0 ? threads : gslg_threads_default(), kernel};
  return GSLG_OK;
}

gslg_status gslg_threads_release(gslg_error *error) {
  if (omp_get_level() > 0)
    return FAIL(GSLG_BAD_INPUT, "threads cannot be released within a parallel region");
  /* LLVM's runtime reports a failure if it has no threads to release. */
  omp_pause_resource_all(omp_pause_soft);
  return GSLG_OK;
}

void team_zero(Team team, void *array, size_t bytes) {
  const size_t shares = team_size(team, (Offset)(bytes / 32));
#pragma omp parallel for num_threads((int)shares) schedule(static)
  for (size_t share = 0; share < shares; share++) {
    const size_t first = bytes * share / shares, end = bytes * (share + 1) / shares;
    memset((char *)array + first, 0, end - first);
  }
}

void outcome_record(Outcome *outcome, Offset item, gslg_status status, const gslg_error *error) {
  if (status == GSLG_OK)
    return;
#pragma omp critical(outcome)
  if (outcome->status == GSLG_OK || item < outcome->item)
    *outcome = (Outcome){status, item, *error};
}

gslg_status outcome_report(const Outcome *outcome, gslg_error *error) {
  if (outcome->status != GSLG_OK && error)
    *error = outcome->error;
  return outcome->status;
}
