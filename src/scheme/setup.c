/* Making a solver: first all that can refuse the input, then the long work. */
#include "base/clock.h"
#include "scheme/solver.h"
#include "scheme/step/safe_step.h"
#include "scheme/step/start.h"

/* Storing the operator costs about as much as clipping this many times. */
enum { STEPS_THAT_PAY_FOR_STORING = 6, MANY_STEPS = 1000 };

static gslg_status allocate_state(const Setting *setting, State *state, gslg_error *error) {
  CALLOCATE(setting->pool, state->tallies, setting->width);
  CALLOCATE(setting->pool, state->passages, outflow_count(setting));
  return block_allocate(setting, &state->phi, error);
}

static gslg_status pass_on_note(Solver *solver, const gslg_field *field, gslg_error *error) {
  return field && field->note ? warnings_add(&solver->warnings, field->note, error) : GSLG_OK;
}

static gslg_status build_species(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  CALLOCATE(&solver->pool, solver->conditions, setting->width);
  CALLOCATE(&solver->pool, solver->sources, setting->width);
  TRY(pass_on_note(solver, solver->problem->velocity, error));
  for (int s = 0; s < setting->width; s++) {
    const Species *species = &solver->problem->species[s];
    TRY(conditions_build(setting, species, &solver->conditions[s], error));
    TRY(source_build(setting, species, &solver->sources[s], error));
    TRY(pass_on_note(solver, species->term[GSLG_INITIAL], error));
  }
  return families_form(setting, solver->conditions, &solver->families, error);
}

/* Chooses the linear solvers, then whether there is room to store the operator too. */
static gslg_status plan(Solver *solver, gslg_forecast *forecast, gslg_error *error) {
  const Setting *setting = &solver->setting;
  const gslg_options *options = &setting->options;
  const Budget *budget = &solver->budget;
  const double steps = options->expected_steps > 0 && !options->open_ended
                           ? (double)options->expected_steps
                           : MANY_STEPS;
  const double base = budget->base + solver->families.count * budget->system;
  double kept = 0, peak = 0;
  for (int f = 0; f < solver->families.count; f++) {
    Family *family = &solver->families.items[f];
    const LinearRequest request = {.solves = steps,
                                   .memory =
                                       fmax(0, budget->available - base - budget->clipping - kept) /
                                       (solver->families.count - f)};
    TRY(family_plan(setting, solver->conditions, family, (options->order + 1) / (2 * options->step),
                    request, &family->system, error));
    const LinearFacts facts = linear_facts(family->system->linear);
    peak = fmax(peak, kept + facts.peak_bytes);
    kept += facts.kept_bytes;
  }
  const double with_operator =
      base + budget->stored + fmax(peak, budget->clipping + budget->storing);
  solver->advection.may_store = options->cache == GSLG_CACHE_AUTO &&
                                steps >= STEPS_THAT_PAY_FOR_STORING &&
                                with_operator < 0.9 * budget->available;
  forecast->dofs = setting->space.dof_count;
  forecast->linear = linear_facts(solver->families.items[0].system->linear).method;
  forecast->operator_stored = solver->advection.may_store && flow_is_steady(solver->advection.flow);
  forecast->memory =
      (size_t)(budget->mesh +
               (forecast->operator_stored ? with_operator : base + budget->clipping + peak));
  return GSLG_OK;
}

static gslg_status start(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  State *now = &solver->now;
  TRY(allocate_state(setting, now, error));
  for (int f = 0; f < solver->families.count; f++)
    TRY(start_family(setting, solver->conditions, &solver->families.items[f],
                     solver->budget.available - solver->budget.base, now->phi, error));
  if (setting->options.bounded)
    TRY(limiter_build(&solver->limiter, setting, &solver->warnings, error));
  TRY(solver_limit(solver, 0, now->phi, error));
  TRY(norms_build(&solver->norms, setting, error));
  TRY(norms_update(&solver->norms, 0, now->phi, now->tallies, error));
  for (int s = 0; s < setting->width; s++)
    now->tallies[s].mass_initial = now->tallies[s].mass;
  return GSLG_OK;
}

/* All but the factorisation and the composite term. */
static gslg_status draft(Solver *solver, const gslg_options *options, bool for_check,
                         gslg_forecast *forecast, gslg_error *error) {
  Setting *setting = &solver->setting;
  TRY(setting_init(setting, &solver->pool, solver->problem, options, error));
  if (for_check) /* a projection adds no check, and may factorise */
    setting->options.start = GSLG_START_INTERPOLATE;
  TRY(budget_draw_up(setting, &solver->budget, error));
  TRY(setting_discretise(setting, error));
  TRY(build_species(solver, error));
  TRY(advection_build(&solver->advection, (Inflow){setting, solver->conditions, solver->sources},
                      error));
  if (options->look_ahead && !for_check)
    TRY(safe_step_look_ahead(setting, solver->advection.flow, error));
  TRY(start(solver, error));
  return plan(solver, forecast, error);
}

/* A series that ends too soon should not first be noticed after days. */
static gslg_status warn_of_short_series(Solver *solver, gslg_error *error) {
  const gslg_field *velocity = solver->problem->velocity;
  if (!velocity || !velocity->confined || velocity->steady)
    return GSLG_OK;
  double xyz[3], values[GSLG_MAX_COMPONENTS];
  gslg_error cause;
  mesh_to_space(solver->problem->mesh, solver->problem->mesh->coordinates, xyz);
  if (gslg_field_evaluate(velocity, xyz,
                          solver_time(solver, MAX(1, solver->setting.options.expected_steps)),
                          values, &cause) != GSLG_BAD_INPUT)
    return GSLG_OK;
  error_locate(&cause, GSLG_BAD_INPUT, "the run will stop early");
  return warnings_add(&solver->warnings, cause.message, error);
}

static gslg_status build_backflow(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  State *const states[] = {&solver->now, &solver->next, &solver->before};
  solver->backflow = (Backflow){setting, solver->conditions, solver->sources, &solver->warnings};
  TRY(backflow_build(&solver->backflow, &solver->families, error));
  for (int k = 0; solver->backflow.count > 0 && k <= setting->options.order; k++)
    CALLOCATE(setting->pool, states[k]->gaps, setting_block_size(setting));
  return GSLG_OK;
}

static gslg_status complete(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  TRY(warn_of_short_series(solver, error));
  TRY(advection_prepare(&solver->advection, error));
  for (int f = 0; f < solver->families.count; f++)
    TRY(linear_prepare(solver->families.items[f].system->linear, error));
  TRY(implicit_build(&solver->implicit, setting, &solver->families, solver->sources, error));
  TRY(openings_build(&solver->openings, setting, solver->conditions, error));
  TRY(outflow_build(&solver->outflow, &solver->openings, &solver->families, error));
  TRY(build_backflow(solver, error));
  TRY(node_order_build(&solver->pool, &setting->space, &solver->order, error));
  TRY(allocate_state(setting, &solver->next, error));
  if (setting->options.order == 2)
    TRY(allocate_state(setting, &solver->before, error));
  return block_allocate(setting, &solver->rhs, error);
}

static gslg_status adopt(Problem *problem, Solver **solver, gslg_error *error) {
  CREATE(*solver);
  atomic_fetch_add(&problem->references, 1);
  (*solver)->problem = problem;
  return GSLG_OK;
}

gslg_status gslg_solver_create(gslg_problem *problem, const gslg_options *options,
                               gslg_solver **solver, gslg_error *error) {
  REQUIRE(solver);
  *solver = NULL;
  REQUIRE(problem && options);
  const double began = clock_seconds();
  Solver *made;
  gslg_forecast forecast;
  TRY(adopt(problem, &made, error));
  gslg_status status = draft(made, options, false, &forecast, error);
  if (status == GSLG_OK)
    status = complete(made, error);
  if (status != GSLG_OK) {
    gslg_solver_destroy(made);
    return status;
  }
  made->seconds.setup = clock_seconds() - began;
  *solver = made;
  return GSLG_OK;
}

gslg_status gslg_problem_check(gslg_problem *problem, const gslg_options *options,
                               gslg_forecast *forecast, gslg_error *error) {
  REQUIRE(problem && options && forecast);
  *forecast = (gslg_forecast){0};
  Solver *solver;
  TRY(adopt(problem, &solver, error));
  gslg_status status = draft(solver, options, true, forecast, error);
  if (status == GSLG_OK)
    status = safe_step_survey(&solver->setting, solver->advection.flow, forecast, error);
  gslg_solver_destroy(solver);
  return status;
}

void gslg_solver_destroy(gslg_solver *solver) {
  if (!solver)
    return;
  norms_release(&solver->norms);
  advection_release(&solver->advection);
  families_release(&solver->families);
  for (int s = 0; solver->sources && s < solver->setting.width; s++) {
    source_release(&solver->sources[s]);
    conditions_release(&solver->conditions[s]);
  }
  gslg_problem_destroy(solver->problem);
  pool_clear(&solver->warnings.pool);
  pool_clear(&solver->pool);
}
