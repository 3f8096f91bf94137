#include "linear/multigrid.h"

#include <math.h>

#include "linear/coarsen.h"
#include "linear/product.h"

/* Every level has at most half the rows of the one before. */
enum { MAX_LEVELS = 32, SMOOTHING_DEGREE = 2 };

typedef struct {
  Coarsening from_finer; /* the finest level has only the matrix */
  double *weight;        /* W_ii = 1 / sum_j |A_ij|, so the spectrum of WA lies in (0, 1] */
  double *b, *x;         /* the finest level uses the caller's */
  double *r, *d;
} Level;

struct Multigrid {
  Pool pool;
  Team team;
  int width, levels;
  Level level[MAX_LEVELS];
};

/* One step of a smoother: d = keep d + gain W (b - Ax), then x += d. */
typedef struct {
  const Level *level;
  ProductKernel *product;
  int width;
  bool from_zero;
  double keep, gain;
  const double *b;
  double *x;
} Step;

static void form_residual(const void *context, Chunk chunk) {
  const Step *s = context;
  const Offset first = (Offset)chunk.first * s->width;
  s->product(&s->level->from_finer.matrix, chunk, -1, s->width, s->x, s->b + first,
             s->level->r + first);
}

INLINE void correct_rows(Step s, Chunk chunk, int width) {
  const double *restrict r = s.from_zero ? s.b : s.level->r;
  double *restrict d = s.level->d, *restrict x = s.x;
  for (Offset i = chunk.first; i < chunk.end; i++)
    for (Offset at = i * width; at < (i + 1) * width; at++) {
      d[at] = (s.keep > 0 ? s.keep * d[at] : 0) + s.gain * s.level->weight[i] * r[at];
      x[at] = (s.from_zero ? 0 : x[at]) + d[at];
    }
}

static void correct(const void *context, Chunk chunk) {
  const Step *s = context;
  if (s->width == 1)
    correct_rows(*s, chunk, 1);
  else
    correct_rows(*s, chunk, s->width);
}

static void run(const Multigrid *m, ChunkWork *work, const Step *step) {
  const Sparse *a = &step->level->from_finer.matrix;
  const int threads = product_threads(a, m->width, m->team);
  chunks_run(a->rows, threads, threads, work, step);
}

/* Chebyshev smoothing of the fourth kind, which needs only an upper bound of the spectrum. */
static void smooth(const Multigrid *m, Step step) {
  for (int k = 1; k <= SMOOTHING_DEGREE; k++) {
    step.keep = (2.0 * k - 3) / (2 * k + 1);
    step.gain = (8.0 * k - 4) / (2 * k + 1);
    if (!step.from_zero)
      run(m, form_residual, &step);
    run(m, correct, &step);
    step.from_zero = false;
  }
}

static Offset entries(const Level *level) {
  return level->from_finer.matrix.start[level->from_finer.matrix.rows];
}

/* Improves x on level `l`. The last level is one that smoothing alone solves well. */
static void cycle(const Multigrid *m, int l, bool from_zero, const double *b, double *x) {
  const Level *level = &m->level[l], *coarse = level + 1;
  Step step = {level, CHOOSE_KERNEL(m->team.kernel, product_rows), m->width, from_zero, .b = b};
  step.x = x;
  smooth(m, step);
  step.from_zero = false;
  if (l + 1 < m->levels) {
    run(m, form_residual, &step);
    sparse_multiply(&coarse->from_finer.restriction, 1, m->width, level->r, coarse->b, m->team);
    cycle(m, l + 1, true, coarse->b, coarse->x);
    /* A second visit, where it is cheap, keeps the rate independent of the number of levels. */
    if (3 * entries(coarse) <= entries(level))
      cycle(m, l + 1, false, coarse->b, coarse->x);
    sparse_multiply_add(&coarse->from_finer.prolongation, 1, m->width, coarse->x, x, m->team);
  }
  smooth(m, step);
}

void multigrid_apply(const Multigrid *multigrid, const double *b, double *x) {
  cycle(multigrid, 0, true, b, x);
}

static gslg_status equip_level(Multigrid *m, Level *level, gslg_error *error) {
  const Sparse *a = &level->from_finer.matrix;
  const Offset numbers = (Offset)a->rows * m->width;
  ALLOCATE(&m->pool, level->weight, a->rows);
  ALLOCATE(&m->pool, level->r, numbers);
  ALLOCATE(&m->pool, level->d, numbers);
  if (level != m->level) {
    ALLOCATE(&m->pool, level->b, numbers);
    ALLOCATE(&m->pool, level->x, numbers);
  }
#pragma omp parallel for num_threads(product_threads(a, 1, m->team)) schedule(static)
  for (Index i = 0; i < a->rows; i++) {
    double sum = 0;
    for (Offset e = a->start[i]; e < a->start[i + 1]; e++)
      sum += fabs(a->value[e]);
    level->weight[i] = sum > 0 ? 1 / sum : 0;
  }
  return GSLG_OK;
}

static gslg_status build_levels(Multigrid *m, const Sparse *a, gslg_error *error) {
  Coarsening next = {.matrix = *a};
  do {
    Level *level = &m->level[m->levels++];
    level->from_finer = next;
    TRY(coarsen(&level->from_finer.matrix, m->team, &m->pool, &next, error));
    TRY(equip_level(m, level, error));
  } while (next.matrix.rows > 0 && m->levels < MAX_LEVELS);
  return GSLG_OK;
}

gslg_status multigrid_create(const Sparse *a, int width, Team team, Multigrid **multigrid,
                             gslg_error *error) {
  Multigrid *made;
  CREATE(made);
  made->team = team;
  made->width = width;
  const gslg_status status = build_levels(made, a, error);
  if (status == GSLG_OK)
    *multigrid = made;
  else
    multigrid_destroy(made);
  return status;
}

void multigrid_destroy(Multigrid *multigrid) {
  if (multigrid)
    pool_clear(&multigrid->pool);
}
