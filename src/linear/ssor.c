#include "linear/ssor.h"

#include <string.h>

#include "linear/triangles.h"

/* A sweep pays for a barrier at every colour. */
enum { ENTRIES_PER_OPERATION = 32 };

/* Mass matrices take the fewest iterations near this. */
static const double OMEGA = 0.8;

struct Ssor {
  int width, threads;
  SlicesKernel *substitute;
  Triangles split;
  double *work;
};

gslg_status ssor_create(Pool *pool, const Sparse *a, int width, Team team, Ssor **ssor,
                        gslg_error *error) {
  ALLOCATE(pool, *ssor, 1);
  **ssor = (Ssor){width, team_size(team, a->start[a->rows] * width / ENTRIES_PER_OPERATION),
                  CHOOSE_KERNEL(team.kernel, slices_substitute)};
  ALLOCATE(pool, (*ssor)->work, (Offset)a->rows * width);
  return triangles_split(pool, a, OMEGA, (*ssor)->threads, &(*ssor)->split, error);
}

static void substitute(const Ssor *s, int side, Chunk block, double *x) {
  const Offset *range = s->split.first_slice + block.number;
  s->substitute(&s->split.part[side], range[0], range[1], s->width, x);
}

/* The vectors of one call. Without `p`, it only transforms `q`. */
typedef struct {
  const Ssor *s;
  const double *p;
  double *t, *q;
} Pass;

static void go_backward(const Pass *pass, Chunk block) {
  const Offset width = pass->s->width, first = block.first * width;
  memcpy(pass->t + first, pass->p + first, (block.end * width - first) * sizeof(double));
  substitute(pass->s, UPPER, block, pass->t);
}

/* With w = (D + L)^-1 D (p - (2 - omega) t), the product is D (t + w). */
INLINE void finish_product(Offset width, const Pass *pass, Chunk block) {
  const double *t = pass->t, *diagonal = pass->s->split.diagonal;
  double *w = pass->s->work;
  for (Offset at = block.first * width; at < block.end * width; at++)
    w[at] = pass->p[at] - (2 - OMEGA) * t[at];
  substitute(pass->s, LOWER, block, w);
  for (Offset i = block.first; i < block.end; i++)
    for (Offset k = 0; k < width; k++)
      pass->q[i * width + k] = diagonal[i] * (t[i * width + k] + w[i * width + k]);
}

static void go_forward(const Pass *pass, Chunk block) {
  if (pass->s->width == 1)
    finish_product(1, pass, block);
  else
    finish_product(pass->s->width, pass, block);
}

static void transform_block(const Pass *pass, Chunk block) {
  const Offset width = pass->s->width;
  const double *diagonal = pass->s->split.diagonal;
  double *w = pass->s->work;
  for (Offset i = block.first; i < block.end; i++)
    for (Offset k = 0; k < width; k++)
      w[i * width + k] = pass->q[i * width + k] / diagonal[i];
  substitute(pass->s, LOWER, block, w);
  for (Offset i = block.first; i < block.end; i++)
    for (Offset k = 0; k < width; k++)
      pass->q[i * width + k] = diagonal[i] * w[i * width + k];
}

static void visit_colour(const Pass *pass, Index colour, void (*visit)(const Pass *, Chunk)) {
  const Incidence *blocks = &pass->s->split.of_colour;
  if (pass->s->threads == 1) { /* A barrier costs even one thread a call of the system. */
    for (Offset k = blocks->start[colour]; k < blocks->start[colour + 1]; k++)
      visit(pass, triangles_block(&pass->s->split, blocks->row[k]));
    return;
  }
#pragma omp for schedule(static)
  for (Offset k = blocks->start[colour]; k < blocks->start[colour + 1]; k++)
    visit(pass, triangles_block(&pass->s->split, blocks->row[k]));
}

static void run(Pass pass) {
#pragma omp parallel num_threads(pass.s->threads)
  {
    for (Index colour = pass.s->split.colours - 1; pass.p && colour >= 0; colour--)
      visit_colour(&pass, colour, go_backward);
    for (Index colour = 0; colour < pass.s->split.colours; colour++)
      visit_colour(&pass, colour, pass.p ? go_forward : transform_block);
  }
}

void ssor_transform(const Ssor *ssor, double *r) {
  run((Pass){ssor, .q = r});
}

void ssor_multiply(const Ssor *ssor, const double *p, double *t, double *q) {
  run((Pass){ssor, p, t, q});
}
