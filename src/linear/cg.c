/* With B the preconditioner, one iteration is
 *
 *     alpha = r.Br / p.Ap,   r' = r - alpha Ap,   beta = r'.Br' / r.Br,
 *     x' = x + alpha p,      p' = Br' + beta p,
 *
 * in three passes over the rows. The test is on this updated residual: unlike b - Ax it goes on
 * falling where round-off stalls an ill-conditioned system, and x is then as good as it can be. */
#include "linear/cg.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "linear/multigrid.h"
#include "linear/product.h"
#include "linear/ssor.h"

static const double TOLERANCE = 1e-14;
enum { MAX_ITERATIONS = 5000 };

/* What a pass finds for one vector, on one chunk or on all. */
typedef struct {
  double dot;
  double residual, load; /* max |r_i / A_ii| and max |b_i / A_ii| */
} Tally;

/* One vector's state. Its r and p are in units of `unit`, a power of two near the size of the
 * solution, so that their squares neither overflow nor vanish. */
typedef struct {
  bool active, keeps_guess;
  double unit, goal, rz;
} Progress;

struct Cg {
  Pool pool;
  const Sparse *a;
  ProductKernel *product;
  int width, chunks, threads;
  Multigrid *multigrid;
  Ssor *ssor;
  double *inverse_diagonal;
  double *r, *p, *q; /* q holds Ap, and then Br if B is multigrid */
  double *t;         /* the direction in which x moves: p, unless SSOR transforms it */
  Tally *tally;      /* [chunk][vector]; after a pass, chunk 0 holds the totals */
  Progress *progress;
  double *alpha, *beta, *stride; /* per vector; the stride is alpha in the units of x */
  const double *b;
  double *x;
};

/* The larger, or NaN if either is. */
static double larger(double a, double b) {
  return b > a || isnan(b) ? b : a;
}

static void run_pass(Cg *cg, ChunkWork *work) {
  chunks_run(cg->a->rows, cg->chunks, cg->threads, work, cg);
}

static void run_tallied_pass(Cg *cg, ChunkWork *work) {
  run_pass(cg, work);
  for (int c = 1; c < cg->chunks; c++)
    for (int k = 0; k < cg->width; k++) {
      const Tally *part = &cg->tally[c * cg->width + k];
      Tally *total = &cg->tally[k];
      total->dot += part->dot;
      total->residual = larger(total->residual, part->residual);
      total->load = larger(total->load, part->load);
    }
}

/* A pass works on `count` adjacent vectors from vector `k0`; their sums then live in registers. */
enum { GROUP = 8 };
#define DEFINE_PASS(name, group)                                                                   \
  static void name(const void *context, Chunk chunk) {                                             \
    const Cg *cg = context;                                                                        \
    int k0 = 0;                                                                                    \
    if (cg->width == 1)                                                                            \
      group(cg, chunk, 1, k0++, 1);                                                                \
    for (; k0 + GROUP <= cg->width; k0 += GROUP)                                                   \
      group(cg, chunk, cg->width, k0, GROUP);                                                      \
    if (k0 < cg->width)                                                                            \
      group(cg, chunk, cg->width, k0, (cg->width - k0) % GROUP);                                   \
  }

/* max |v_i / A_ii| of one vector, or NaN if any is not finite. */
INLINE double size_of(const Cg *cg, Chunk chunk, Offset width, const double *v) {
  double size = 0, check = 0;
#pragma omp simd reduction(max : size) reduction(+ : check)
  for (Offset i = chunk.first; i < chunk.end; i++) {
    const double own = fabs(cg->inverse_diagonal[i] * v[i * width]);
    size = MAX(size, own);
    check += 0 * own;
  }
  return size + check;
}

INLINE void measure_group(const Cg *cg, Chunk chunk, int width, int k0, int count) {
  for (int k = k0; k < k0 + count; k++)
    cg->tally[chunk.number * width + k] = (Tally){.residual = size_of(cg, chunk, width, cg->r + k),
                                                  .load = size_of(cg, chunk, width, cg->b + k)};
}
DEFINE_PASS(measure, measure_group)

/* r = b - Ax, and the sizes of r and b. */
static void form_residual(const void *context, Chunk chunk) {
  const Cg *cg = context;
  const Offset first = (Offset)chunk.first * cg->width;
  cg->product(cg->a, chunk, -1, cg->width, cg->x, cg->b + first, cg->r + first);
  measure(cg, chunk);
}

/* Brings r into its units, and starts from zero where the guess is given up. */
INLINE void start_group(const Cg *cg, Chunk chunk, int width, int k0, int count) {
  for (int k = k0; k < k0 + count; k++) {
    const Progress progress = cg->progress[k];
    const double *residual = progress.keeps_guess ? cg->r : cg->b;
#pragma omp simd
    for (Offset i = chunk.first; i < chunk.end; i++) {
      const Offset at = i * width + k;
      cg->r[at] = residual[at] / progress.unit;
      cg->p[at] = cg->q[at] = cg->t[at] = 0;
    }
    for (Offset i = chunk.first; !progress.keeps_guess && i < chunk.end; i++)
      cg->x[i * width + k] = 0;
  }
}
DEFINE_PASS(start, start_group)

INLINE void dot_group(const Cg *cg, Chunk chunk, int width, int k0, int count, const double *u) {
  double dot[GROUP] = {0};
  for (Offset i = chunk.first; i < chunk.end; i++)
    for (int k = 0; k < count; k++)
      dot[k] += u[i * width + k0 + k] * cg->q[i * width + k0 + k];
  for (int k = 0; k < count; k++)
    cg->tally[chunk.number * width + k0 + k].dot = dot[k];
}

INLINE void p_dot_q_group(const Cg *cg, Chunk chunk, int width, int k0, int count) {
  dot_group(cg, chunk, width, k0, count, cg->p);
}
DEFINE_PASS(p_dot_q, p_dot_q_group)

INLINE void r_dot_q_group(const Cg *cg, Chunk chunk, int width, int k0, int count) {
  dot_group(cg, chunk, width, k0, count, cg->r);
}
DEFINE_PASS(r_dot_q, r_dot_q_group)

/* q = Ap, and p.q while both are in the cache. */
static void multiply(const void *context, Chunk chunk) {
  const Cg *cg = context;
  cg->product(cg->a, chunk, 1, cg->width, cg->p, NULL, cg->q + (Offset)chunk.first * cg->width);
  p_dot_q(cg, chunk);
}

/* r -= alpha q, its size, and r.Br for the diagonal B. */
INLINE void descend_group(const Cg *cg, Chunk chunk, int width, int k0, int count) {
  double dot[GROUP] = {0}, size[GROUP] = {0}, alpha[GROUP];
  memcpy(alpha, cg->alpha + k0, count * sizeof *alpha);
  for (Offset i = chunk.first; i < chunk.end; i++) {
    double *restrict r = cg->r + i * width + k0;
    const double *restrict q = cg->q + i * width + k0, inverse = cg->inverse_diagonal[i];
    for (int k = 0; k < count; k++) {
      r[k] -= alpha[k] * q[k];
      dot[k] += inverse * r[k] * r[k];
      size[k] = MAX(size[k], fabs(inverse * r[k]));
    }
  }
  for (int k = 0; k < count; k++)
    cg->tally[chunk.number * width + k0 + k] = (Tally){dot[k], size[k], 0};
}
DEFINE_PASS(descend, descend_group)

/* x += alpha t, then p = Br + beta p. */
INLINE void turn_group(const Cg *cg, Chunk chunk, int width, int k0, int count) {
  double stride[GROUP], beta[GROUP];
  memcpy(stride, cg->stride + k0, count * sizeof *stride);
  memcpy(beta, cg->beta + k0, count * sizeof *beta);
  for (Offset i = chunk.first; i < chunk.end; i++) {
    const Offset at = i * width + k0;
    double *restrict x = cg->x + at, *p = cg->p + at;
    const double *t = cg->t + at;
    const double *restrict z = (cg->multigrid ? cg->q : cg->r) + at;
    const double weight = cg->multigrid ? 1 : cg->inverse_diagonal[i];
    for (int k = 0; k < count; k++)
      x[k] += stride[k] * t[k];
    for (int k = 0; k < count; k++)
      p[k] = weight * z[k] + beta[k] * p[k];
  }
}
DEFINE_PASS(turn, turn_group)

static gslg_status begin(Cg *cg, double reduction, gslg_error *error) {
  run_tallied_pass(cg, form_residual);
  for (int k = 0; k < cg->width; k++) {
    const Tally *tally = &cg->tally[k];
    if (!isfinite(tally->load))
      return FAIL(GSLG_SOLVE_FAILED, "the right-hand side of the linear system is not finite");
    const double unit = ldexp(1, ilogb(fmax(tally->load, DBL_MIN)));
    /* A guess that is worse than zero would leave its own round-off in the solution. */
    cg->progress[k] =
        (Progress){.active = true,
                   .keeps_guess = tally->residual < tally->load,
                   .unit = unit,
                   .goal = fmax(TOLERANCE * (fmax(tally->load, DBL_MIN) / unit),
                                reduction * (fmin(tally->residual, tally->load) / unit)),
                   .rz = INFINITY};
    cg->alpha[k] = cg->stride[k] = 0;
  }
  run_pass(cg, start);
  if (cg->ssor)
    ssor_transform(cg->ssor, cg->r);
  return GSLG_OK;
}

/* Steps along p and picks the next direction. False once every vector has converged. */
static bool advance(Cg *cg) {
  run_tallied_pass(cg, descend);
  bool any = false;
  for (int k = 0; k < cg->width; k++) {
    cg->progress[k].active &= cg->tally[k].residual > cg->progress[k].goal;
    any |= cg->progress[k].active;
  }
  if (any && cg->multigrid) {
    multigrid_apply(cg->multigrid, cg->r, cg->q);
    run_tallied_pass(cg, r_dot_q);
  }
  for (int k = 0; k < cg->width; k++) {
    Progress *progress = &cg->progress[k];
    cg->beta[k] = progress->active ? cg->tally[k].dot / progress->rz : 0;
    progress->rz = cg->tally[k].dot;
  }
  run_pass(cg, turn);
  return any;
}

/* A vector that has converged takes steps of length zero while the others go on. */
static gslg_status choose_lengths(Cg *cg, gslg_error *error) {
  if (cg->ssor)
    ssor_multiply(cg->ssor, cg->p, cg->t, cg->q);
  run_tallied_pass(cg, cg->ssor ? p_dot_q : multiply);
  for (int k = 0; k < cg->width; k++) {
    const Progress *progress = &cg->progress[k];
    cg->alpha[k] = progress->active ? progress->rz / cg->tally[k].dot : 0;
    cg->stride[k] = cg->alpha[k] * progress->unit;
    if (progress->active && !(cg->alpha[k] > 0 && isfinite(cg->stride[k])))
      return FAIL(GSLG_SOLVE_FAILED, "conjugate gradients broke down: " NOT_POSITIVE_DEFINITE);
  }
  return GSLG_OK;
}

gslg_status cg_solve(Cg *cg, const double *b, double reduction, double *x, int64_t *iterations,
                     gslg_error *error) {
  cg->b = b;
  cg->x = x;
  TRY(begin(cg, reduction, error));
  for (int taken = 0; advance(cg); taken++, ++*iterations) {
    if (taken == MAX_ITERATIONS)
      return FAIL(GSLG_SOLVE_FAILED,
                  "conjugate gradients did not converge in %d iterations; use solver: cholesky, a "
                  "shorter time step, or a mesh with fewer flat cells",
                  MAX_ITERATIONS);
    TRY(choose_lengths(cg, error));
  }
  return GSLG_OK;
}

static gslg_status invert_diagonal(Cg *cg, gslg_error *error) {
  const Sparse *a = cg->a;
  ALLOCATE(&cg->pool, cg->inverse_diagonal, a->rows);
  bool positive = true;
#pragma omp parallel for num_threads(cg->threads) schedule(static) reduction(&& : positive)
  for (Index i = 0; i < a->rows; i++) {
    const double inverse = 1 / sparse_diagonal(a, i);
    cg->inverse_diagonal[i] = inverse;
    positive = positive && inverse > 0 && isfinite(inverse);
  }
  if (!positive)
    return FAIL(GSLG_BAD_INPUT, NOT_POSITIVE_DEFINITE);
  return GSLG_OK;
}

static gslg_status set_up(Cg *cg, Preconditioning preconditioning, Team team, gslg_error *error) {
  TRY(invert_diagonal(cg, error));
  if (preconditioning == BY_MULTIGRID)
    TRY(multigrid_create(cg->a, cg->width, team, &cg->multigrid, error));
  const Offset numbers = (Offset)cg->a->rows * cg->width;
  ALLOCATE(&cg->pool, cg->r, numbers);
  ALLOCATE(&cg->pool, cg->p, numbers);
  ALLOCATE(&cg->pool, cg->q, numbers);
  cg->t = cg->p;
  if (preconditioning == BY_SSOR) {
    TRY(ssor_create(&cg->pool, cg->a, cg->width, team, &cg->ssor, error));
    ALLOCATE(&cg->pool, cg->t, numbers);
  }
  CALLOCATE(&cg->pool, cg->tally, cg->chunks * cg->width);
  ALLOCATE(&cg->pool, cg->progress, cg->width);
  ALLOCATE(&cg->pool, cg->alpha, cg->width);
  ALLOCATE(&cg->pool, cg->beta, cg->width);
  ALLOCATE(&cg->pool, cg->stride, cg->width);
  return GSLG_OK;
}

gslg_status cg_create(const Sparse *a, int width, Preconditioning preconditioning, Team team,
                      Cg **cg, gslg_error *error) {
  Cg *made;
  CREATE(made);
  made->a = a;
  made->product = CHOOSE_KERNEL(team.kernel, product_rows);
  made->width = width;
  made->chunks = chunks_count(a->rows);
  made->threads = product_threads(a, width, team);
  const gslg_status status = set_up(made, preconditioning, team, error);
  if (status == GSLG_OK)
    *cg = made;
  else
    cg_destroy(made);
  return status;
}

void cg_destroy(Cg *cg) {
  if (!cg)
    return;
  multigrid_destroy(cg->multigrid);
  pool_clear(&cg->pool);
}
