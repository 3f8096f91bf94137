/* One step. With X_m going back m steps from the new time, and A = K + R + Robin terms,
 *
 *   order 1:  (M + dt A) phi^n = B_1 phi^(n-1) + dt loads
 *   order 2:  (3/2 M + dt A) phi^n = 2 B_1 phi^(n-1) - 1/2 B_2 phi^(n-2) + dt loads
 *
 * where B_m is the composite term (phi o X_m, psi). Both sides are divided by dt. */
#include <string.h>

#include "base/clock.h"
#include "scheme/solver.h"
#include "scheme/step/closed_flow.h"

/* The weight of each earlier level, by order. */
static const double PAST[MOST_LEVELS][MOST_LEVELS] = {{1, 0}, {2, -0.5}};

static gslg_status survey_openings(Solver *solver, double t, gslg_error *error) {
  Flow *flow = solver->advection.flow;
  if (solver->surveyed && flow_is_steady(flow))
    return GSLG_OK;
  const double *velocity;
  TRY(flow_at_vertices(flow, t, &velocity, error));
  TRY(openings_survey(&solver->openings, velocity, t, &solver->warnings, error));
  solver->surveyed = true;
  return GSLG_OK;
}

static void close_mass_balance(const Solver *solver, int order) {
  const Setting *setting = &solver->setting;
  if (setting->options.form != GSLG_FORM_CONSERVATIVE ||
      setting->options.integration != GSLG_INTEGRATION_EXACT || !solver->openings.closed)
    return;
  double carried[GSLG_MAX_SPECIES];
  norms_sum(&solver->norms, NULL, solver->rhs, carried);
  for (int s = 0; s < setting->width; s++) {
    const double due = PAST[order - 1][0] * solver->now.tallies[s].mass +
                       (order == 2 ? PAST[1][1] * solver->before.tallies[s].mass : 0);
    closed_flow_restore(setting, &solver->advection.level[order - 1].spill, solver->now.phi + s,
                        due / setting->options.step - carried[s],
                        (Values){solver->rhs + s, setting->width});
  }
}

static gslg_status carry(Solver *solver, int order, double t, gslg_error *error) {
  TRY(survey_openings(solver, t, error));
  TRY(advise_on_feet(&solver->advice, &solver->setting, &solver->families, solver->advection.flow,
                     solver->steps + 1, &solver->warnings, error));
  for (int level = 1; level <= order; level++)
    TRY(advection_apply(
        &solver->advection, level, t, state_solution(level == 1 ? &solver->now : &solver->before),
        PAST[order - 1][level - 1] / solver->setting.options.step, solver->rhs, error));
  close_mass_balance(solver, order);
  return GSLG_OK;
}

static gslg_status add_data(Solver *solver, double t, gslg_error *error) {
  const Setting *setting = &solver->setting;
  block_copy(setting, solver->now.phi, solver->next.phi);
  for (int s = 0; s < setting->width; s++) {
    const Values rhs = {solver->rhs + s, setting->width};
    TRY(conditions_impose(&solver->conditions[s], t, (Values){solver->next.phi + s, setting->width},
                          error));
    TRY(conditions_add_loads(&setting->space, &solver->conditions[s], t, rhs, error));
    if (solver->sources[s].named == 0)
      TRY(source_add(setting, &solver->sources[s], t, NULL, rhs, error));
  }
  return GSLG_OK;
}

/* A second-order run starts with a first-order step, whose matrices serve once. */
static gslg_status prepare_first_step(Solver *solver, gslg_error *error) {
  const LinearRequest request = {
      .solves = 1, .memory = (double)gslg_memory_available() / solver->families.count};
  for (int f = 0; f < solver->families.count; f++) {
    Family *family = &solver->families.items[f];
    TRY(family_plan(&solver->setting, solver->conditions, family, 1 / solver->setting.options.step,
                    request, &family->first_step, error));
    TRY(linear_prepare(family->first_step->linear, error));
  }
  return GSLG_OK;
}

gslg_status solver_limit(const Solver *solver, double t, double *phi, gslg_error *error) {
  for (int f = 0; solver->setting.options.bounded && f < solver->families.count; f++) {
    const Family *family = &solver->families.items[f];
    for (int k = 0; k < family->size; k++)
      TRY(limiter_apply(&solver->limiter, family->members[k], family->is_fixed, t, phi, error));
  }
  return GSLG_OK;
}

static void account_for_outflow(const Solver *solver, int order) {
  memcpy(solver->next.passages, solver->now.passages,
         outflow_count(&solver->setting) * sizeof(Passage));
  if (solver->steps == 0)
    outflow_begin(&solver->outflow, solver->now.phi, solver->next.passages);
  outflow_add_step(&solver->outflow, order, solver->next.phi, solver->next.passages);
}

static gslg_status audit_outflow(Solver *solver, double t, gslg_error *error) {
  const State *now = &solver->now, *next = &solver->next;
  for (int s = 0; !solver->openings.closed && s < solver->setting.width; s++) {
    const Balance balance = {&now->tallies[s], &next->tallies[s],
                             next->passages[s].total - now->passages[s].total,
                             next->passages[s].total};
    if (!inflow_changes_on_the_way(&solver->advection.inflow, s))
      TRY(advise_on_outflow(&solver->advice, &solver->setting, balance, t, &solver->warnings,
                            error));
  }
  return GSLG_OK;
}

/* Adds the time since `mark` to a phase, and moves the mark. */
static void lap(double *mark, double *phase) {
  const double now = clock_seconds();
  *phase += now - *mark;
  *mark = now;
}

static gslg_status compute_next(Solver *solver, gslg_error *error) {
  const int order = solver->steps > 0 && solver->setting.options.order == 2 ? 2 : 1;
  const double t = solver_time(solver, solver->steps + 1);
  State *next = &solver->next;
  double mark = clock_seconds();

  TRY(carry(solver, order, t, error));
  lap(&mark, &solver->seconds.transport);

  TRY(add_data(solver, t, error));
  lap(&mark, &solver->seconds.source);

  if (order < solver->setting.options.order)
    TRY(prepare_first_step(solver, error));
  TRY(implicit_solve(&solver->implicit, t, solver->rhs, next->phi, error));
  lap(&mark, &solver->seconds.solve);

  account_for_outflow(solver, order);
  TRY(solver_limit(solver, t, next->phi, error));
  TRY(backflow_advance(&solver->backflow, &solver->advection.level[0].spill, t,
                       state_solution(&solver->now), state_solution(next), error));
  memcpy(next->tallies, solver->now.tallies, solver->setting.width * sizeof(Tally));
  TRY(norms_update(&solver->norms, t, next->phi, next->tallies, error));
  TRY(audit_outflow(solver, t, error));
  lap(&mark, &solver->seconds.norms);
  return GSLG_OK;
}

gslg_status gslg_solver_step(gslg_solver *solver, gslg_error *error) {
  REQUIRE(solver);
  const gslg_status status = compute_next(solver, error);
  for (int f = 0; f < solver->families.count; f++) {
    system_destroy(solver->families.items[f].first_step);
    solver->families.items[f].first_step = NULL;
  }
  TRY(status);
  const State spare = solver->before.phi ? solver->before : solver->now;
  if (solver->before.phi)
    solver->before = solver->now;
  solver->now = solver->next;
  solver->next = spare;
  solver->steps++;
  flow_advance(solver->advection.flow, solver_time(solver, solver->steps + 1));
  return GSLG_OK;
}
