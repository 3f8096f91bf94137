/* The sums of a threaded BLAS depend on its number of threads. One that is built with OpenMP
 * follows that runtime's settings, but OpenBLAS's pthread build has one count for the whole
 * process. */
#pragma once

#include <stdbool.h>

/* Holds that count at 1 until the block ends. Blocks may overlap, on any threads: the last to end
 * gives the host its count back. */
#define SERIAL_BLAS                                                                                \
  const bool blas_held __attribute__((cleanup(serial_blas_end), unused)) = serial_blas_begin()

bool serial_blas_begin(void);
void serial_blas_end(const bool *held);
