/* Checkpoints to and from files. */
#include "base/visit.h"
#include "gslg/output.h"
#include "io/checkpoint.h"
#include "io/formats/contents.h"

gslg_status gslg_solver_save(const gslg_solver *solver, const char *path, gslg_error *error) {
  VISIT(solver_threads(solver));
  REQUIRE(solver && path);
  SCRATCH(scratch);
  Checkpoint checkpoint;
  TRY(checkpoint_encode(&scratch, solver, &checkpoint, error));
  return gslg_file_replace(path, checkpoint.words, checkpoint.count * sizeof(uint64_t), true,
                           error);
}

gslg_status gslg_solver_restore(gslg_solver *solver, const char *path, gslg_error *error) {
  VISIT(solver_threads(solver));
  REQUIRE(solver && path);
  LOCAL_CONTENTS(contents);
  TRY(contents_open(path, &contents, error));
  if (contents.size % sizeof(uint64_t) != 0)
    return FAIL(GSLG_BAD_INPUT,
                "%s: this is not a checkpoint, or it is damaged: it ends within a word", path);
  const Checkpoint checkpoint = {contents.mapping, contents.size / sizeof(uint64_t)};
  return error_locate(error, checkpoint_decode(checkpoint, solver, error), "%s", path);
}
