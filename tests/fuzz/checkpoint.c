/* The input overwrites part of a true checkpoint, which is then sealed again: random bytes would
 * never get past the checksum. */
#include "io/checkpoint.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static gslg_solver *make_solver(void) {
  gslg_mesh *mesh;
  gslg_problem *problem;
  gslg_solver *solver;
  const gslg_options options = {.step = 0.1, .order = 2, .threads = 1, .linear = GSLG_LINEAR_CG};
  if (gslg_mesh_create_shape(GSLG_SQUARE, 1, &mesh, NULL) ||
      gslg_problem_create(mesh, &problem, NULL) ||
      gslg_problem_add_species(problem, "phi", NULL, NULL) ||
      gslg_solver_create(problem, &options, &solver, NULL) ||
      gslg_solver_set_velocity(solver, (double[8]){0.5}, NULL))
    abort();
  gslg_problem_destroy(problem);
  gslg_mesh_destroy(mesh);
  return solver;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static gslg_solver *solver;
  static Pool pool;
  static Checkpoint original;
  if (!solver && checkpoint_encode(&pool, solver = make_solver(), &original, NULL) != GSLG_OK)
    abort();
  if (size < 2)
    return 0;
  const size_t count = original.count - MIN(data[0], original.count - 1), at = data[1] % count;
  const Checkpoint changed = {malloc(count * sizeof(uint64_t)), count};
  memcpy(changed.words, original.words, count * sizeof(uint64_t));
  memcpy(changed.words + at, data + 2, MIN(size - 2, (count - at) * sizeof(uint64_t)));
  checkpoint_seal(changed);
  if (checkpoint_decode(changed, solver, NULL) == GSLG_OK)
    gslg_solver_step(solver, NULL);
  free(changed.words);
  return 0;
}
