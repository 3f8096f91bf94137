#include "scheme/lead_in.h"

#include <string.h>

/* A Dirichlet inlet draws in more by diffusion, within a time that is far shorter. */
enum { FEWEST_SUBSTEPS = 4, MOST_SUBSTEPS = 8, MOST_AFTER_DIRICHLET = 32 };

/* nu dt / h^2 that a step can take from a jump, and the part of the range that counts as one. */
static const double GENTLE = 0.05, JUMP = 0.1;

static int substeps_for(const Solver *solver, const Traffic *traffic, int species,
                        const double *brought, const Envelope *envelope) {
  const Setting *setting = &solver->setting;
  const Space *space = &setting->space;
  const Parcels *entering = &traffic->entering;
  double volume = 0, jump = 0, diffusion = 0;
  int most = MOST_SUBSTEPS, substeps = FEWEST_SUBSTEPS;
  for (Offset p = 0; p < entering->count; p++) {
    const Station *station = &entering->first[p];
    const double there =
        space_value(space, &station->place, solver->now.phi + species, setting->width);
    const double own = entering->volume[p] * fabs(brought[p * setting_columns(setting)] - there);
    const double height = space->mesh->dimension * space->volume[station->place.cell] /
                          space->boundary.faces[station->gate].area;
    volume += entering->volume[p];
    jump += own;
    diffusion += own * setting->options.step / (height * height) *
                 inlets_spreading(&traffic->inlets, species, station->gate);
    if (own > 0 && conditions_dirichlet(&solver->conditions[species], station->gate))
      most = MOST_AFTER_DIRICHLET;
  }
  if (!(jump > JUMP * volume * (envelope->high - envelope->low) && diffusion > GENTLE * jump))
    return 0;
  while (substeps < most && diffusion > substeps * GENTLE / 2 * jump)
    substeps *= 2;
  return substeps;
}

static gslg_status plan_for(Solver *solver, const Traffic *traffic, gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = &solver->setting;
  const Parcels *entering = &traffic->entering;
  const Offset columns = setting_columns(setting);
  if (!setting->remembers || entering->count == 0)
    return GSLG_OK;
  Station *stations;
  double *brought, *block;
  Envelope *envelopes;
  ALLOCATE(&scratch, envelopes, setting->width);
  ALLOCATE(&scratch, stations, entering->count);
  ALLOCATE(&scratch, brought, entering->count * columns);
  CALLOCATE(&scratch, block, setting->space.dof_count * columns);
  for (Offset i = 0; i < setting->space.dof_count; i++)
    memcpy(block + i * columns, solver->now.phi + i * setting->width,
           setting->width * sizeof *block);
  /* Just after the start, so that a signal which is switched on at 0 counts. */
  for (Index p = 0; p < entering->count; p++) {
    stations[p] = entering->first[p];
    stations[p].time = 1e-6 * setting->options.step;
  }
  memcpy(envelopes, solver->now.envelopes, setting->width * sizeof *envelopes);
  TRY(traffic_embark(traffic, &(Cargo){0, block, block, envelopes}, NULL, entering->count, stations,
                     brought, error));
  for (int s = 0; s < setting->width; s++)
    if (traffic_has(traffic, s))
      solver->substeps =
          MAX(solver->substeps, substeps_for(solver, traffic, s, brought + s, &envelopes[s]));
  return GSLG_OK;
}

gslg_status lead_in_plan(Solver *solver, gslg_error *error) {
  FOR_MEDIA (m, solver)
    TRY(plan_for(solver, &solver->traffics[m], error));
  solver->budget.available /= solver->substeps > 0 ? 2 : 1;
  return GSLG_OK;
}

/* The memory of a step is in proportion to its length. */
static void hand_over(const Setting *setting, const State *from, const State *to, double ratio) {
  state_copy_records(setting, from, to);
  block_copy(setting, from->phi, to->phi);
  for (Offset i = 0; i < setting_block_size(setting); i++)
    to->memory[i] = ratio * from->memory[i];
  for (size_t p = 0; p < ledger_passages(setting); p++)
    to->books.passages[p].diffused *= ratio;
  for (int s = 0; s < setting->width; s++)
    to->books.accounts[s].producing *= ratio;
}

static gslg_status hire_leader(Solver *solver, gslg_error *error) {
  gslg_options options = solver->setting.options;
  options.step /= solver->substeps;
  options.expected_steps = LEAD_IN_STEPS * solver->substeps;
  options.open_ended = options.look_ahead = false;
  options.start = GSLG_START_INTERPOLATE;
  options.memory_limit =
      options.memory_limit > 0 ? (size_t)(solver->budget.available + solver->budget.mesh) : 0;
  return solver_create(solver->problem, &options, TO_LEAD, &solver->leader, error);
}

/* The errors are those of the run's own steps. */
static gslg_status take_result(Solver *solver, gslg_error *error) {
  const Solver *leader = solver->leader;
  const State *next = &solver->next;
  hand_over(&solver->setting, &leader->now, next, solver->substeps);
  memcpy(next->tallies, solver->now.tallies, solver->setting.width * sizeof(Tally));
  const double t = solver_time(solver, solver->steps + 1);
  TRY(media_move(&solver->setting.media, solver_time(solver, solver->steps), t, error));
  return norms_update(&solver->norms, t, next->phi, next->tallies, error);
}

gslg_status lead_in_step(Solver *solver, gslg_error *error) {
  TRY(advise_on_inflow(&solver->advice, error));
  if (solver->steps == 0)
    TRY(advise_on_sources(&solver->advice, solver->setting.options.step / 2, error));
  if (!solver->leader)
    TRY(hire_leader(solver, error));
  Solver *leader = solver->leader;
  hand_over(&solver->setting, &solver->now, &leader->now, 1.0 / solver->substeps);
  leader->steps = solver->steps * solver->substeps;
  leader->seconds = solver->seconds;
  for (int k = 0; k < solver->substeps; k++)
    TRY(gslg_solver_step(leader, error));
  solver->seconds = leader->seconds;
  TRY(take_result(solver, error));
  if (solver->steps + 1 == LEAD_IN_STEPS) {
    gslg_solver_destroy(leader);
    solver->leader = NULL;
  }
  return GSLG_OK;
}
