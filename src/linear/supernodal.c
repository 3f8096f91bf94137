#include "linear/supernodal.h"

#include <omp.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "linear/product.h"

enum { HUGE_ARRAY = 4 << 20 };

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

/* Column j of the lower triangle of P A P^T: writes it, if `row` is not NULL, and counts it. */
static Offset permute_column(const Sparse *a, Index unknown, const Index *place, int64_t *row,
                             double *value) {
  Offset count = 0;
  for (Offset e = a->start[unknown]; e < a->start[unknown + 1]; e++) {
    if (place[a->column[e]] < place[unknown])
      continue;
    if (row)
      row[count] = place[a->column[e]];
    if (value)
      value[count] = a->value[e];
    count++;
  }
  return count;
}

/* That triangle, with 64-bit indices. CHOLMOD would form it from yet another copy, serially. */
static gslg_status permute(const Sparse *a, const int64_t *order, bool with_values, int threads,
                           Pool *pool, cholmod_sparse *lower, gslg_error *error) {
  SCRATCH(scratch);
  const Index n = a->rows;
  Index *place;
  int64_t *start, *row;
  double *value = NULL;
  ALLOCATE(&scratch, place, n);
  ALLOCATE(pool, start, (Offset)n + 1);
  for (Index j = 0; j < n; j++)
    place[order[j]] = j;
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index i = 0; i < n; i++)
    start[place[i] + 1] = permute_column(a, i, place, NULL, NULL);
  start[0] = 0;
  for (Index j = 0; j < n; j++)
    start[j + 1] += start[j];
  ALLOCATE(pool, row, start[n]);
  if (with_values)
    ALLOCATE(pool, value, start[n]);
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index i = 0; i < n; i++)
    permute_column(a, i, place, row + start[place[i]], value ? value + start[place[i]] : NULL);
  *lower = (cholmod_sparse){.nrow = n,
                            .ncol = n,
                            .nzmax = start[n],
                            .p = start,
                            .i = row,
                            .x = value,
                            .stype = -1,
                            .itype = CHOLMOD_LONG,
                            .xtype = with_values ? CHOLMOD_REAL : CHOLMOD_PATTERN,
                            .dtype = CHOLMOD_DOUBLE,
                            .packed = true};
  return GSLG_OK;
}

/* Applies `advice` to the whole pages between `first` and `end`. */
static void advise(double *first, const double *end, int advice) {
  const uintptr_t page = sysconf(_SC_PAGESIZE);
  char *from = (char *)first + (page - (uintptr_t)first % page) % page;
  const char *to = (const char *)end - (uintptr_t)end % page;
  if (from < to)
    madvise(from, to - from, advice);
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

static void start(cholmod_common *common) {
  cholmod_l_start(common);
  common->print = 0;
  common->useGPU = 0;
  common->supernodal = CHOLMOD_SUPERNODAL;
  common->nmethods = 1;
  common->method[0].ordering = CHOLMOD_NATURAL;
  common->postorder = true;
  common->quick_return_if_not_posdef = true;
}

gslg_status supernodal_analyse(const Sparse *a, const Index *order, Team team, Supernodal *s,
                               gslg_error *error) {
  s->l = NULL;
  start(&s->common);
  SCRATCH(scratch);
  int64_t *given;
  ALLOCATE(&scratch, given, a->rows);
  for (Index j = 0; j < a->rows; j++)
    given[j] = order[j];
  cholmod_sparse lower;
  TRY(permute(a, given, false, product_threads(a, 1, team), &scratch, &lower, error));
  s->l = cholmod_l_analyze(&lower, &s->common);
  TRY(finish_call(s, s->l && s->l->is_super, error));
  /* CHOLMOD has put the tree in postorder; the factor's order is that one after ours. */
  int64_t *final = s->l->Perm;
  for (Index j = 0; j < a->rows; j++)
    final[j] = order[final[j]];
  s->l->ordering = CHOLMOD_GIVEN;
  return GSLG_OK;
}

/* On small pages, first touching the values would take longer than computing them. */
static gslg_status allocate_values(Supernodal *s, gslg_error *error) {
  TRY(finish_call(
      s, cholmod_l_change_factor(CHOLMOD_REAL, true, true, true, true, s->l, &s->common), error));
#ifdef MADV_HUGEPAGE
  if (s->l->xsize * sizeof(double) >= HUGE_ARRAY)
    advise(s->l->x, (double *)s->l->x + s->l->xsize, MADV_HUGEPAGE);
#endif
  return GSLG_OK;
}

gslg_status supernodal_factorise(const Sparse *a, Team team, Supernodal *s, gslg_error *error) {
  SCRATCH(scratch);
  cholmod_sparse lower;
  TRY(permute(a, s->l->Perm, true, product_threads(a, 1, team), &scratch, &lower, error));
  TRY(allocate_values(s, error));
  double no_shift[2] = {0};
  const Settings host = enter_factorisation();
  const bool succeeded = cholmod_l_super_numeric(&lower, NULL, no_shift, s->l, &s->common);
  leave_factorisation(host);
  return finish_call(s, succeeded, error);
}

double supernodal_peak_bytes(const Sparse *a, const Supernodal *s) {
  const cholmod_factor *l = s->l;
  const double triangle = (double)a->start[a->rows] + 2.0 * a->rows;
  const double workspace = (double)(l->maxcsize + 8 * l->n + 8 * l->nsuper);
  return 8 * ((double)(l->xsize + l->ssize) + triangle + workspace);
}

void supernodal_discard(double *first, const double *end) {
  advise(first, end, MADV_DONTNEED);
}

void supernodal_clear(Supernodal *s) {
  if (s->l)
    cholmod_l_free_factor(&s->l, &s->common);
}
