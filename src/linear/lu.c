/* UMFPACK reads matrices by columns, and so is given the transpose. */
#include "linear/lu.h"

#include <omp.h>
#include <umfpack.h>

#include "base/serial_blas.h"

static void choose_settings(double control[UMFPACK_CONTROL]) {
  umfpack_dl_defaults(control);
  control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  control[UMFPACK_FIXQ] = 1;
  control[UMFPACK_IRSTEP] = 0;
}

static gslg_status interpret(int64_t code, gslg_error *error) {
  if (code == UMFPACK_ERROR_out_of_memory)
    return FAIL(GSLG_NO_MEMORY, "out of memory for the factors of the steady state");
  return code >= 0 ? GSLG_OK : FAIL(GSLG_SOLVE_FAILED, "UMFPACK failed with code %d", (int)code);
}

gslg_status lu_analyse(Lu *lu, const Sparse *a, const Index *order, gslg_error *error) {
  SCRATCH(scratch);
  double control[UMFPACK_CONTROL];
  int64_t *pivots;
  lu->a = a;
  ALLOCATE(&lu->pool, lu->start, (size_t)a->rows + 1);
  ALLOCATE(&lu->pool, lu->column, a->start[a->rows]);
  ALLOCATE(&scratch, pivots, a->rows);
  for (Index row = 0; row <= a->rows; row++)
    lu->start[row] = a->start[row];
  for (Offset e = 0; e < a->start[a->rows]; e++)
    lu->column[e] = a->column[e];
  for (Index k = 0; k < a->rows; k++)
    pivots[k] = order[k];
  choose_settings(control);
  return interpret(umfpack_dl_qsymbolic(a->rows, a->rows, lu->start, lu->column, NULL, pivots,
                                        &lu->symbolic, control, NULL),
                   error);
}

gslg_status lu_factorise(Lu *lu, gslg_error *error) {
  double control[UMFPACK_CONTROL];
  choose_settings(control);
  umfpack_dl_free_numeric(&lu->numeric);
  /* The sums of a threaded BLAS depend on its threads. */
  SERIAL_BLAS;
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  const int64_t code = umfpack_dl_numeric(lu->start, lu->column, lu->a->value, lu->symbolic,
                                          &lu->numeric, control, NULL);
  omp_set_num_threads(threads);
  return interpret(code, error);
}

gslg_status lu_solve(const Lu *lu, const double *b, double *x, gslg_error *error) {
  double control[UMFPACK_CONTROL];
  choose_settings(control);
  return interpret(umfpack_dl_solve(UMFPACK_At, NULL, NULL, NULL, x, b, lu->numeric, control, NULL),
                   error);
}

void lu_clear(Lu *lu) {
  umfpack_dl_free_numeric(&lu->numeric);
  umfpack_dl_free_symbolic(&lu->symbolic);
  pool_clear(&lu->pool);
}
