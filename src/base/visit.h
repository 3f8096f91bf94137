/* A visit is one call from the host. The library computes with infinities and NaNs, and its results
 * must not depend on the host's rounding or flushing. So every public function that may touch a
 * floating-point number opens with VISIT: until it returns, the environment is the default one, and
 * then the host has its own back, flags and all. */
#pragma once

#include <fenv.h>
#include <stdbool.h>

typedef struct {
  fenv_t host;
  /* The rest is used only if the host's modes are not the default ones. */
  bool unusual;
  int threads;
  fenv_t *workers;   /* by thread number; NULL if there is no team, or no room */
  int active_levels; /* the host's limit on nested teams */
} Visit;

/* `threads` is the size of the team that the call works with, or 0 for the default. */
#define VISIT(threads)                                                                             \
  const Visit visit __attribute__((cleanup(visit_end), unused)) = visit_begin(threads)

Visit visit_begin(int threads);
void visit_end(const Visit *visit);
