/* A program's instructions, applied to one block of points. */
#pragma once

#include "formula/program.h"

enum { WIDEST_VECTOR = 8 };

typedef struct {
  const Program *program;
  const Streams *streams;
  const double *scalars;
  int length; /* of a block and of a slot: a multiple of WIDEST_VECTOR */
} Run;

/* Evaluates the block that starts at point `first`. `slots` is aligned to a cache line. */
typedef void BlockKernel(const Run *run, Offset first, double *slots);
DECLARE_KERNELS(BlockKernel, formula_block);
