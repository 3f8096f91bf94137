#include "commands/prepare.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

/* Meshes and fields take the default team. Were that of another size, the OpenMP runtime would end
 * pinned threads and start others. */
gslg_status prepare_threads(int threads, gslg_error *error) {
  char count[16];
  snprintf(count, sizeof count, "%d", threads);
  setenv("OMP_NUM_THREADS", count, true);
  omp_set_num_threads(threads);
  return gslg_threads_pin(threads, error);
}

gslg_status prepare_case(const Arguments *arguments, Case *spec, gslg_error *error) {
  int threads = gslg_threads_default();
  TRY(arguments_integer(arguments, "--threads", 1, GSLG_MAX_THREADS, &threads, error));
  TRY(case_read(spec, arguments->operand, arguments_all(arguments, "--set"), error));
  spec->options.threads = threads;
  spec->options.look_ahead = true;
  if (spec->steps == 0 && !case_is_steady(spec))
    complain("warning: %s: not one whole step fits before the end",
             node_label(node_find(spec->root, "time")).text);
  return prepare_threads(threads, error);
}
