/* Times our substitutions against cholmod_solve2 on a factor in the same order, and prints one JSON
 * object.
 *
 *     bench_substitution [THREADS [CELLS_PER_SIDE]]
 *
 * The matrix is M/dt + nu K for P1 on an irregular triangulation, with the rotating hill's nu and
 * dt. "whole" keeps every entry of the factor; "pruned" leaves out negligible ones, as a run does;
 * "block" is the whole factor applied to eight vectors. */
#include <cholmod.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "linear/cholesky.h"
#include "linear/model.h"

enum { ROUNDS = 15 };
enum { WHOLE, PRUNED, BLOCK, VARIANTS };
static const char *const NAMES[VARIANTS] = {"whole", "pruned", "block"};

typedef struct {
  Factor *factor;
  double *b, *x;
  double seconds[ROUNDS];
} Variant;

typedef struct {
  Team team;
  Model model;
  Analysis analysis;
  cholmod_common common;
  cholmod_factor *l;
  cholmod_dense *x, *y, *e; /* CHOLMOD's solution and workspace, kept between its solves */
  double seconds[ROUNDS];
  Variant variant[VARIANTS];
} Bench;

/* Subnormal entries would slow CHOLMOD's solves, and ours have none. */
static bool factorise_without_subnormals(Bench *bench, cholmod_sparse *upper) {
  const int levels = omp_get_max_active_levels(), threads = omp_get_max_threads();
  omp_set_num_threads(1);
  omp_set_max_active_levels(0); /* or CHOLMOD's threads would fight those of the BLAS */
  const bool succeeded = cholmod_l_factorize(upper, bench->l, &bench->common);
  omp_set_max_active_levels(levels);
  omp_set_num_threads(threads);
  double *value = bench->l->x;
  for (size_t e = 0; succeeded && e < bench->l->xsize; e++)
    value[e] = isnormal(value[e]) ? value[e] : 0;
  return succeeded;
}

static gslg_status factorise(Bench *bench, int n, gslg_error *error) {
  Model *model = &bench->model;
  TRY(model_make((ModelShape){2, 1, n, 1 / 1.6e-3, 1e-5, .dirichlet = true}, model, error));
  const LinearRequest request = model_request(model, GSLG_LINEAR_CHOLESKY, bench->team);
  const Sparse *a = &model->a;
  TRY(cholesky_analyse(a, request.coordinate, bench->team, &bench->analysis, error));
  int64_t *order, *row;
  ALLOCATE(&model->pool, order, a->rows);
  ALLOCATE(&model->pool, row, a->start[a->rows]);
  for (Index j = 0; j < a->rows; j++)
    order[j] = bench->analysis.tree.order[j];
  for (Offset e = 0; e < a->start[a->rows]; e++)
    row[e] = a->column[e];
  cholmod_sparse upper = {a->rows,
                          a->rows,
                          a->start[a->rows],
                          a->start,
                          row,
                          .x = a->value,
                          .stype = 1,
                          .itype = CHOLMOD_LONG,
                          .xtype = CHOLMOD_REAL,
                          .packed = true};
  bench->common.nmethods = 1;
  bench->common.method[0].ordering = CHOLMOD_GIVEN;
  bench->common.supernodal = CHOLMOD_SUPERNODAL;
  bench->l = cholmod_l_analyze_p(&upper, order, NULL, 0, &bench->common);
  if (!bench->l || !factorise_without_subnormals(bench, &upper))
    return FAIL(GSLG_NO_MEMORY, "cholmod_factorize failed");
  return GSLG_OK;
}

static gslg_status prepare_variant(Bench *bench, int which, gslg_error *error) {
  Variant *v = &bench->variant[which];
  const int width = which == BLOCK ? BLOCK_WIDTH : 1;
  const Offset numbers = (Offset)bench->model.a.rows * width;
  ALLOCATE(&bench->model.pool, v->b, numbers);
  ALLOCATE(&bench->model.pool, v->x, numbers);
  for (Offset i = 0; i < numbers; i++)
    v->b[i] = 1 + sin(7 * bench->model.coordinate[0][i / width]);
  return cholesky_factorise(&bench->analysis, width, which == PRUNED ? PACK_NEGLIGIBLE : 0,
                            &v->factor, error);
}

/* The contestants take turns, so that a change in the machine's speed meets them all. */
static gslg_status run_round(Bench *bench, int round, gslg_error *error) {
  const size_t n = bench->model.a.rows;
  cholmod_dense b = {n, 1, n, n, bench->variant[WHOLE].b, NULL, CHOLMOD_REAL, CHOLMOD_DOUBLE};
  double start = clock_seconds();
  if (!cholmod_l_solve2(CHOLMOD_A, bench->l, &b, NULL, &bench->x, NULL, &bench->y, &bench->e,
                        &bench->common))
    return FAIL(GSLG_NO_MEMORY, "cholmod_solve2 failed");
  bench->seconds[round] = clock_seconds() - start;
  for (Variant *v = bench->variant; v < bench->variant + VARIANTS; v++) {
    start = clock_seconds();
    factor_solve(v->factor, v->b, v->x);
    v->seconds[round] = clock_seconds() - start;
  }
  return GSLG_OK;
}

static int compare_numbers(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double seconds[ROUNDS]) {
  qsort(seconds, ROUNDS, sizeof *seconds, compare_numbers);
  return seconds[ROUNDS / 2];
}

/* From CHOLMOD's solution, relative to its largest value; NaN if any value is. */
static double difference(const Bench *bench, const Variant *v) {
  const double *reference = bench->x->x;
  double largest = 0, worst = 0;
  for (Offset i = 0; i < (Offset)bench->model.a.rows * v->factor->width; i++) {
    const double gap = fabs(v->x[i] - reference[i / v->factor->width]);
    worst = gap > worst || isnan(gap) ? gap : worst;
    largest = fmax(largest, fabs(reference[i / v->factor->width]));
  }
  return worst / largest;
}

static void report(Bench *bench, double bandwidth) {
  const double theirs = median(bench->seconds);
  printf("{\n  \"unknowns\": %d, \"threads\": %d, \"kernel\": \"%s\", \"factor_entries\": %.0f,\n",
         bench->model.a.rows, bench->team.threads, gslg_kernel_name(bench->team.kernel),
         bench->common.lnz);
  printf("  \"memory_bytes_per_second\": %.4g, \"cholmod_seconds\": %.4g", bandwidth, theirs);
  for (int k = 0; k < VARIANTS; k++) {
    Variant *v = &bench->variant[k];
    const double ours = median(v->seconds), bytes = factor_bytes(v->factor);
    printf(",\n  \"%s\": {\"seconds\": %.4g, \"ratio\": %.4g, \"factor_bytes\": %.0f, "
           "\"bandwidth_fraction\": %.3g,\n    \"difference\": %.2g, \"predicted_speedup_16\": "
           "%.3g, \"predicted_speedup_64\": %.3g}",
           NAMES[k], ours, v->factor->width * theirs / ours, bytes, 2 * bytes / ours / bandwidth,
           difference(bench, v), factor_speedup(v->factor, 16), factor_speedup(v->factor, 64));
  }
  printf("\n}\n");
}

static gslg_status run(Bench *bench, long threads, long n, gslg_error *error) {
  if (threads < 0 || threads > GSLG_MAX_THREADS || n < 1 || n > 10000)
    return FAIL(GSLG_BAD_INPUT, "usage: bench_substitution [THREADS [CELLS_PER_SIDE]]");
  TRY(team_form((int)threads, GSLG_KERNEL_AUTO, &bench->team, error));
  TRY(gslg_threads_pin(bench->team.threads, error));
  TRY(factorise(bench, (int)n, error));
  for (int k = 0; k < VARIANTS; k++)
    TRY(prepare_variant(bench, k, error));
  for (int round = 0; round < ROUNDS; round++)
    TRY(run_round(bench, round, error));
  for (int k = 0; k < VARIANTS; k++)
    if (!(difference(bench, &bench->variant[k]) < 1e-12))
      return FAIL(GSLG_SOLVE_FAILED, "the '%s' solution is not CHOLMOD's", NAMES[k]);
  double bandwidth;
  TRY(gslg_memory_bandwidth(bench->team.threads, &bandwidth, error));
  report(bench, bandwidth);
  return GSLG_OK;
}

static void clear(Bench *bench) {
  for (int k = 0; k < VARIANTS; k++)
    factor_destroy(bench->variant[k].factor);
  cholmod_l_free_dense(&bench->x, &bench->common);
  cholmod_l_free_dense(&bench->y, &bench->common);
  cholmod_l_free_dense(&bench->e, &bench->common);
  cholmod_l_free_factor(&bench->l, &bench->common);
  cholmod_l_finish(&bench->common);
  tree_clear(&bench->analysis.tree);
  pool_clear(&bench->model.pool);
}

int main(int argc, char **argv) {
  Bench bench = {0};
  gslg_error error;
  cholmod_l_start(&bench.common);
  const gslg_status status = run(&bench, argc > 1 ? strtol(argv[1], NULL, 10) : 2,
                                 argc > 2 ? strtol(argv[2], NULL, 10) : 1000, &error);
  clear(&bench);
  if (status != GSLG_OK)
    fprintf(stderr, "%s\n", error.message);
  return status != GSLG_OK;
}
