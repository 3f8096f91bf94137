/* Threads, instruction sets and memory. */
#ifndef GSLG_MACHINE_H
#define GSLG_MACHINE_H

#include "gslg/status.h"

enum { GSLG_MAX_THREADS = 1024 };

typedef enum gslg_kernel {
  GSLG_KERNEL_AUTO = 0, /* the one that $GSLG_KERNEL names, else the widest that runs here */
  GSLG_KERNEL_SCALAR = 1,
  GSLG_KERNEL_AVX2 = 2,
  GSLG_KERNEL_AVX512 = 3,
  GSLG_KERNEL_NEON = 4
} gslg_kernel;

/* "auto", "scalar", "avx2", "avx512" or "neon". */
GSLG_API const char *gslg_kernel_name(gslg_kernel kernel);

/* What `threads = 0` stands for: OMP_NUM_THREADS if set, else one thread for each physical core in
 * the affinity mask, efficiency cores left out, within the container's CPU quota and what the host
 * has set by omp_set_num_threads. */
GSLG_API int gslg_threads_default(void);

/* Pins the calling thread's OpenMP team, each thread to its even share of the cores. The caller is
 * moved to its share but keeps its mask. Call it again after a team of another size has run. Does
 * nothing if OMP_PROC_BIND, OMP_PLACES or GOMP_CPU_AFFINITY is set, or with more threads than
 * allowed processors. The library pins at no other time. */
GSLG_API gslg_status gslg_threads_pin(int threads, gslg_error *error);

/* Ends the calling thread's idle OpenMP team; the next call that needs one starts it again. Call it
 * before a fork: the child of a thread with a team would wait for ever for its other threads. Fails
 * within a parallel region. */
GSLG_API gslg_status gslg_threads_release(gslg_error *error);

/* Bytes that this process can still use: the least that the system, the container and the
 * process's own limits leave. */
GSLG_API size_t gslg_memory_available(void);

/* Measures the bytes per second that `threads` threads read from main memory. */
GSLG_API gslg_status gslg_memory_bandwidth(int threads, double *bytes_per_second,
                                           gslg_error *error);

#endif
