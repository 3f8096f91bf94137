/* One task's part in the forward and the backward substitution. */
#pragma once

#include "linear/factor.h"

/* Up to BLOCK_WIDTH adjacent vectors in blocks of the factor's width. */
typedef struct {
  int count;
  const double *b;
  double *x;
} Vectors;

typedef struct {
  void (*forward)(const Factor *factor, const Task *task, const Vectors *vectors);
  void (*backward)(const Factor *factor, const Task *task, const Vectors *vectors);
} Sweeps;

DECLARE_KERNELS(const Sweeps, sweeps);
