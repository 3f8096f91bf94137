#include "transport/balance/balance.h"

/* Each hub also holds this part of its volume at its old value, so that none is ever empty. */
static const double TRACE = 1e-13;

static bool is_idle(const Balance *balance) {
  const Coverage *coverage = balance->passing.coverage;
  const CellIndex cells = balance->space->mesh->cell_count;
  const Passing *passing = &balance->passing;
  bool idle = passing->entering->count + passing->leaving->count + passing->injected->count +
                  passing->extracted->count ==
              0;
#pragma omp parallel for num_threads(team_size(balance->space->team, cells)) schedule(static) reduction(& : idle)
  for (CellIndex cell = 0; cell < cells; cell++)
    idle &= coverage->weight[cell] == 1 && leftover_of_cell(coverage, cell) == 0;
  return idle;
}

static gslg_status furnish(Balance *balance, gslg_error *error) {
  Hubs *hubs;
  TRY(hubs_create(&balance->pool, balance->passing.now, &hubs, error));
  const size_t count = hubs->space.dof_count;
  ALLOCATE(&balance->pool, balance->kept, count);
  ALLOCATE(&balance->pool, balance->means, count * balance->width);
  ALLOCATE(&balance->pool, balance->values, count * balance->width);
  ALLOCATE(&balance->pool, balance->masses, count * balance->width);
  balance->hubs = hubs;
  return GSLG_OK;
}

static double weight_of_cell(const void *coverage, CellIndex cell) {
  return ((const Coverage *)coverage)->weight[cell];
}

/* The volume of a parcel that goes to the hubs, since no cell has taken it. Cells take nothing from
 * wells. */
static double unclaimed(const Balance *balance, const Parcels *parcels, Index p) {
  if (parcels->last[p].gate >= 0)
    return 0;
  const double weight = parcels == balance->passing.entering
                            ? balance->passing.coverage->weight[parcels->last[p].place.cell]
                            : 0;
  return parcels->volume[p] * (1 - weight + balance->top_up * weight);
}

/* Adds the unclaimed parts of some parcels to a block at the hubs; of their volumes, if `brought`
 * is NULL. */
static void add_unclaimed(const Balance *balance, const Parcels *parcels, const double *brought,
                          int width, double *block) {
  for (Offset p = 0; p < parcels->count; p++) {
    const double volume = unclaimed(balance, parcels, (Index)p);
    const Location *place = &parcels->last[p].place;
    for (int c = 0; volume != 0 && c < balance->hubs->space.element.nodes; c++) {
      double *own = block + (Offset)space_dofs(&balance->hubs->space, place->cell)[c] * width;
      for (int k = 0; k < width; k++)
        own[k] += volume * place->weight[c] * (brought ? brought[p * width + k] : 1);
    }
  }
}

/* Takes a part of some parcels' volumes from the hubs at their ends. */
static void subtract_drained(const Hubs *hubs, const Parcels *parcels, double part,
                             double *surplus) {
  for (Index p = 0; part != 0 && p < parcels->count; p++)
    space_deposit(&hubs->space, &parcels->last[p].place, &(double){-part * parcels->volume[p]}, 1,
                  surplus);
}

/* Books the same, at the values that the hubs have got. */
static void book_drained(const Balance *balance, const Parcels *parcels, double part, double *out) {
  for (Index p = 0; part != 0 && p < parcels->count; p++) {
    double values[2 * GSLG_MAX_SPECIES];
    space_values(&balance->hubs->space, &parcels->last[p].place, balance->values, balance->width,
                 values);
    for (int k = 0; k < balance->width; k++)
      out[(Offset)parcels->last[p].gate * balance->width + k] +=
          part * parcels->volume[p] * values[k];
  }
}

/* The volumes that pass the openings and the wells in a step. */
typedef struct {
  double gained;          /* what enters, less what leaves, and what the mesh has room for anew */
  double landed, claimed; /* of what enters: in the mesh at the end, and taken by its cells */
  double leaving;         /* by the outlets' own parcels */
  double extracted;
} Traffic;

static Traffic count_traffic(const Balance *balance) {
  const Passing *passing = &balance->passing;
  const Parcels *entering = passing->entering, *leaving = passing->leaving;
  Traffic traffic = {.landed = -passing->shortcut, .claimed = -passing->shortcut};
  double out = 0;
  for (Index p = 0; p < entering->count; p++)
    if (entering->last[p].gate < 0) {
      traffic.landed += entering->volume[p];
      traffic.claimed +=
          entering->volume[p] * passing->coverage->weight[entering->last[p].place.cell];
    }
  for (Index p = 0; p < passing->injected->count; p++)
    traffic.landed += unclaimed(balance, passing->injected, p);
  for (Index p = 0; p < passing->extracted->count; p++)
    traffic.extracted += passing->extracted->volume[p];
  for (Index p = 0; p < leaving->count; p++) {
    traffic.leaving += leaving->volume[p];
    out += leaving->first[p].gate < 0 ? leaving->volume[p] : 0;
  }
  for (Index p = 0; p < balance->leftover.packets.rows; p++)
    out += balance->leftover.gate[p] >= 0 ? balance->leftover.volume[p] : 0;
  traffic.gained =
      traffic.landed - out - traffic.extracted - (passing->now->total - passing->before->total);
  return traffic;
}

/* Whether a negative top-up leaves every hub half of what it holds. */
static bool has_room(const Balance *balance, const double *held, double *work) {
  const Index count = balance->top_up < 0 ? balance->hubs->space.dof_count : 0;
  bool room = true;
  for (Index v = 0; v < count; v++)
    work[v] = held[v] / 2;
  if (count > 0)
    add_unclaimed(balance, balance->passing.entering, NULL, 1, work);
  for (Index v = 0; v < count; v++)
    room &= work[v] > 0;
  return room;
}

/* The inlets make up the volume that the hubs lack in all, and the outlets take what enters. */
static gslg_status plan_levelling(Balance *balance, gslg_error *error) {
  SCRATCH(scratch);
  const Hubs *hubs = balance->hubs;
  const Index count = hubs->space.dof_count;
  const Traffic traffic = count_traffic(balance);
  const Passing *passing = &balance->passing;
  balance->drain = traffic.leaving > 0 ? traffic.gained / traffic.leaving : 0;
  double *held, *surplus;
  double lack =
      balance->drain * traffic.leaving + traffic.extracted - (traffic.landed - traffic.claimed);
  ALLOCATE(&scratch, held, count);
  ALLOCATE(&scratch, surplus, count);
  hubs_integrate(hubs, weight_of_cell, balance->passing.coverage, balance->kept);
  sparse_multiply(&balance->leftover.landing, 1, 1, balance->leftover.volume, held,
                  hubs->space.team);
  for (Index v = 0; v < count; v++) {
    lack += hubs->volume[v] - balance->kept[v] - held[v];
    held[v] += balance->kept[v] + TRACE * hubs->volume[v];
  }
  balance->top_up = traffic.claimed > 0 ? fmax(-0.25, fmin(lack / traffic.claimed, 1)) : 0;
  if (!has_room(balance, held, surplus))
    balance->top_up = 0;
  add_unclaimed(balance, passing->entering, NULL, 1, held);
  add_unclaimed(balance, passing->injected, NULL, 1, held);
  for (Index v = 0; v < count; v++)
    surplus[v] = held[v] - hubs->volume[v];
  subtract_drained(hubs, passing->leaving, balance->drain, surplus);
  subtract_drained(hubs, passing->extracted, 1, surplus);
  const Flow *flow = balance->passing.tracer->flow;
  const bool once = !flow->level[0] && flow_is_steady(flow);
  return levelling_plan(&balance->levelling, hubs, held, surplus, once ? 1 : 1000, error);
}

gslg_status balance_plan(Balance *balance, Passing passing, gslg_error *error) {
  balance->passing = passing;
  balance->top_up = balance->drain = 0;
  if ((balance->is_idle = is_idle(balance)))
    return GSLG_OK;
  if (!balance->hubs)
    TRY(furnish(balance, error));
  else if (passing.before != passing.now)
    hubs_measure(balance->hubs);
  TRY(leftover_find(&balance->leftover, balance->hubs, &passing, error));
  return balance->form == GSLG_FORM_INCOMPRESSIBLE ? plan_levelling(balance, error) : GSLG_OK;
}

static void level(const Balance *balance, const double *phi, const double *load) {
  const Hubs *hubs = balance->hubs;
  const Offset width = balance->width, count = hubs->space.dof_count;
  sparse_multiply(&hubs->restriction, 1, balance->width, load, balance->means, hubs->space.team);
#pragma omp parallel for num_threads(team_size(hubs->space.team, count)) schedule(static)
  for (Offset v = 0; v < count; v++)
    for (Offset k = 0; k < width; k++) {
      double *mean = &balance->means[v * width + k];
      balance->values[v * width + k] +=
          *mean + TRACE * hubs->volume[v] * phi[hubs->dof[v] * width + k];
      *mean = balance->kept[v] > 0 ? *mean / balance->kept[v] : 0;
    }
  levelling_apply(&balance->levelling, width, balance->values);
}

void balance_apply(const Balance *balance, const double *phi, Brought brought, double *load,
                   double *out) {
  if (balance->is_idle)
    return;
  const Leftover *leftover = &balance->leftover;
  const Hubs *hubs = balance->hubs;
  const int width = balance->width;
  sparse_multiply(&leftover->packets, 1, width, phi, balance->masses, hubs->space.team);
  sparse_multiply(&leftover->landing, 1, width, balance->masses, balance->values, hubs->space.team);
  add_unclaimed(balance, balance->passing.entering, brought.entering, width, balance->values);
  add_unclaimed(balance, balance->passing.injected, brought.injected, width, balance->values);
  for (Offset p = 0; p < leftover->packets.rows; p++)
    for (int k = 0; k < width && leftover->gate[p] >= 0; k++)
      out[(Offset)leftover->gate[p] * width + k] += balance->masses[p * width + k];
  const bool levels = balance->form == GSLG_FORM_INCOMPRESSIBLE;
  if (levels) {
    level(balance, phi, load);
    book_drained(balance, balance->passing.leaving, balance->drain, out);
    book_drained(balance, balance->passing.extracted, 1, out);
  }
  for (Offset i = 0; !levels && i < (Offset)hubs->space.dof_count * width; i++)
    balance->values[i] /= hubs->volume[i / width];
  hubs_add_load(hubs, width, balance->values, balance->passing.coverage->weight,
                levels ? balance->means : NULL, load);
}

void balance_clear(Balance *balance) {
  levelling_clear(&balance->levelling);
  pool_clear(&balance->leftover.pool);
  pool_clear(&balance->pool);
}
