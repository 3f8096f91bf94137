/* Stands in for OpenBLAS's pthread build, whose sums depend on a count of threads that the whole
 * process shares. The linker sends our factorisations through here. */
#include <stdatomic.h>

#include "base/serial_blas.h"
#include "hosts/study.h"

static int blas_threads = 8;
static atomic_int calls, threaded_calls;

int openblas_get_parallel(void), openblas_get_num_threads(void);
void openblas_set_num_threads(int threads);

int openblas_get_parallel(void) {
  return 1;
}

int openblas_get_num_threads(void) {
  return blas_threads;
}

void openblas_set_num_threads(int threads) {
  blas_threads = threads;
}

static void note_call(void) {
  calls++;
  threaded_calls += blas_threads != 1;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
typedef void Cholesky(const char *, const int *, double *, const int *, int *, size_t);
typedef int64_t Lu(void *, void *, void *, void *, void *, void *, void *);
Cholesky __real_dpotrf_, __wrap_dpotrf_;
Lu __real_umfpack_dl_numeric, __wrap_umfpack_dl_numeric;

void __wrap_dpotrf_(const char *half, const int *n, double *a, const int *stride, int *info,
                    size_t length) {
  note_call();
  __real_dpotrf_(half, n, a, stride, info, length);
}

int64_t __wrap_umfpack_dl_numeric(void *start, void *column, void *value, void *symbolic,
                                  void *numeric, void *control, void *info) {
  note_call();
  return __real_umfpack_dl_numeric(start, column, value, symbolic, numeric, control, info);
}
/* NOLINTEND(bugprone-reserved-identifier) */

TEST(factorisations_have_one_blas_thread_and_the_host_has_its_own_back) {
  const char *const changes[] = {"solver=cholesky", "time=steady"};
  for (int k = 0; k < 2; k++) {
    calls = 0;
    run_study(2, (const char *[]){changes[k], "degree=2", NULL});
    assert_true(calls > 0);
    assert_int_equal(threaded_calls, 0);
    assert_int_equal(blas_threads, 8);
  }
}

TEST(of_two_solvers_the_last_to_finish_gives_them_back) {
  const bool first = serial_blas_begin(), second = serial_blas_begin();
  serial_blas_end(&first);
  assert_int_equal(blas_threads, 1);
  serial_blas_end(&second);
  assert_int_equal(blas_threads, 8);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(factorisations_have_one_blas_thread_and_the_host_has_its_own_back),
      cmocka_unit_test(of_two_solvers_the_last_to_finish_gives_them_back),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
