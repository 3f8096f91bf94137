#include "commands/prepare.h"

gslg_status prepare_case(const Arguments *arguments, Case *spec, gslg_error *error) {
  /* Settled here, because a pinned thread sees only its own core. */
  int threads = gslg_threads_default();
  TRY(arguments_integer(arguments, "--threads", 1, GSLG_MAX_THREADS, &threads, error));
  TRY(case_read(spec, arguments->operand, arguments_all(arguments, "--set"), error));
  spec->options.threads = threads;
  spec->options.look_ahead = true;
  if (spec->steps == 0 && !case_is_steady(spec))
    complain("warning: %s: not one whole step fits before the end",
             node_label(node_find(spec->root, "time")).text);
  return gslg_threads_pin(threads, error);
}
