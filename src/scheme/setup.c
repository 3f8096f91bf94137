/* Making a solver: first all that can refuse the input, then the long work. */
#include "base/clock.h"
#include "scheme/lead_in.h"
#include "scheme/step/paper/safe_step.h"
#include "scheme/step/start.h"

/* Storing the operator costs about as much as clipping this many times. */
enum { STEPS_THAT_PAY_FOR_STORING = 6, MANY_STEPS = 1000 };

static gslg_status allocate_state(const Setting *setting, State *state, gslg_error *error) {
  CALLOCATE(setting->pool, state->envelopes, setting->width);
  CALLOCATE(setting->pool, state->tallies, setting->width);
  CALLOCATE(setting->pool, state->books.accounts, setting->width);
  CALLOCATE(setting->pool, state->books.passages, ledger_passages(setting));
  if (setting->remembers)
    TRY(block_allocate(setting, &state->memory, error));
  return block_allocate(setting, &state->phi, error);
}

static gslg_status pass_on_note(Solver *solver, const gslg_field *field, gslg_error *error) {
  return field && field->note ? WARN_ONCE(&solver->warnings, NULL, "%s", field->note) : GSLG_OK;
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

/* The paper's step leaves sources and reactions to the solve, but its outflow has to feel them. */
static gslg_status build_transport(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  const bool in_solve = setting->on_tracks && setting->options.source != GSLG_SOURCE_TRACKS;
  TRY(kinetics_build(&solver->kinetics, setting, in_solve ? NULL : solver->sources, error));
  TRY(traffic_build(&solver->traffic, setting, solver->conditions, &solver->kinetics, solver->flow,
                    error));
  TRY(traffic_survey(&solver->traffic, 0, error));
  if (setting->on_tracks)
    return carrier_build(&solver->carrier, &solver->traffic, &solver->dwell, error);
  const Inflow inflow = {setting, solver->conditions, solver->sources, &solver->traffic.inlets};
  return advection_build(&solver->advection, inflow, solver->flow, error);
}

static bool has_fixed_flow(const Solver *solver) {
  return solver->flow->field && solver->flow->field->steady && !solver->flow->level[0];
}

/* Finds what the matrices take from the flow. */
static gslg_status fit_to_flow(Solver *solver, gslg_error *error) {
  const Traffic *traffic = &solver->traffic;
  const bool fits = has_fixed_flow(solver) && traffic->entering.count > 0;
  bool diffuses = false;
  for (int s = 0; s < solver->setting.width; s++)
    diffuses |= species_diffuses(&solver->problem->species[s]);
  pool_clear(&solver->dwell.pool);
  solver->dwell = (Dwell){0};
  if (fits && diffuses && solver->setting.on_tracks)
    TRY(dwell_measure(&solver->dwell, &solver->setting.space, &traffic->tracer,
                      traffic->openings.admits, error));
  return inlets_divide_robin(&traffic->inlets, fits, error);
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
  TRY(fit_to_flow(solver, error));
  for (int f = 0; f < solver->families.count; f++) {
    Family *family = &solver->families.items[f];
    const LinearRequest request = {.solves = steps,
                                   .memory =
                                       fmax(0, budget->available - base - budget->clipping - kept) /
                                       (solver->families.count - f)};
    Stage stage = {0};
    const gslg_status status = family_plan(setting, solver->conditions, &solver->dwell, family,
                                           solver_order(solver), request, &stage, error);
    stage_clear(status == GSLG_OK ? &family->usual : &stage);
    TRY(status);
    family->usual = stage;
    const LinearFacts facts = linear_facts(stage.system->linear);
    peak = fmax(peak, kept + facts.peak_bytes);
    kept += facts.kept_bytes;
  }
  const double with_operator =
      base + budget->stored + fmax(peak, budget->clipping + budget->storing);
  const bool may_store = options->cache == GSLG_CACHE_AUTO && steps >= STEPS_THAT_PAY_FOR_STORING &&
                         with_operator < 0.9 * budget->available;
  solver->advection.may_store = solver->carrier.may_store = may_store;
  forecast->dofs = setting->space.dof_count;
  forecast->linear = linear_facts(solver->families.items[0].usual.system->linear).method;
  forecast->operator_stored = may_store && flow_is_steady(solver->flow);
  forecast->memory =
      (size_t)(budget->mesh +
               (forecast->operator_stored ? with_operator : base + budget->clipping + peak));
  return GSLG_OK;
}

static gslg_status factorise(Solver *solver, gslg_error *error) {
  for (int f = 0; f < solver->families.count; f++)
    TRY(linear_prepare(solver->families.items[f].usual.system->linear, error));
  solver->fit = has_fixed_flow(solver) && solver->traffic.entering.count > 0 ? FITTED
                : has_fixed_flow(solver)                                     ? FIT_FOR_ANY
                                                                             : UNFITTED;
  return GSLG_OK;
}

gslg_status solver_refit(Solver *solver, gslg_error *error) {
  if (solver->fit == FIT_FOR_ANY || solver->fit == (has_fixed_flow(solver) ? FITTED : UNFITTED))
    return GSLG_OK;
  gslg_forecast forecast;
  solver->fit = MISFITTED;
  solver->traffic.is_current = false;
  TRY(traffic_survey(&solver->traffic, solver_time(solver, solver->steps), error));
  TRY(plan(solver, &forecast, error));
  return factorise(solver, error);
}

gslg_status solver_prepare_first_step(Solver *solver, gslg_error *error) {
  const LinearRequest request = {
      .solves = 1, .memory = (double)gslg_memory_available() / solver->families.count};
  for (int f = 0; f < solver->families.count; f++) {
    Family *family = &solver->families.items[f];
    TRY(family_plan(&solver->setting, solver->conditions, &solver->dwell, family, 1, request,
                    &family->first, error));
    TRY(linear_prepare(family->first.system->linear, error));
  }
  return GSLG_OK;
}

static gslg_status start_species(Solver *solver, int species, gslg_error *error) {
  const Setting *setting = &solver->setting;
  const State *now = &solver->now;
  Envelope *envelope = &now->envelopes[species];
  Survey survey;
  Limited limited;
  block_survey(setting, NULL, now->phi + species, setting->width, 1, &survey);
  *envelope = envelope_of((Range){survey.min, survey.max});
  if (setting_implies_bounds(setting)) {
    TRY(envelope_start(setting, species, envelope, error));
    conditions_admit_fixed(&solver->conditions[species], envelope);
  }
  if (!setting->options.bounded)
    return GSLG_OK;
  return limiter_apply(&solver->limiter, species,
                       families_find(&solver->families, species)->is_fixed,
                       envelope_bounds(envelope, setting), 0, now->phi, &limited, error);
}

static gslg_status start(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  State *now = &solver->now;
  TRY(allocate_state(setting, now, error));
  for (int f = 0; f < solver->families.count; f++)
    TRY(start_family(setting, solver->conditions, &solver->families.items[f],
                     setting->on_tracks ? solver->traffic.openings.admits : NULL,
                     solver->budget.available - solver->budget.base, now->phi, error));
  if (setting->options.bounded)
    TRY(limiter_build(&solver->limiter, setting, &solver->warnings, error));
  for (int s = 0; s < setting->width; s++)
    TRY(start_species(solver, s, error));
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
  TRY(flow_create(&setting->space, solver->problem->velocity, options->step, &solver->flow, error));
  TRY(setting_choose_form(setting, solver->flow, error));
  TRY(build_species(solver, error));
  TRY(build_transport(solver, error));
  if (options->look_ahead && !for_check && !setting->on_tracks)
    TRY(safe_step_look_ahead(setting, solver->flow, error));
  TRY(start(solver, error));
  TRY(plan(solver, forecast, error));
  solver->guard = (Guard){setting, &solver->warnings};
  TRY(advice_build(&solver->advice, &solver->traffic, solver->sources, &solver->warnings, error));
  return advise_on_reactions(&solver->advice, error);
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
  return WARN_ONCE(&solver->warnings, NULL, "the run will stop early: %s", cause.message);
}

static Outlook outlook_of(Solver *solver) {
  return (Outlook){&solver->setting, &solver->families, solver->flow, &solver->warnings};
}

static gslg_status prepare_transport(Solver *solver, gslg_error *error) {
  if (!solver->flow->field) /* the host may yet set one */
    return GSLG_OK;
  if (solver->setting.on_tracks)
    return solver->traffic.is_current ? carrier_prepare(&solver->carrier, error) : GSLG_OK;
  TRY(advection_prepare(&solver->advection, error));
  /* Bounds would hide an instability from the guard. */
  const Outlook outlook = outlook_of(solver);
  return solver->setting.options.bounded ? stability_of_map(&outlook, error) : GSLG_OK;
}

static gslg_status complete(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  TRY(warn_of_short_series(solver, error));
  TRY(prepare_transport(solver, error));
  TRY(factorise(solver, error));
  TRY(implicit_build(&solver->implicit, setting, &solver->families, solver->sources, error));
  TRY(ledger_build(&solver->ledger, &solver->traffic, &solver->families, solver->sources, error));
  ledger_read_means(&solver->ledger, solver->now.phi, solver->now.books);
  TRY(node_order_build(&solver->pool, &setting->space, &solver->order, error));
  TRY(allocate_state(setting, &solver->next, error));
  if (setting->options.order == 2 && !setting->on_tracks)
    TRY(allocate_state(setting, &solver->before, error));
  return block_allocate(setting, &solver->rhs, error);
}

/* Gives the warnings that can be known without stepping. */
static gslg_status review(Solver *solver, gslg_forecast *forecast, gslg_error *error) {
  const Setting *setting = &solver->setting;
  const Outlook outlook = outlook_of(solver);
  TRY(warn_of_short_series(solver, error));
  TRY(advise_on_inflow(&solver->advice, error));
  TRY(advise_on_sources(&solver->advice, setting->options.step / 2, error));
  if (!setting->on_tracks) {
    TRY(safe_step_survey(setting, solver->flow, forecast, error));
    TRY(stability_of_map(&outlook, error));
    return stability_of_order(&outlook, MIN(2, MAX(1, setting->options.expected_steps)),
                              &solver->warned_of_order, error);
  }
  FlowMap *map = solver->carrier.map;
  TRY(flow_map_update(map, &solver->traffic.tracer, setting->options.step, error));
  forecast->courant = flow_map_courant(map);
  forecast->largest_step = INFINITY;
  return advise_on_step(&solver->advice, map, error);
}

static gslg_status adopt(Problem *problem, Solver **solver, gslg_error *error) {
  CREATE(*solver);
  atomic_fetch_add(&problem->references, 1);
  (*solver)->problem = problem;
  return GSLG_OK;
}

gslg_status solver_create(Problem *problem, const gslg_options *options, bool is_leader,
                          Solver **solver, gslg_error *error) {
  const double began = clock_seconds();
  Solver *made;
  gslg_forecast forecast;
  TRY(adopt(problem, &made, error));
  gslg_status status = draft(made, options, false, &forecast, error);
  if (status == GSLG_OK)
    status = complete(made, error);
  if (status == GSLG_OK && !is_leader)
    status = lead_in_plan(made, error);
  if (status != GSLG_OK) {
    gslg_solver_destroy(made);
    return status;
  }
  made->seconds.setup = clock_seconds() - began;
  *solver = made;
  return GSLG_OK;
}

gslg_status gslg_solver_create(gslg_problem *problem, const gslg_options *options,
                               gslg_solver **solver, gslg_error *error) {
  REQUIRE(solver);
  *solver = NULL;
  REQUIRE(problem && options);
  return solver_create(problem, options, false, solver, error);
}

gslg_status gslg_problem_review(gslg_problem *problem, gslg_options *options,
                                gslg_forecast *forecast, gslg_warn warn, void *context,
                                gslg_error *error) {
  REQUIRE(problem && options && forecast);
  *forecast = (gslg_forecast){0};
  Solver *solver;
  TRY(adopt(problem, &solver, error));
  gslg_status status = draft(solver, options, true, forecast, error);
  if (status == GSLG_OK) {
    options->form = solver->setting.options.form;
    status = review(solver, forecast, error);
  }
  for (const char *text; warn && (text = warnings_take(&solver->warnings));)
    warn(context, text);
  gslg_solver_destroy(solver);
  return status;
}

gslg_status gslg_problem_check(gslg_problem *problem, const gslg_options *options,
                               gslg_forecast *forecast, gslg_error *error) {
  REQUIRE(problem && options && forecast);
  gslg_options own = *options;
  return gslg_problem_review(problem, &own, forecast, NULL, NULL, error);
}

void gslg_solver_destroy(gslg_solver *solver) {
  if (!solver)
    return;
  gslg_solver_destroy(solver->leader);
  norms_release(&solver->norms);
  advection_release(&solver->advection);
  carrier_release(&solver->carrier);
  traffic_release(&solver->traffic);
  pool_clear(&solver->dwell.pool);
  families_release(&solver->families);
  for (int s = 0; solver->sources && s < solver->setting.width; s++) {
    source_release(&solver->sources[s]);
    conditions_release(&solver->conditions[s]);
  }
  flow_destroy(solver->flow);
  gslg_problem_destroy(solver->problem);
  pool_clear(&solver->warnings.pool);
  pool_clear(&solver->pool);
}
