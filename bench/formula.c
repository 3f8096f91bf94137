/* The source of the paper's example 2 on one thread: gslg against muparser. Prints JSON. */
#include <math.h>
#include <muParserDLL.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "field/field.h"

enum { SIDE = 600, POINTS = SIDE * SIDE, ROUNDS = 11 };

/* dphi/dt + u.grad phi - nu laplace phi, for phi = cos(2 pi t) sin^2(pi x) sin(2 pi y) and
 * u = (s, s) with s = sin(pi x) sin(pi y). Both programs get this text. */
static const char *const source =
    "-2*pi*sin(2*pi*t)*sin(pi*x)^2*sin(2*pi*y)"
    " + sin(pi*x)*sin(pi*y)*cos(2*pi*t)*(pi*sin(2*pi*x)*sin(2*pi*y) + 2*pi*sin(pi*x)^2*cos(2*pi*y))"
    " - 0.01*cos(2*pi*t)*(2*pi^2*cos(2*pi*x) - 4*pi^2*sin(pi*x)^2)*sin(2*pi*y)";

typedef enum { SAMPLER, UNHOISTED, MUPARSER_BULK, MUPARSER_LOOP } Method;
enum { METHODS = MUPARSER_LOOP + 1 };

typedef struct {
  Pool pool;
  Team team;
  Points points;
  double *x, *y, *z, *t, *values[METHODS];
  gslg_field *field;
  Sampler *sampler;
  muParserHandle_t bulk, loop;
  double point[3]; /* x, y and t of `loop` */
} Bench;

static muParserHandle_t muparser_create(double *x, double *y, double *t) {
  muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
  mupDefineConst(parser, "pi", M_PI);
  mupDefineBulkVar(parser, "x", x);
  mupDefineBulkVar(parser, "y", y);
  mupDefineBulkVar(parser, "t", t);
  mupSetExpr(parser, source);
  return parser;
}

static gslg_status set_up(Bench *b, gslg_error *error) {
  ALLOCATE(&b->pool, b->x, POINTS);
  ALLOCATE(&b->pool, b->y, POINTS);
  CALLOCATE(&b->pool, b->z, POINTS);
  CALLOCATE(&b->pool, b->t, POINTS);
  for (int method = 0; method < METHODS; method++)
    CALLOCATE(&b->pool, b->values[method], POINTS);
  for (int j = 0; j < SIDE; j++)
    for (int i = 0; i < SIDE; i++) {
      b->x[j * SIDE + i] = (i + 0.5) / SIDE;
      b->y[j * SIDE + i] = (j + 0.5) / SIDE;
    }
  b->points = (Points){POINTS, {b->x, b->y, b->z}, NULL};
  omp_set_num_threads(1); /* muparser's bulk mode would take them all */
  b->bulk = muparser_create(b->x, b->y, b->t);
  b->loop = muparser_create(&b->point[0], &b->point[1], &b->point[2]);
  TRY(team_form(1, GSLG_KERNEL_AUTO, &b->team, error));
  TRY(gslg_field_create_formula(NULL, 1, &source, &b->field, error));
  return sampler_create(b->field, b->points, b->team, &b->sampler, error);
}

static void tear_down(Bench *b) {
  sampler_destroy(b->sampler);
  gslg_field_destroy(b->field);
  if (b->bulk)
    mupRelease(b->bulk);
  if (b->loop)
    mupRelease(b->loop);
  pool_clear(&b->pool);
}

static gslg_status muparser_check(muParserHandle_t parser, gslg_error *error) {
  return mupError(parser) ? FAIL(GSLG_BAD_INPUT, "muparser: %s", mupGetErrorMsg(parser)) : GSLG_OK;
}

static gslg_status evaluate(Bench *b, Method method, double t, gslg_error *error) {
  double *values = b->values[method];
  if (method == SAMPLER)
    return sampler_evaluate(b->sampler, t, NULL, (Values){values, 1}, error);
  if (method == UNHOISTED)
    return field_evaluate(b->field, b->points, t, b->team, (Values){values, 1}, error);
  if (method == MUPARSER_BULK) {
    mupEvalBulk(b->bulk, values, POINTS);
    return muparser_check(b->bulk, error);
  }
  b->point[2] = t;
  for (int p = 0; p < POINTS; p++) {
    b->point[0] = b->x[p];
    b->point[1] = b->y[p];
    values[p] = mupEval(b->loop);
  }
  return muparser_check(b->loop, error);
}

static gslg_status check_agreement(const Bench *b, Method method, gslg_error *error) {
  for (int p = 0; p < POINTS; p++) {
    const double value = b->values[method][p], expected = b->values[SAMPLER][p];
    if (!(fabs(value - expected) < 1e-13))
      return FAIL(GSLG_BAD_INPUT, "the results differ: %.17g and %.17g", value, expected);
  }
  return GSLG_OK;
}

static int by_size(const void *first, const void *second) {
  const double a = *(const double *)first, b = *(const double *)second;
  return (a > b) - (a < b);
}

/* Median nanoseconds per point. The methods take turns, so that a busy moment hits them alike. */
static gslg_status measure(Bench *b, double medians[METHODS], gslg_error *error) {
  double seconds[METHODS][ROUNDS];
  for (int round = 0; round < ROUNDS; round++) {
    const double t = (round + 0.3) / ROUNDS;
    for (int p = 0; p < POINTS; p++)
      b->t[p] = t;
    for (Method method = SAMPLER; method <= MUPARSER_LOOP; method++) {
      const double start = clock_seconds();
      TRY(evaluate(b, method, t, error));
      seconds[method][round] = clock_seconds() - start;
      TRY(check_agreement(b, method, error));
    }
  }
  for (int method = 0; method < METHODS; method++) {
    qsort(seconds[method], ROUNDS, sizeof(double), by_size);
    medians[method] = 1e9 * seconds[method][ROUNDS / 2] / POINTS;
  }
  return GSLG_OK;
}

static gslg_status run(Bench *b, gslg_error *error) {
  double ns[METHODS];
  TRY(set_up(b, error));
  TRY(measure(b, ns, error));
  const double rival = fmin(ns[MUPARSER_BULK], ns[MUPARSER_LOOP]);
  printf("{\"points\": %d, \"kernel\": \"%s\", \"ns_per_point\": {\"sampler\": %.4g, "
         "\"unhoisted\": %.4g, \"muparser_bulk\": %.4g, \"muparser_loop\": %.4g}, "
         "\"speedup\": %.4g, \"speedup_unhoisted\": %.4g}\n",
         POINTS, gslg_kernel_name(b->team.kernel), ns[SAMPLER], ns[UNHOISTED], ns[MUPARSER_BULK],
         ns[MUPARSER_LOOP], rival / ns[SAMPLER], rival / ns[UNHOISTED]);
  return GSLG_OK;
}

int main(void) {
  Bench bench = {0};
  gslg_error error;
  const gslg_status status = run(&bench, &error);
  if (status != GSLG_OK)
    fprintf(stderr, "%s\n", error.message);
  tear_down(&bench);
  return status == GSLG_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
