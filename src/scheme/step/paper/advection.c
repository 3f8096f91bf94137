#include "scheme/step/paper/advection.h"

#include "mesh/simplex.h"
#include "scheme/step/paper/closed_flow.h"
#include "scheme/step/paper/safe_step.h"

static gslg_status place_sites(Advection *advection, gslg_error *error) {
  const Setting *setting = advection->inflow.setting;
  const Mesh *mesh = setting->space.mesh;
  const Rule *rule = advection->composite_settings.rule = &advection->rule;
  TRY(rule_build(setting->pool, mesh->dimension, 5, &advection->rule, error));
  const Index count = mesh->cell_count * rule->count;
  double *points;
  ALLOCATE(setting->pool, points, (size_t)count * mesh->dimension);
  for (Offset p = 0; p < count; p++)
    simplex_point(mesh->dimension, simplex_of_cell(mesh, (CellIndex)(p / rule->count)),
                  rule->site[p % rule->count].point, points + p * mesh->dimension);
  feet_init(&advection->sites, setting->pool, &setting->space, setting->options.feet, count,
            points);
  return GSLG_OK;
}

gslg_status advection_build(Advection *advection, Inflow inflow, Flow *flow, gslg_error *error) {
  const Setting *setting = inflow.setting;
  int *role;
  advection->inflow = inflow;
  advection->flow = flow;
  TRY(conditions_assign_roles(setting, inflow.conditions, &role, error));
  advection->composite_settings = (CompositeSettings){
      setting->width, setting->options.form == GSLG_FORM_CONSERVATIVE, role, NULL};
  feet_init(&advection->vertices, setting->pool, &setting->space, setting->options.feet, 0, NULL);
  return setting->options.integration == GSLG_INTEGRATION_QUADRATURE ? place_sites(advection, error)
                                                                     : GSLG_OK;
}

static gslg_status update_map(Advection *advection, int level, double t, gslg_error *error) {
  const Setting *setting = advection->inflow.setting;
  const double span = level * setting->options.step;
  TRY(feet_update(&advection->vertices, advection->flow, t, span, error));
  TRY(safe_step_check(setting, advection->flow, &advection->vertices, error));
  if (advection->composite_settings.rule)
    TRY(feet_update(&advection->sites, advection->flow, t, span, error));
  return composite_require(&setting->space, advection->composite_settings, &advection->composite,
                           error);
}

static Map map_of(const Advection *advection) {
  return (Map){&advection->vertices, &advection->sites};
}

static void forget_operator(Level *level) {
  pool_clear(&level->pool);
  level->matrix.rows = 0;
}

void advection_forget_operators(Advection *advection) {
  for (int level = 0; level < MOST_LEVELS; level++)
    forget_operator(&advection->level[level]);
}

static bool should_store(const Advection *advection) {
  return advection->may_store && flow_is_steady(advection->flow);
}

/* The highest level comes first, so that the feet of level 1 are the ones that remain. */
static gslg_status store_operators(Advection *advection, double t, gslg_error *error) {
  for (int level = advection->inflow.setting->options.order; level >= 1; level--) {
    Level *stored = &advection->level[level - 1];
    Sparse matrix;
    forget_operator(stored);
    TRY(update_map(advection, level, t, error));
    TRY(composite_store(advection->composite, map_of(advection), &stored->pool, &matrix,
                        &stored->spill, error));
    stored->matrix = matrix;
  }
  advection->pairs += composite_pairs(advection->composite);
  composite_destroy(advection->composite);
  advection->composite = NULL;
  memory_return_to_system();
  return GSLG_OK;
}

gslg_status advection_prepare(Advection *advection, gslg_error *error) {
  const double t = advection->inflow.setting->options.step;
  return should_store(advection) ? store_operators(advection, t, error)
                                 : update_map(advection, 1, t, error);
}

/* Level 1 overwrites `rhs`, and level 2 adds to it. */
static gslg_status apply_level(Advection *advection, int level, double t, Solution past,
                               double scale, double *rhs, gslg_error *error) {
  const Setting *setting = advection->inflow.setting;
  Level *own = &advection->level[level - 1];
  if (should_store(advection)) {
    if (own->matrix.rows == 0)
      TRY(store_operators(advection, t, error));
    (level == 1 ? sparse_multiply : sparse_multiply_add)(&own->matrix, scale, setting->width,
                                                         past.phi, rhs, setting->space.team);
  } else {
    forget_operator(own);
    TRY(update_map(advection, level, t, error));
    if (level == 1)
      block_copy(setting, NULL, rhs);
    TRY(composite_apply(advection->composite, map_of(advection), past.phi, scale, rhs, &own->spill,
                        error));
  }
  return inflow_add(&advection->inflow, &own->spill, t, level * setting->options.step, past, scale,
                    rhs, error);
}

gslg_status advection_apply(Advection *advection, int order, double t, const Solution *past,
                            const double *const *masses, double *rhs, gslg_error *error) {
  static const double weights[MOST_LEVELS][MOST_LEVELS] = {{1, 0}, {2, -0.5}};
  const Setting *setting = advection->inflow.setting;
  const double *weight = weights[order - 1], step = setting->options.step;
  for (int level = 1; level <= order; level++)
    TRY(apply_level(advection, level, t, past[level - 1], weight[level - 1] / step, rhs, error));
  if (!masses || setting->options.form != GSLG_FORM_CONSERVATIVE ||
      setting->options.integration != GSLG_INTEGRATION_EXACT)
    return GSLG_OK;
  Survey carried[GSLG_MAX_SPECIES];
  block_survey(setting, NULL, rhs, setting->width, setting->width, carried);
  for (int s = 0; s < setting->width; s++) {
    const double due = weight[0] * masses[0][s] + (order == 2 ? weight[1] * masses[1][s] : 0);
    closed_flow_restore(setting, &advection->level[order - 1].spill, past[0].phi + s,
                        due / step - carried[s].total, (Values){rhs + s, setting->width});
  }
  return GSLG_OK;
}

int64_t advection_pairs(const Advection *advection) {
  return advection->pairs + (advection->composite ? composite_pairs(advection->composite) : 0);
}

void advection_release(Advection *advection) {
  advection_forget_operators(advection);
  for (int level = 0; level < MOST_LEVELS; level++)
    pool_clear(&advection->level[level].spill.pool);
  composite_destroy(advection->composite);
}
