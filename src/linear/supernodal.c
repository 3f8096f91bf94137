#include "linear/supernodal.h"

#include <omp.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/* Settings of the calling thread that are changed during a factorisation. */
typedef struct {
  int threads, active_levels;
  unsigned flush_mode;
} Settings;

/* CHOLMOD 3 asks for four threads whatever the team is, and they fight those of the BLAS; with no
 * active levels, both get one. The factor's bits then do not depend on the team either. Where mass
 * dominates, the entries of L fall exponentially with distance, down to subnormal numbers, which
 * are slow and are therefore flushed to zero. */
static Settings enter_factorisation(void) {
  Settings host = {omp_get_max_threads(), omp_get_max_active_levels(), 0};
  omp_set_num_threads(1);
  omp_set_max_active_levels(0);
#ifdef __x86_64__
  host.flush_mode = _MM_GET_FLUSH_ZERO_MODE();
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
  return host;
}

static void leave_factorisation(Settings host) {
  omp_set_num_threads(host.threads);
  omp_set_max_active_levels(host.active_levels);
#ifdef __x86_64__
  _MM_SET_FLUSH_ZERO_MODE(host.flush_mode);
#endif
}

/* The upper triangle by columns, which is the lower one by rows, with 64-bit indices. */
static gslg_status copy_triangle(const Sparse *a, bool with_values, Pool *pool,
                                 cholmod_sparse *upper, gslg_error *error) {
  const Offset room = (a->start[a->rows] + a->rows) / 2;
  int64_t *start, *row, count = 0;
  double *value = NULL;
  ALLOCATE(pool, start, (Offset)a->rows + 1);
  ALLOCATE(pool, row, room);
  if (with_values)
    ALLOCATE(pool, value, room);
  start[0] = 0;
  for (Index j = 0; j < a->rows; j++) {
    for (Offset e = a->start[j]; e < a->start[j + 1] && a->column[e] <= j; e++, count++) {
      if (count == room)
        return FAIL(GSLG_BAD_INPUT, "the matrix is not symmetric");
      row[count] = a->column[e];
      if (with_values)
        value[count] = a->value[e];
    }
    start[j + 1] = count;
  }
  *upper = (cholmod_sparse){.nrow = a->rows,
                            .ncol = a->rows,
                            .nzmax = room,
                            .p = start,
                            .i = row,
                            .x = value,
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = with_values ? CHOLMOD_REAL : CHOLMOD_PATTERN,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
  return GSLG_OK;
}

/* CHOLMOD's calls return true for a matrix that is not positive definite; `status` tells. */
static gslg_status finish_call(Supernodal *s, bool succeeded, gslg_error *error) {
  const int status = s->common.status;
  cholmod_l_free_work(&s->common);
  if (status == CHOLMOD_NOT_POSDEF)
    return FAIL(GSLG_BAD_INPUT, NOT_POSITIVE_DEFINITE);
  if (succeeded && status >= CHOLMOD_OK)
    return GSLG_OK;
  /* Its arguments are valid, so CHOLMOD_INVALID too can only follow a failed allocation. */
  return FAIL(GSLG_NO_MEMORY, "out of memory in the Cholesky factorisation; use solver: cg");
}

gslg_status supernodal_analyse(const Sparse *a, const Index *order, Supernodal *s,
                               gslg_error *error) {
  s->l = NULL;
  cholmod_l_start(&s->common);
  s->common.print = 0;
  s->common.useGPU = 0;
  s->common.supernodal = CHOLMOD_SUPERNODAL;
  s->common.nmethods = 1;
  s->common.method[0].ordering = CHOLMOD_GIVEN;
  s->common.quick_return_if_not_posdef = true;
  SCRATCH(scratch);
  cholmod_sparse upper;
  int64_t *given;
  TRY(copy_triangle(a, false, &scratch, &upper, error));
  ALLOCATE(&scratch, given, a->rows);
  for (Index j = 0; j < a->rows; j++)
    given[j] = order[j];
  s->l = cholmod_l_analyze_p(&upper, given, NULL, 0, &s->common);
  return finish_call(s, s->l && s->l->is_super, error);
}

gslg_status supernodal_factorise(const Sparse *a, Supernodal *s, gslg_error *error) {
  SCRATCH(scratch);
  cholmod_sparse upper;
  TRY(copy_triangle(a, true, &scratch, &upper, error));
  const Settings host = enter_factorisation();
  const bool succeeded = cholmod_l_factorize(&upper, s->l, &s->common);
  leave_factorisation(host);
  return finish_call(s, succeeded, error);
}

double supernodal_peak_bytes(const Sparse *a, const Supernodal *s) {
  const cholmod_factor *l = s->l;
  const double triangles = 2.0 * (double)a->start[a->rows] + 4.0 * a->rows; /* ours and CHOLMOD's */
  const double workspace = (double)(l->maxcsize + 8 * l->n + 8 * l->nsuper);
  return 8 * ((double)(l->xsize + l->ssize) + triangles + workspace);
}

void supernodal_discard(double *first, const double *end) {
  const uintptr_t page = sysconf(_SC_PAGESIZE);
  char *from = (char *)first + (page - (uintptr_t)first % page) % page;
  const char *to = (const char *)end - (uintptr_t)end % page;
  if (from < to)
    madvise(from, to - from, MADV_DONTNEED);
}

void supernodal_clear(Supernodal *s) {
  if (s->l)
    cholmod_l_free_factor(&s->l, &s->common);
}
