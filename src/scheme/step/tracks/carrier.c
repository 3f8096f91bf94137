#include "scheme/step/tracks/carrier.h"

#include <string.h>

#include "scheme/step/tracks/defect.h"

enum { RUN = 4096 };

static bool keeps_mass(const Carrier *carrier) {
  return carrier->setting->options.form != GSLG_FORM_ADVECTIVE;
}

static gslg_status allocate_coverage(const Setting *setting, bool whole, Coverage *coverage,
                                     gslg_error *error) {
  const Space *space = &setting->space;
  ALLOCATE(setting->pool, coverage->weight, space->mesh->cell_count);
  coverage->is_shared = space->team.threads > 1;
  if (!whole)
    return GSLG_OK;
  ALLOCATE(setting->pool, coverage->cells, space->mesh->cell_count);
  ALLOCATE(setting->pool, coverage->dofs, space->dof_count);
  ALLOCATE(setting->pool, coverage->scale, space->dof_count);
  return GSLG_OK;
}

gslg_status carrier_build(Carrier *carrier, Traffic *traffic, const Dwell *dwell,
                          gslg_error *error) {
  const Setting *setting = carrier->setting = traffic->setting;
  const gslg_options *options = &setting->options;
  carrier->traffic = traffic;
  carrier->balance = (Balance){&setting->space, options->form, setting_columns(setting)};
  carrier->entry = (Entry){traffic, &carrier->spill, &carrier->coverage, dwell};
  TRY(discharges_build(&carrier->discharges, traffic, error));
  carrier->wells.traffic = traffic;
  TRY(flow_map_create(setting->pool, &setting->space, (MapSettings){options->feet, options->form},
                      &carrier->map, error));
  carrier->map->before = traffic->medium->before;
  carrier->map->now = traffic->medium->now;
  return GSLG_OK;
}

static gslg_status furnish(Carrier *carrier, gslg_error *error) {
  const Setting *setting = carrier->setting;
  const size_t size = (size_t)setting->space.dof_count * setting_columns(setting);
  TRY(allocate_coverage(setting, keeps_mass(carrier), &carrier->coverage, error));
  if (carrier->traffic->kinetics->acts)
    ALLOCATE(setting->pool, carrier->reacted, size);
  if (setting->remembers) {
    ALLOCATE(setting->pool, carrier->old, size);
    ALLOCATE(setting->pool, carrier->plain, setting_block_size(setting));
  }
  ALLOCATE(setting->pool, carrier->load, size);
  return GSLG_OK;
}

/* The map of a pass over the cells. One that will be planned from counts what it takes. */
static gslg_status begin_pass(Carrier *carrier, Coverage *coverage, Map *map, gslg_error *error) {
  const Space *space = &carrier->setting->space;
  *coverage = carrier->coverage;
  *map = (Map){.flow = carrier->map, .coverage = coverage};
  if (carrier->planned == carrier->mapped)
    coverage->dofs = NULL;
  if (coverage->dofs) {
    team_zero(space->team, coverage->cells, space->mesh->cell_count * sizeof(int64_t));
    team_zero(space->team, coverage->dofs, space->dof_count * sizeof(int64_t));
  }
  return composite_require(space, (CompositeSettings){.width = setting_columns(carrier->setting)},
                           &carrier->composite, error);
}

static gslg_status end_pass(Carrier *carrier, gslg_error *error) {
  const Traffic *traffic = carrier->traffic;
  if (carrier->planned == carrier->mapped)
    return GSLG_OK;
  TRY(entry_plan(&carrier->entry,
                 carrier->map->settings.solenoidal &&
                     carrier->setting->options.form == GSLG_FORM_INCOMPRESSIBLE,
                 error));
  if (keeps_mass(carrier))
    TRY(balance_plan(&carrier->balance,
                     (Passing){&carrier->coverage, traffic->medium->before, traffic->medium->now,
                               &traffic->entering, &traffic->leaving, &carrier->wells.injected,
                               &carrier->wells.extracted, &traffic->tracer,
                               carrier->entry.shortcut},
                     error));
  carrier->planned = carrier->mapped;
  return GSLG_OK;
}

static gslg_status store(Carrier *carrier, gslg_error *error) {
  Coverage coverage;
  Map map;
  Sparse matrix;
  pool_clear(&carrier->stored);
  TRY(begin_pass(carrier, &coverage, &map, error));
  TRY(composite_store(carrier->composite, map, &carrier->stored, &matrix, &carrier->spill, error));
  carrier->pairs += composite_pairs(carrier->composite);
  composite_destroy(carrier->composite);
  carrier->composite = NULL;
  TRY(end_pass(carrier, error));
  carrier->matrix = matrix;
  memory_return_to_system();
  return GSLG_OK;
}

static gslg_status take_measures(Carrier *carrier, gslg_error *error) {
  const Setting *setting = carrier->setting;
  const Medium *medium = carrier->traffic->medium;
  const DofIndex count = carrier->coverage.scale ? setting->space.dof_count : 0;
#pragma omp parallel for num_threads(team_size(setting->space.team, count)) schedule(static)
  for (DofIndex i = 0; i < count; i++)
    carrier->coverage.scale[i] = COVERAGE_UNIT / (16 * sparse_diagonal(&medium->before->mass, i));
  return setting->remembers ? memory_measure(&carrier->memory, setting, medium, error) : GSLG_OK;
}

static gslg_status follow_flow(Carrier *carrier, gslg_error *error) {
  const Traffic *traffic = carrier->traffic;
  const Space *space = &carrier->setting->space;
  const double step = carrier->setting->options.step;
  pool_clear(&carrier->stored);
  carrier->matrix.rows = 0;
  if (carrier->mapped == 0 || traffic->medium->before != traffic->medium->now)
    TRY(take_measures(carrier, error));
  /* The host's values are not the formula that was judged. */
  carrier->map->settings.solenoidal = carrier->setting->divergence == DIVERGENCE_NONE &&
                                      !traffic->tracer.flow->level[0] &&
                                      traffic->medium->now->is_smooth;
  carrier->map->settings.diverges = carrier->setting->divergence == DIVERGENCE_REAL;
  TRY(flow_map_update(carrier->map, &traffic->tracer, step, error));
  if (traffic->kinetics->needs_paths)
    TRY(tracer_follow(&traffic->tracer,
                      (Origins){space->dof_count, NULL, space->dof_home, &space->element, 0}, step,
                      (Traces){.paths = &carrier->paths}, error));
  TRY(course_reset(&carrier->course, space->dof_count, &carrier->paths, false, error));
  TRY(discharges_plan(&carrier->discharges, error));
  TRY(wells_plan(&carrier->wells, error));
  carrier->mapped = traffic->surveys;
  return GSLG_OK;
}

gslg_status carrier_prepare(Carrier *carrier, gslg_error *error) {
  if (!carrier->load)
    TRY(furnish(carrier, error));
  if (carrier->mapped != carrier->traffic->surveys)
    TRY(follow_flow(carrier, error));
  return carrier->may_store && carrier->traffic->is_current && carrier->matrix.rows == 0
             ? store(carrier, error)
             : GSLG_OK;
}

/* The loops over one species are written out, so that they become vector code. */
INLINE void interleave(Offset first, Offset end, Offset width, const Departure *from,
                       double *restrict old) {
  for (Offset i = first; i < end; i++)
    for (Offset s = 0; s < width; s++) {
      old[2 * i * width + s] = from->phi[i * width + s];
      old[(2 * i + 1) * width + s] = from->memory[i * width + s];
    }
}

static const double *pack(const Carrier *carrier, const Departure *from) {
  const Setting *setting = carrier->setting;
  const Offset count = setting->space.dof_count, width = setting->width;
  if (!setting->remembers)
    return from->phi;
#pragma omp parallel for num_threads(team_size(setting->space.team, count *width / 2))             \
    schedule(static)
  for (Offset first = 0; first < count; first += RUN)
    if (width == 1)
      interleave(first, MIN(first + RUN, count), 1, from, carrier->old);
    else
      interleave(first, MIN(first + RUN, count), width, from, carrier->old);
  return carrier->old;
}

/* R: each node's fluid reacts along the track that it is about to take. */
static gslg_status react(Carrier *carrier, Cargo *cargo, double *made, gslg_error *error) {
  const Setting *setting = carrier->setting;
  const int columns = setting_columns(setting);
  const Offset size = (Offset)setting->space.dof_count * columns;
  cargo->reacted = carrier->reacted ? carrier->reacted : cargo->old;
  if (!carrier->reacted)
    return GSLG_OK;
#pragma omp parallel for num_threads(team_size(setting->space.team, size / 4)) schedule(static)
  for (Offset i = 0; i < size; i++)
    carrier->reacted[i] = cargo->old[i];
  TRY(kinetics_advance(carrier->traffic->kinetics, &carrier->course, cargo->start, columns,
                       carrier->reacted, error));
  Survey before[2 * GSLG_MAX_SPECIES], after[2 * GSLG_MAX_SPECIES];
  const double *integral = carrier->traffic->medium->before->integral;
  block_survey(setting, integral, cargo->old, columns, columns, before);
  block_survey(setting, integral, cargo->reacted, columns, columns, after);
  for (int k = 0; k < columns; k++)
    made[k] = after[k].total - before[k].total;
  for (int s = 0; s < setting->width; s++)
    envelope_follow(&cargo->envelopes[s], (Range){before[s].min, before[s].max},
                    (Range){after[s].min, after[s].max});
  return GSLG_OK;
}

static gslg_status compose(Carrier *carrier, const double *phi, gslg_error *error) {
  const Space *space = &carrier->setting->space;
  const int columns = setting_columns(carrier->setting);
  if (carrier->matrix.rows > 0) {
    sparse_multiply(&carrier->matrix, 1, columns, phi, carrier->load, space->team);
    return GSLG_OK;
  }
  Coverage coverage;
  Map map;
  TRY(begin_pass(carrier, &coverage, &map, error));
  team_zero(space->team, carrier->load, sizeof(double) * space->dof_count * columns);
  TRY(composite_apply(carrier->composite, map, phi, 1, carrier->load, &carrier->spill, error));
  return end_pass(carrier, error);
}

static void balance(const Carrier *carrier, const Cargo *cargo, const double *masses) {
  const Traffic *traffic = carrier->traffic;
  const Setting *setting = carrier->setting;
  const Offset columns = setting_columns(setting);
  Debt debts[2 * GSLG_MAX_SPECIES];
  balance_apply(&carrier->balance, cargo->reacted,
                (Brought){traffic->brought, carrier->wells.brought}, carrier->load, traffic->out);
  for (Offset k = 0; k < columns; k++) {
    double net = traffic->made[k], entered = 0;
    for (Index m = 0; m < traffic->openings.count; m++) {
      const Offset at = traffic->openings.faces[m] * columns + k;
      net += traffic->in[at] - traffic->out[at];
      entered += fabs(traffic->in[at]);
    }
    for (Offset gate = setting->space.mesh->face_count; gate < setting_gates(setting); gate++)
      net += traffic->in[gate * columns + k] - traffic->out[gate * columns + k];
    debts[k] = (Debt){masses[k] + net, entered};
  }
  defect_return(setting, traffic->medium->before->integral, cargo->reacted, debts, carrier->load);
}

INLINE void unpack_species(const Carrier *carrier, Offset first, Offset end, Offset width, Offset s,
                           double scale, double *restrict rhs) {
  const double *load = carrier->load + s;
  double *restrict plain = carrier->plain;
  for (Offset i = first; plain && i < end; i++)
    plain[i * width + s] = load[2 * i * width];
  if (!traffic_has(carrier->traffic, (int)s))
    return;
  for (Offset i = first; plain && i < end; i++)
    rhs[i * width + s] = scale * (load[2 * i * width] + load[(2 * i + 1) * width] * (1.0 / 3));
  for (Offset i = first; !plain && i < end; i++)
    rhs[i * width + s] = scale * load[i * width];
}

static void unpack(const Carrier *carrier, double scale, double *rhs) {
  const Setting *setting = carrier->setting;
  const Offset count = setting->space.dof_count, width = setting->width;
#pragma omp parallel for num_threads(team_size(setting->space.team, count *width / 2))             \
    schedule(static)
  for (Offset first = 0; first < count; first += RUN)
    for (Offset s = 0; s < width; s++)
      if (width == 1)
        unpack_species(carrier, first, MIN(first + RUN, count), 1, 0, scale, rhs);
      else
        unpack_species(carrier, first, MIN(first + RUN, count), width, s, scale, rhs);
}

gslg_status carrier_apply(Carrier *carrier, Departure from, int order, const Families *families,
                          double *rhs, gslg_error *error) {
  TRY(carrier_prepare(carrier, error));
  Cargo cargo = {from.time, pack(carrier, &from), NULL, from.envelopes};
  double made[2 * GSLG_MAX_SPECIES] = {0};
  TRY(react(carrier, &cargo, made, error));
  TRY(traffic_carry(carrier->traffic, &cargo, made, error));
  TRY(wells_inject(&carrier->wells, &cargo, error));
  TRY(compose(carrier, cargo.reacted, error));
  TRY(entry_add(&carrier->entry, &cargo, carrier->load, error));
  if (keeps_mass(carrier))
    balance(carrier, &cargo, from.masses);
  TRY(discharges_add(&carrier->discharges, &cargo, carrier->load, error));
  unpack(carrier, setting_inertia(carrier->setting, order), rhs);
  entry_add_dwelling(&carrier->entry, families, rhs);
  return GSLG_OK;
}

/* Whether the solve can make no new extreme of a species inside the mesh. */
static bool solve_only_diffuses(const Setting *setting, const Species *species) {
  return setting->options.source == GSLG_SOURCE_TRACKS || !species_reacts(species);
}

gslg_status carrier_remember(Carrier *carrier, const Families *families, const Envelope *envelopes,
                             double *phi, const double *before, double *memory, gslg_error *error) {
  entry_book_dwelling(&carrier->entry, families, phi);
  for (int s = 0; carrier->entry.pins.pinned > 0 && s < carrier->setting->width; s++)
    if (traffic_has(carrier->traffic, s) &&
        solve_only_diffuses(carrier->setting, &carrier->setting->problem->species[s]))
      pins_confine(&carrier->entry.pins, s, &carrier->traffic->inlets.conditions[s], &envelopes[s],
                   (Deposits){&carrier->discharges.parcels, carrier->discharges.spikes[s]}, phi);
  return carrier->setting->remembers ? memory_update(&carrier->memory, carrier->plain, phi, before,
                                                     carrier->load, memory, error)
                                     : GSLG_OK;
}

int64_t carrier_pairs(const Carrier *carrier) {
  return carrier->pairs + (carrier->composite ? composite_pairs(carrier->composite) : 0);
}

void carrier_release(Carrier *carrier) {
  memory_clear(&carrier->memory);
  pool_clear(&carrier->course.pool);
  paths_clear(&carrier->paths);
  discharges_clear(&carrier->discharges);
  wells_clear(&carrier->wells);
  entry_clear(&carrier->entry);
  balance_clear(&carrier->balance);
  pool_clear(&carrier->spill.pool);
  pool_clear(&carrier->stored);
  composite_destroy(carrier->composite);
}
