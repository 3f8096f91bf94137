/* stepping CASE.yaml THREADS: steps a plane case with a new velocity at each step, reads the values
 * back, and prints the seconds of each step. guest.py does the same from Python. */
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "gslg/gslg.h"

static gslg_status time_steps(gslg_case *study, gslg_error *error) {
  SCRATCH(scratch);
  gslg_solver *solver;
  gslg_solver_info info;
  int64_t steps;
  double *xyz, *velocity, *values;
  TRY(gslg_case_get_options(study, NULL, &steps, error));
  TRY(gslg_case_get_solver(study, &solver, error));
  TRY(gslg_solver_get_info(solver, &info, error));
  ALLOCATE(&scratch, xyz, 3 * (size_t)info.nodes);
  ALLOCATE(&scratch, velocity, 2 * (size_t)info.nodes);
  ALLOCATE(&scratch, values, info.nodes);
  TRY(gslg_solver_get_nodes(solver, xyz, error));
  for (int64_t step = 1; step <= steps; step++) {
    for (size_t n = 0; n < (size_t)info.nodes; n++) {
      const double x = xyz[3 * n], y = xyz[3 * n + 1], speed = 4 + 0.01 * (double)step;
      velocity[2 * n] = speed * x * (1 - x) * (1 - 2 * y);
      velocity[2 * n + 1] = speed * y * (1 - y) * (2 * x - 1);
    }
    const double start = clock_seconds();
    TRY(gslg_solver_set_velocity(solver, velocity, error));
    TRY(gslg_solver_step(solver, error));
    TRY(gslg_solver_get_values(solver, 0, values, error));
    printf("%.9f\n", clock_seconds() - start);
  }
  return GSLG_OK;
}

int main(int count, char **words) {
  gslg_case *study = NULL;
  gslg_error error = {"usage: stepping CASE.yaml THREADS"};
  const bool failed =
      count != 3 ||
      gslg_case_read(words[1], NULL, (int)strtol(words[2], NULL, 10), NULL, NULL, &study, &error) ||
      time_steps(study, &error);
  gslg_case_destroy(study);
  if (failed)
    fprintf(stderr, "%s\n", error.message);
  return failed;
}
