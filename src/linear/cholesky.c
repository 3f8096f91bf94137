#include "linear/cholesky.h"

#include <math.h>
#include <omp.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "base/serial_blas.h"
#include "linear/product.h"
#include "linear/tasks.h"

enum { SAMPLED_LEAVES = 16 };

/* Values of the factor for each simple operation that waking the team must be worth: a solve also
 * pays for a barrier at every stage. */
enum { VALUES_PER_OPERATION = 12 };

static double triangle(double n) {
  return n * (n + 1) / 2;
}

static void count_separators(Analysis *analysis) {
  const Node *nodes = analysis->tree.node;
  for (const Node *node = nodes; node < nodes + analysis->tree.count; node++) {
    if (node->child == NO_NODE)
      continue;
    double held = triangle(node_size(node));
    analysis->fill.entries += held - triangle(node->rows);
    analysis->fill.flops += (pow(node_size(node), 3) - pow(node->rows, 3)) / 3;
    for (Index c = node->child; c != NO_NODE; c = nodes[c].sibling)
      held += triangle(nodes[c].rows);
    analysis->front_bytes = fmax(analysis->front_bytes, sizeof(double) * held);
  }
}

static gslg_status count_leaves(Analysis *analysis, gslg_error *error) {
  const Tree *tree = &analysis->tree;
  const int samples = MIN(SAMPLED_LEAVES, tree->leaves);
  const Node *sample[SAMPLED_LEAVES];
  Fill fill[SAMPLED_LEAVES];
  Outcome outcome = {0};
#pragma omp parallel for num_threads(product_threads(tree->a, 1, analysis->team)) schedule(static)
  for (int s = 0; s < samples; s++) {
    gslg_error cause;
    sample[s] = &tree->node[tree->leaf[(Offset)tree->leaves * (2 * s + 1) / (2 * samples)]];
    outcome_record(&outcome, s, subtree_count(tree, sample[s], &fill[s], &cause), &cause);
  }
  TRY(outcome_report(&outcome, error));
  double all = 0, sampled = 0;
  for (Index leaf = 0; leaf < tree->leaves; leaf++)
    all += tree->node[tree->leaf[leaf]].columns;
  for (int s = 0; s < samples; s++)
    sampled += sample[s]->columns;
  for (int s = 0; s < samples; s++) {
    analysis->fill.entries += fill[s].entries * all / sampled;
    analysis->fill.flops += fill[s].flops * all / sampled;
  }
  return GSLG_OK;
}

gslg_status cholesky_analyse(const Sparse *a, const double *const coordinate[3], Team team,
                             Analysis *analysis, gslg_error *error) {
  *analysis = (Analysis){.team = team};
  TRY(tree_build(a, coordinate, team, &analysis->tree, error));
  count_separators(analysis);
  return count_leaves(analysis, error);
}

/* Settings of a thread that are changed during a factorisation. */
typedef struct {
  int threads, active_levels;
  unsigned flush_mode;
} Settings;

/* CHOLMOD 3 asks for four threads whatever the team is, and the BLAS for more; with no further
 * active level, both get one. Where mass dominates, the entries of L fall exponentially with
 * distance, down to subnormal numbers, which are slow and are therefore flushed to zero. */
static Settings enter_factorisation(void) {
  Settings host = {omp_get_max_threads(), omp_get_max_active_levels(), 0};
#pragma omp barrier /* Old runtimes keep one level for all threads. */
  omp_set_num_threads(1);
  omp_set_max_active_levels(omp_get_active_level());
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

typedef struct {
  const Tree *tree;
  double negligible;
  Schedule schedule;
  Front *fronts;   /* of each node */
  Packer *packers; /* of each thread */
  Index *keys;     /* 0, 1, 2 and so on */
} Factorisation;

static gslg_status pack_piece(const Factorisation *f, Index k, const Piece *piece,
                              gslg_error *error) {
  Packer *packer = &f->packers[omp_get_thread_num()];
  const Band *band = &f->fronts[k].band[piece->band];
  const bool is_tile = packer->factor->task[piece->task].is_tile;
  TRY(packer_begin(packer, &f->tree->node[k], piece, error));
  for (Index j = band->first; j < band->end; j += PANEL_WIDTH) {
    const Index end = MIN(j + PANEL_WIDTH, band->end), row = is_tile ? piece->first_row : end;
    const Strip strip = {end - j,
                         piece->end_row - row,
                         f->keys + j - band->first,
                         f->keys + (is_tile ? band->end : end) - band->first,
                         band_from(band, j, j),
                         band_from(band, row, j)};
    TRY(packer_add(packer, &strip, error));
  }
  return packer_end(packer, error);
}

CREATES_TASKS static gslg_status factorise_separator(const Factorisation *f, Index k,
                                                     gslg_error *error) {
  const Index first = f->schedule.first_piece[k], end = f->schedule.first_piece[k + 1];
  TRY(front_factorise(f->tree, k, f->schedule.side, f->negligible, f->fronts, error));
  Outcome outcome = {0};
#pragma omp taskloop grainsize(1) shared(outcome) if (end - first > 1)
  for (Index p = first; p < end; p++) {
    gslg_error cause;
    outcome_record(&outcome, p, pack_piece(f, k, &f->schedule.piece[p], &cause), &cause);
  }
  for (int band = 0; band < f->fronts[k].pivots; band++)
    pool_clear(&f->fronts[k].band[band].pool);
  return outcome_report(&outcome, error);
}

static gslg_status factorise_node(void *context, Index k, gslg_error *error) {
  const Factorisation *f = context;
  const Node *node = &f->tree->node[k];
  if (node->child != NO_NODE)
    return factorise_separator(f, k, error);
  Packer *packer = &f->packers[omp_get_thread_num()];
  TRY(packer_begin(packer, node, &f->schedule.piece[f->schedule.first_piece[k]], error));
  TRY(subtree_factorise(f->tree, node, packer, &f->fronts[k], error));
  return packer_end(packer, error);
}

static gslg_status count_off(Pool *pool, const Tree *tree, Index **keys, gslg_error *error) {
  Index most = 0;
  for (Index k = 0; k < tree->count; k++)
    most = MAX(most, node_size(&tree->node[k]));
  ALLOCATE(pool, *keys, most);
  for (Index key = 0; key < most; key++)
    (*keys)[key] = key;
  return GSLG_OK;
}

static gslg_status factorise(const Analysis *analysis, double negligible, Factor *factor,
                             gslg_error *error) {
  SCRATCH(scratch);
  const Tree *tree = &analysis->tree;
  Factorisation f = {tree, negligible};
  TRY(schedule_make(tree, analysis->fill.entries, &scratch, &f.schedule, factor, error));
  TRY(count_off(&scratch, tree, &f.keys, error));
  CALLOCATE(&scratch, f.fronts, tree->count);
  ALLOCATE(&scratch, f.packers, factor->team.threads);
  CALLOCATE(&factor->pool, factor->slabs, factor->team.threads);
  for (int t = 0; t < factor->team.threads; t++) {
    factor->slabs[t].expected =
        (size_t)(analysis->fill.entries * sizeof(double) / factor->team.threads);
    f.packers[t] = (Packer){tree, &f.schedule, factor, &factor->slabs[t], negligible};
  }
  SERIAL_BLAS;
  Outcome outcome = {0};
#pragma omp parallel num_threads(product_threads(tree->a, 1, factor->team))
  {
    const Settings host = enter_factorisation();
    tree_climb(tree, factorise_node, &f, &outcome);
    leave_factorisation(host);
    pool_clear(&f.packers[omp_get_thread_num()].pool);
  }
  for (Index k = 0; k < tree->count; k++)
    front_clear(&f.fronts[k]);
  TRY(outcome_report(&outcome, error));
  factor->threads = team_size(factor->team, factor_size(factor).value / VALUES_PER_OPERATION);
  return schedule_finish(&f.schedule, factor, error);
}

gslg_status cholesky_factorise(const Analysis *analysis, int width, double negligible,
                               Factor **factor, gslg_error *error) {
  Factor *made;
  CREATE(made);
  made->team = analysis->team;
  made->width = width;
  const gslg_status status = factorise(analysis, negligible, made, error);
  if (status == GSLG_OK)
    *factor = made;
  else
    factor_destroy(made);
  return status;
}
