#include "base/serial_blas.h"

#include <pthread.h>

/* NULL with any other BLAS. */
#define IF_LOADED __attribute__((weak, visibility("default")))
IF_LOADED int openblas_get_parallel(void);
IF_LOADED int openblas_get_num_threads(void);
IF_LOADED void openblas_set_num_threads(int threads);

enum { OPENBLAS_PTHREADS = 1 };

/* Shared by all solvers, because the count that it stands for is. */
static struct {
  pthread_mutex_t lock;
  int holders, host_threads;
} hold = {PTHREAD_MUTEX_INITIALIZER};

bool serial_blas_begin(void) {
  if (!openblas_get_parallel || openblas_get_parallel() != OPENBLAS_PTHREADS)
    return false;
  pthread_mutex_lock(&hold.lock);
  if (hold.holders++ == 0) {
    hold.host_threads = openblas_get_num_threads();
    openblas_set_num_threads(1);
  }
  pthread_mutex_unlock(&hold.lock);
  return true;
}

void serial_blas_end(const bool *held) {
  if (!*held)
    return;
  pthread_mutex_lock(&hold.lock);
  if (--hold.holders == 0)
    openblas_set_num_threads(hold.host_threads);
  pthread_mutex_unlock(&hold.lock);
}
