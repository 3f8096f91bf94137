/* Arrays of numbers in HDF5 files. libhdf5 is loaded when the first is read: it brings dozens of
 * other libraries, which would slow every start. */
#pragma once

#include "base/memory.h"

enum { MOST_AXES = 8 };

/* A regular selection from an array; all of it if `rank` is 0. */
typedef struct {
  int rank;
  double start[MOST_AXES], stride[MOST_AXES], count[MOST_AXES];
} Hyperslab;

typedef struct {
  size_t count;
  double *values;
} Numbers;

/* Refuses more than `most` numbers, and data that lie in yet another file. */
gslg_status hdf5_read(const char *path, const char *name, const Hyperslab *slab, size_t most,
                      Pool *pool, Numbers *numbers, gslg_error *error);
