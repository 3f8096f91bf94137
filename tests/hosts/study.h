/* A case on a mesh that is large enough for a team, as a host would run it. */
#pragma once

#include "gslg/gslg.h"
#include "support/check.h"

/* `changes` are overrides. Takes the steps, and returns the norm of the solution. */
static inline double run_study(int threads, const char *const *changes) {
  static const char text[] = "mesh: {shape: square, n: 72}\n"
                             "velocity: [1, x - 0.5]\n"
                             "diffusivity: 1e-3\n"
                             "initial: if(x > 0.5, sqrt(x - 0.5), exp(-2000*y))\n"
                             "source: if(y > 0.5, log(y - 0.5)*(y - 0.5), 0)\n"
                             "boundary: {xmin: {dirichlet: 1}}\n"
                             "time: {step: 0.02, steps: 2}\n";
  gslg_case *study;
  gslg_solver *solver;
  gslg_measures measures;
  const char *summary;
  int64_t steps;
  assert_ok(gslg_case_parse("study", text, changes, threads, NULL, NULL, &study, error));
  assert_ok(gslg_case_get_options(study, NULL, &steps, error));
  assert_ok(gslg_case_get_solver(study, &solver, error));
  for (; steps > 0; steps--)
    assert_ok(gslg_solver_step(solver, error));
  assert_ok(gslg_solver_measure(solver, 0, &measures, error));
  assert_ok(gslg_case_summarise(study, &summary, error));
  gslg_case_destroy(study);
  return measures.norm_l2;
}
