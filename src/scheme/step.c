/* One step. With A = K + Robin terms, and R too unless the reactions follow the tracks,
 *
 *   (c M + A) phi^n = what the flow has carried + loads,     c = 1/dt, or 3/(2 dt) at order 2
 *
 * The carried part is that of step/tracks/carrier.h, or the paper's, of step/paper/advection.h. */
#include <string.h>

#include "base/clock.h"
#include "scheme/lead_in.h"

void state_copy_records(const Setting *setting, const State *from, const State *to) {
  memcpy(to->envelopes, from->envelopes, setting->width * sizeof(Envelope));
  memcpy(to->tallies, from->tallies, setting->width * sizeof(Tally));
  memcpy(to->books.accounts, from->books.accounts, setting->width * sizeof(Account));
  memcpy(to->books.passages, from->books.passages, ledger_passages(setting) * sizeof(Passage));
}

static gslg_status carry_along_tracks(Solver *solver, int order, gslg_error *error) {
  const State *now = &solver->now;
  const int width = solver->setting.width;
  double masses[2 * GSLG_MAX_SPECIES];
  for (int s = 0; s < width; s++) {
    masses[s] = now->tallies[s].mass;
    masses[width + s] = now->books.accounts[s].producing - now->books.passages[s].diffused;
  }
  const Departure from = {solver_time(solver, solver->steps), now->phi, now->memory, masses,
                          solver->next.envelopes};
  return carrier_apply(&solver->carrier, from, order, &solver->families, solver->rhs, error);
}

static gslg_status carry_as_in_paper(Solver *solver, int order, gslg_error *error) {
  const State *const levels[MOST_LEVELS] = {&solver->now, &solver->before};
  Solution past[MOST_LEVELS];
  double masses[MOST_LEVELS][GSLG_MAX_SPECIES];
  for (int level = 0; level < order; level++) {
    past[level] = (Solution){levels[level]->phi, solver->next.envelopes};
    for (int s = 0; s < solver->setting.width; s++)
      masses[level][s] = levels[level]->tallies[s].mass;
  }
  const Cargo cargo = {solver_time(solver, solver->steps), solver->now.phi, solver->now.phi,
                       solver->next.envelopes};
  const bool closed = solver->traffic.openings.count == 0;
  TRY(advection_apply(&solver->advection, order, solver_time(solver, solver->steps + 1), past,
                      closed ? (const double *[]){masses[0], masses[1]} : NULL, solver->rhs,
                      error));
  return traffic_carry(&solver->traffic, &cargo, NULL, error);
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

/* `found` gets the range of each species before that, if there are bounds. */
static gslg_status limit(Solver *solver, double t, Range *found, gslg_error *error) {
  const Setting *setting = &solver->setting;
  for (int s = 0; s < setting->width; s++) {
    Envelope *envelope = &solver->next.envelopes[s];
    Limited limited;
    conditions_widen(setting, &solver->conditions[s], envelope);
    source_widen(setting, &solver->sources[s], envelope);
    if (!setting->options.bounded)
      continue;
    TRY(limiter_apply(&solver->limiter, s, families_find(&solver->families, s)->is_fixed,
                      envelope_bounds(envelope, setting), t, solver->next.phi, &limited, error));
    ledger_write_off(&solver->ledger, s, limited.removed);
    found[s] = limited.before;
  }
  return GSLG_OK;
}

/* What costs a pass over the mesh is looked at in steps 1, 2, 4, 8 and so on. */
static gslg_status advise(Solver *solver, gslg_error *error) {
  const Setting *setting = &solver->setting;
  const int64_t step = solver->steps + 1;
  const bool is_due = (step & (step - 1)) == 0;
  TRY(advise_on_inflow(&solver->advice, error));
  if (is_due)
    TRY(advise_on_sources(&solver->advice, solver_time(solver, step) - setting->options.step / 2,
                          error));
  if (setting->on_tracks &&
      (solver->traffic.is_current ? step == 1 + (solver->substeps > 0) * LEAD_IN_STEPS
                                  : is_due || step % 8 == 0))
    TRY(advise_on_step(&solver->advice, solver->carrier.map, error));
  if (!setting->on_tracks && is_due && step > 1)
    TRY(stability_of_order(&(Outlook){setting, &solver->families, solver->flow, &solver->warnings},
                           step, &solver->warned_of_order, error));
  return GSLG_OK;
}

static gslg_status watch(Solver *solver, int order, double t, const Range *found,
                         gslg_error *error) {
  const State *next = &solver->next;
  ledger_add_step(&solver->ledger, order, next->books);
  ledger_read_means(&solver->ledger, next->phi, next->books);
  TRY(norms_update(&solver->norms, t, next->phi, next->tallies, error));
  TRY(advise(solver, error));
  for (int s = 0; s < solver->setting.width; s++) {
    const Tally *tally = &next->tallies[s];
    const Range range =
        solver->setting.options.bounded ? found[s] : (Range){tally->min, tally->max};
    TRY(guard_range(&solver->guard, s, range, &next->envelopes[s], t, next->phi, error));
    if (solver->traffic.openings.count == 0)
      TRY(guard_mass(&solver->guard, s, tally, next->books, &next->envelopes[s], t, error));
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
  const int order = solver->steps > 0 ? solver_order(solver) : 1;
  const double t = solver_time(solver, solver->steps + 1);
  const bool on_tracks = solver->setting.on_tracks;
  State *next = &solver->next;
  Range found[GSLG_MAX_SPECIES];
  double mark = clock_seconds();

  state_copy_records(&solver->setting, &solver->now, next);
  TRY(solver_refit(solver, error));
  if (order < solver_order(solver))
    TRY(solver_prepare_first_step(solver, error));
  lap(&mark, &solver->seconds.solve);

  TRY(traffic_survey(&solver->traffic, solver_time(solver, solver->steps), error));
  TRY((on_tracks ? carry_along_tracks : carry_as_in_paper)(solver, order, error));
  lap(&mark, &solver->seconds.transport);

  TRY(add_data(solver, t, error));
  lap(&mark, &solver->seconds.source);

  TRY(implicit_solve(&solver->implicit, t, solver->rhs, next->phi, error));
  if (on_tracks)
    TRY(carrier_remember(&solver->carrier, &solver->families, next->phi, solver->now.memory,
                         next->memory, error));
  lap(&mark, &solver->seconds.solve);

  ledger_read_solve(&solver->ledger, next->phi);
  TRY(limit(solver, t, found, error));
  TRY(watch(solver, order, t, found, error));
  lap(&mark, &solver->seconds.norms);
  return GSLG_OK;
}

gslg_status gslg_solver_step(gslg_solver *solver, gslg_error *error) {
  REQUIRE(solver);
  const gslg_status status = (lead_in_is_due(solver) ? lead_in_step : compute_next)(solver, error);
  for (int f = 0; f < solver->families.count; f++)
    stage_clear(&solver->families.items[f].first);
  TRY(status);
  const State spare = solver->before.phi ? solver->before : solver->now;
  if (solver->before.phi)
    solver->before = solver->now;
  solver->now = solver->next;
  solver->next = spare;
  solver->steps++;
  flow_advance(solver->flow, solver_time(solver, solver->steps + 1));
  return GSLG_OK;
}
