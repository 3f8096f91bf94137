#include <omp.h>

#include "formula/block.h"

/* The slots of all but huge programs fit in 32 kB: in the L1 cache, and on the stack, so that a run
 * allocates nothing. */
enum { LOCAL_SLOT_VALUES = 4096, LOCAL_SCALARS = 256, SHORTEST_BLOCK = 16, LONGEST_BLOCK = 256 };

static void compute_scalars(const Program *program, const Streams *streams, double *values) {
  for (Index k = 0; k < program->scalar_count; k++) {
    const Scalar *scalar = &program->scalars[k];
    const Index *operand = scalar->operand;
    if (scalar->op == OP_CONSTANT || scalar->op == OP_T)
      values[k] = scalar->op == OP_T ? streams->t : scalar->value;
    else if (scalar->op == OP_SIGNAL)
      values[k] = streams->inputs[(Index)scalar->value].data[0];
    else
      values[k] =
          operation_apply(scalar->op, values[operand[0]], values[operand[1]], values[operand[2]]);
  }
}

static int block_length(const Program *program, Offset points) {
  const int fitting = LOCAL_SLOT_VALUES / MAX(program->slot_count, 1);
  const int length = MIN(MAX(fitting, SHORTEST_BLOCK), LONGEST_BLOCK);
  return (int)MIN(length, points + WIDEST_VECTOR - 1) / WIDEST_VECTOR * WIDEST_VECTOR;
}

static Offset slot_values(const Run *run) {
  return (Offset)run->program->slot_count * run->length;
}

/* One thread's even share of the blocks. `heap` has the slots of all threads, or is NULL. */
static void run_share(const Run *run, gslg_kernel kernel, int thread, int threads, double *heap) {
  _Alignas(64) double local[LOCAL_SLOT_VALUES];
  double *slots = heap ? heap + thread * slot_values(run) : local;
  BlockKernel *evaluate = CHOOSE_KERNEL(kernel, formula_block);
  const Offset blocks = (run->streams->count + run->length - 1) / run->length;
  for (Offset b = blocks * thread / threads; b < blocks * (thread + 1) / threads; b++)
    evaluate(run, b * run->length, slots);
}

gslg_status program_run(const Program *program, const Streams *streams, Team team,
                        gslg_error *error) {
  if (streams->count == 0)
    return GSLG_OK;
  SCRATCH(scratch);
  double local[LOCAL_SCALARS], *scalars = local, *heap = NULL;
  if (program->scalar_count > LOCAL_SCALARS)
    ALLOCATE(&scratch, scalars, program->scalar_count);
  compute_scalars(program, streams, scalars);

  const Run run = {program, streams, scalars, block_length(program, streams->count)};
  const int threads = team_size(team, streams->count * program->cost / WIDEST_VECTOR);
  if (slot_values(&run) > LOCAL_SLOT_VALUES)
    ALLOCATE(&scratch, heap, threads * slot_values(&run));
  /* Even a parallel region of one thread costs more than a few points do. */
  if (threads == 1) {
    run_share(&run, team.kernel, 0, 1, heap);
  } else {
#pragma omp parallel num_threads(threads)
    run_share(&run, team.kernel, omp_get_thread_num(), omp_get_num_threads(), heap);
  }
  return GSLG_OK;
}
