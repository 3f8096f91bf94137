#include "scheme/steady.h"

#include "scheme/steady/newton.h"

static gslg_status check_field(const gslg_field *field, const char *role, gslg_error *error) {
  if (!field_changes(field))
    return GSLG_OK;
  return FAIL(GSLG_BAD_INPUT,
              "%s: depends on t, so there is no steady state; give 'time' an end and a step",
              field_label(field, role));
}

static gslg_status check_species(const Solver *solver, int s, gslg_error *error) {
  const Species *species = &solver->problem->species[s];
  for (int term = 0; term < TERMS; term++)
    if (term != GSLG_INITIAL)
      TRY(check_field(species->term[term], "a term", error));
  for (int m = 0; m < species->material_count; m++)
    TRY(check_field(species->materials[m].diffusivity, "diffusivity", error));
  for (int c = 0; c < species->condition_count; c++) {
    TRY(check_field(species->conditions[c].value, "boundary value", error));
    TRY(check_field(species->conditions[c].alpha, "alpha", error));
  }
  for (int d = 0; d < species->discharge_count; d++)
    TRY(check_field(species->discharges[d].rate, "rate", error));
  for (int w = 0; w < solver->problem->well_count; w++) {
    TRY(check_field(solver->problem->wells[w].flow, "flow", error));
    TRY(check_field(solver->problem->wells[w].values[s], "value", error));
  }
  return GSLG_OK;
}

gslg_status steady_check(const Solver *solver, gslg_error *error) {
  TRY(check_field(solver->problem->velocity, "velocity", error));
  for (int s = 0; s < solver->setting.width; s++)
    TRY(check_species(solver, s, error));
  return GSLG_OK;
}

void steady_forecast(const Solver *solver, gslg_forecast *forecast) {
  forecast->linear = GSLG_LINEAR_LU;
  forecast->memory = (size_t)(solver->budget.mesh + solver->budget.base + solver->budget.system +
                              jacobian_bytes(&solver->setting, MAX(1, solver->network.size)));
}

/* Books a flow out through a gate, and takes its value into the envelope if that is given. */
static void book(const Solver *solver, int species, FaceIndex gate, double flow, double given,
                 const Location *place) {
  const Setting *setting = &solver->setting;
  const Traffic *traffic = ledger_traffic(&solver->ledger, species);
  const double value =
      isnan(given) ? space_value(&setting->space, place, solver->now.phi + species, setting->width)
                   : given;
  (flow < 0 ? traffic->in : traffic->out)[(Offset)gate * setting->width + species] +=
      fabs(flow) * value;
  if (!isnan(given))
    envelope_admit(&solver->now.envelopes[species], (Range){given, given});
}

static void book_flows(const Solver *solver, const Current *current, const Equations *equations,
                       int species) {
  const Setting *setting = &solver->setting;
  const Openings *openings = current->openings;
  for (Index p = 0; p < openings->count * openings->sites; p++) {
    const FaceIndex face = openings->faces[p / openings->sites];
    const Location place = openings_place(openings, face, p % openings->sites);
    book(solver, species, face, current_outflow(current, face, p % openings->sites),
         equations->data[p], &place);
  }
  for (int w = 0; w < solver->problem->well_count; w++) {
    const double flow = current->pumping[w];
    book(solver, species, setting->space.mesh->face_count + w, -flow,
         flow > 0 ? equations->brought[w] : NAN, &setting->wells[w]);
    ledger_traffic(&solver->ledger, species)->pumped[w] = fabs(flow);
  }
}

/* Sources open the envelope on a side where the solution clearly leaves it. */
static void widen_envelope(const Solver *solver, int species) {
  const Setting *setting = &solver->setting;
  const Species *own = &solver->problem->species[species];
  Envelope *envelope = &solver->now.envelopes[species];
  Survey survey;
  conditions_widen(setting, species, &solver->conditions[species], envelope);
  if (!species_reacts(own) && own->discharge_count == 0)
    return;
  block_survey(setting, NULL, solver->now.phi + species, setting->width, 1, &survey);
  envelope_admit(envelope, (Range){0, 0});
  const Source *source = &solver->sources[species];
  const bool adds = source->field || own->discharge_count > 0 || source->reaction.min < 0;
  const double ripple = (survey.max - survey.min) / 4;
  envelope_supply(envelope, (Range){adds && survey.min < MIN(-ripple, 0) ? survey.min : 0,
                                    adds && survey.max > ripple ? survey.max : 0});
}

static bool has_negative_data(const Solver *solver, const Current *current,
                              const Equations *equations, int species) {
  Envelope envelope = solver->now.envelopes[species];
  conditions_widen(&solver->setting, species, &solver->conditions[species], &envelope);
  bool negative = envelope.low < 0 || equations->supply < 0;
  for (Index p = 0; p < current->openings->count * current->openings->sites; p++)
    negative |= equations->data[p] < 0;
  for (int w = 0; w < solver->problem->well_count; w++)
    negative |= current->pumping[w] > 0 && equations->brought[w] < 0;
  return negative;
}

static gslg_status solve_together(Solver *solver, const Current *current, int size,
                                  const int *members, gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = &solver->setting;
  const Offset count = setting->space.dof_count;
  double *residuals, made[GSLG_MAX_SPECIES];
  Equations *equations;
  ALLOCATE(&scratch, equations, size);
  ALLOCATE(&scratch, residuals, count * size);
  bool is_positive = true;
  for (int m = 0; m < size; m++) {
    TRY(equations_build(&scratch, current, &solver->traffics->inlets, &solver->sources[members[m]],
                        members[m], &equations[m], error));
    is_positive &= !has_negative_data(solver, current, &equations[m], members[m]);
  }
  const Coupling coupling = {setting,
                             &solver->families,
                             solver->sources,
                             equations,
                             size,
                             members,
                             solver->budget.available - solver->budget.base -
                                 size * solver->budget.system,
                             is_positive};
  TRY(newton_solve(&coupling, solver->now.phi, residuals, made, &solver->factorisations, error));
  for (int m = 0; m < size; m++) {
    const int s = members[m];
    Survey decay = {0};
    if (equations[m].decay)
      block_survey(setting, equations[m].decay, solver->now.phi + s, setting->width, 1, &decay);
    solver->ledger.production[s] = equations[m].supply + made[m] - decay.total;
    ledger_read_residuals(&solver->ledger, s, residuals + m * count, solver->now.phi);
    book_flows(solver, current, &equations[m], s);
    widen_envelope(solver, s);
  }
  return GSLG_OK;
}

gslg_status steady_solve(Solver *solver, gslg_error *error) {
  SCRATCH(scratch);
  const Network *network = &solver->network;
  State *now = &solver->now;
  Range found[GSLG_MAX_SPECIES];
  Current current;
  TRY(advise_on_inflow(&solver->advice, error));
  TRY(current_build(&scratch, &solver->setting, &solver->traffics->openings, &current, error));
  for (int s = 0; s < solver->setting.width; s++)
    if (network->place[s] < 0)
      TRY(solve_together(solver, &current, 1, &s, error));
  if (network->size > 0)
    TRY(solve_together(solver, &current, network->size, network->members, error));
  ledger_add_step(&solver->ledger, 1, now->books);
  TRY(solver_limit(solver, now, 0, found, error));
  ledger_read_means(&solver->ledger, now->phi, now->books);
  for (int s = 0; s < solver->setting.width; s++)
    now->tallies[s] = (Tally){0};
  TRY(norms_update(&solver->norms, 0, now->phi, now->tallies, error));
  for (int s = 0; s < solver->setting.width; s++)
    now->tallies[s].mass_initial = now->tallies[s].mass;
  return GSLG_OK;
}
