#include "commands/prepare.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/console.h"

/* Meshes and fields take the default team. Were that of another size, the OpenMP runtime would end
 * pinned threads and start others. */
gslg_status prepare_threads(int threads, gslg_error *error) {
  char count[16];
  snprintf(count, sizeof count, "%d", threads);
  setenv("OMP_NUM_THREADS", count, true);
  omp_set_num_threads(threads);
  return gslg_threads_pin(threads, error);
}

static void show(void *context, const char *text) {
  (void)context;
  complain("%s", text);
}

gslg_status prepare_case(const Arguments *arguments, Case *spec, gslg_error *error) {
  int threads = 0;
  TRY(arguments_integer(arguments, "--threads", 1, GSLG_MAX_THREADS, &threads, error));
  TRY(case_read(spec, arguments->operand, arguments_all(arguments, "--set"), error));
  threads = threads > 0 ? threads : gslg_threads_default();
  case_prepare(spec, threads, show, NULL);
  return prepare_threads(threads, error);
}
