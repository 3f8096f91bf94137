#include "scheme/step/paper/inflow.h"

#include <omp.h>

enum { NO_CROSSING = -1, OWNED_RUN = 64 };

typedef struct {
  const Inflow *inflow;
  const Spill *spill;
  double t, span;
  int width;
  double *value;         /* [sample][species] */
  signed char *crossing; /* [sample][species]: the one that gives the value */
} Arrivals;

static const Crossing *crossing_of(const Arrivals *arrivals, Offset sample, int species) {
  const signed char c = arrivals->crossing[sample * arrivals->width + species];
  const Spill *spill = arrivals->spill;
  return c == NO_CROSSING ? NULL
                          : &spill->crossings[spill->samples[sample].arrival.first_crossing + c];
}

static const Side *side_of(const Arrivals *arrivals, Offset sample, int species) {
  const Crossing *crossing = crossing_of(arrivals, sample, species);
  return crossing ? conditions_dirichlet(&arrivals->inflow->conditions[species], crossing->face)
                  : NULL;
}

/* Which of a track's crossings is the first on a side of this kind. */
static signed char first_crossing(const Arrivals *arrivals, const Arrival *arrival, int species,
                                  gslg_condition kind) {
  for (int c = 0; c < arrival->crossings; c++)
    if (conditions_kind(&arrivals->inflow->conditions[species],
                        arrivals->spill->crossings[arrival->first_crossing + c].face) == kind)
      return (signed char)c;
  return NO_CROSSING;
}

static double value_at_foot(const Arrivals *arrivals, const Arrival *arrival, Solution past,
                            int species) {
  const Inflow *inflow = arrivals->inflow;
  if (arrival->wall < 0 || inflow->setting->options.integration != GSLG_INTEGRATION_EXACT)
    return space_value(&inflow->setting->space, &arrival->foot, past.phi + species,
                       arrivals->width);
  return inlets_present(inflow->inlets, species, arrival->wall, arrival->pushed / arrivals->span,
                        &arrival->foot, past.phi + species, arrivals->width,
                        &past.envelopes[species]);
}

/* Fills in all but the Dirichlet values that vary. */
static void classify(const Arrivals *arrivals, Offset sample, Solution past) {
  const Arrival *arrival = &arrivals->spill->samples[sample].arrival;
  for (int s = 0; s < arrivals->width; s++) {
    const Offset at = sample * arrivals->width + s;
    arrivals->crossing[at] = first_crossing(arrivals, arrival, s, GSLG_DIRICHLET);
    const Side *side = side_of(arrivals, sample, s);
    arrivals->value[at] = side ? side->level : value_at_foot(arrivals, arrival, past, s);
  }
}

/* The places and times at which some samples cross. */
typedef struct {
  PointBuffer buffer;
  Index *sample;
  double *time, *result;
} Crossings;

/* Those of a species on one side, or on any if `side` is NULL. */
static gslg_status list_crossings(Pool *pool, const Arrivals *arrivals, int species,
                                  const Side *side, Crossings *list, gslg_error *error) {
  const Mesh *mesh = arrivals->inflow->setting->space.mesh;
  const Index samples = arrivals->spill->size.samples;
  TRY(point_buffer_allocate(pool, samples, &list->buffer, error));
  ALLOCATE(pool, list->sample, samples);
  ALLOCATE(pool, list->time, samples);
  ALLOCATE(pool, list->result, samples);
  Offset count = 0;
  for (Index sample = 0; sample < samples; sample++) {
    const Crossing *crossing = crossing_of(arrivals, sample, species);
    if (!crossing || (side && side_of(arrivals, sample, species) != side))
      continue;
    double point[MAX_DIMENSION] = {0};
    /* Rounding must not take it out of a formula's domain. */
    for (int k = 0; k < mesh->dimension; k++)
      point[k] = MAX(mesh->low[k], MIN(crossing->point[k], mesh->high[k]));
    point_buffer_set(&list->buffer, count, mesh, point);
    list->time[count] = MAX(0, arrivals->t - crossing->part * arrivals->span);
    list->sample[count++] = sample;
  }
  list->buffer.points.count = count;
  list->buffer.points.time = list->time;
  return GSLG_OK;
}

static gslg_status evaluate_side(const Arrivals *arrivals, int species, const Side *side,
                                 gslg_error *error) {
  SCRATCH(scratch);
  Crossings list;
  TRY(list_crossings(&scratch, arrivals, species, side, &list, error));
  TRY(field_evaluate(side->condition->value, list.buffer.points, arrivals->t,
                     arrivals->inflow->setting->space.team, (Values){list.result, 1}, error));
  for (Offset p = 0; p < list.buffer.points.count; p++)
    arrivals->value[(Offset)list.sample[p] * arrivals->width + species] = list.result[p];
  return GSLG_OK;
}

/* The step applies source and reaction for its whole span, but these tracks spent part of it
 * outside. `change` takes that part off again; without it, inflow would be of first order. */
static gslg_status discount_time_outside(const Arrivals *arrivals, int species, double *change,
                                         gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = arrivals->inflow->setting;
  const gslg_field *reaction = setting->problem->species[species].term[GSLG_REACTION];
  const Source *source = &arrivals->inflow->sources[species];
  Crossings list;
  TRY(list_crossings(&scratch, arrivals, species, NULL, &list, error));
  for (int is_source = 0; is_source <= 1; is_source++) {
    if (!(is_source ? source->field : reaction))
      continue;
    TRY(is_source ? source_evaluate(setting, source, list.buffer.points, arrivals->t,
                                    arrivals->value, list.sample, (Values){list.result, 1}, error)
                  : field_evaluate_astray(reaction, list.buffer.points, 0, setting->space.team,
                                          (Values){list.result, 1}, error));
    for (Offset p = 0; p < list.buffer.points.count; p++) {
      const Offset at = (Offset)list.sample[p] * arrivals->width + species;
      const double rate = is_source ? list.result[p] : -list.result[p] * arrivals->value[at];
      if (isfinite(rate))
        change[at] -=
            (1 - crossing_of(arrivals, list.sample[p], species)->part) * arrivals->span * rate;
    }
  }
  return GSLG_OK;
}

/* Where a track crosses a Robin boundary, and no Dirichlet one; else the station has no gate. */
static Station robin_station(const Arrivals *arrivals, Offset sample, int species) {
  const Arrival *arrival = &arrivals->spill->samples[sample].arrival;
  const signed char c = first_crossing(arrivals, arrival, species, GSLG_ROBIN);
  if (c == NO_CROSSING || arrivals->crossing[sample * arrivals->width + species] != NO_CROSSING)
    return (Station){.gate = TRACK_INSIDE};
  const Crossing *crossing = &arrivals->spill->crossings[arrival->first_crossing + c];
  return (Station){
      walls_place_on_face(arrivals->inflow->setting->space.mesh, crossing->face, crossing->point),
      MAX(0, arrivals->t - crossing->part * arrivals->span), crossing->face};
}

/* Moves the values towards the Robin data by their share. The other nodes of a cell move by the
 * mean of that, since all that is missing of it came through the boundary. */
static gslg_status mix_robin(const Arrivals *arrivals, int species, gslg_error *error) {
  SCRATCH(scratch);
  const Sample *samples = arrivals->spill->samples;
  const Index count = arrivals->spill->size.samples;
  const Offset width = arrivals->width;
  double *value = arrivals->value + species, *data;
  Station *stations;
  ALLOCATE(&scratch, stations, count);
  ALLOCATE(&scratch, data, count);
  for (Index k = 0; k < count; k++)
    stations[k] = robin_station(arrivals, k, species);
  TRY(inlets_read_data(arrivals->inflow->inlets, species, count, stations, 0, (Values){data, 1},
                       error));
  for (Index first = 0, end = 0; first < count; first = end) {
    double sum = 0, crossed = 0;
    for (; end < count && samples[end].cell == samples[first].cell; end++)
      if (stations[end].gate >= 0) {
        sum += data[end] = inlets_share(arrivals->inflow->inlets, species, stations[end].gate) *
                           (data[end] - value[end * width]);
        crossed++;
      }
    for (Index k = first; crossed > 0 && k < end; k++)
      if (!crossing_of(arrivals, k, species))
        value[k * width] += stations[k].gate >= 0 ? data[k] : sum / crossed;
  }
  return GSLG_OK;
}

/* Where a cell's tracks cross at one constant value, all that is missing of it has that value, and
 * the nodes whose tracks stay inside should not dilute it. */
static void spread_constant(const Arrivals *arrivals, int species, Index first, Index end) {
  const Side *found = NULL;
  for (Index sample = first; sample < end; sample++) {
    const Side *side = side_of(arrivals, sample, species);
    if (side ? !side->constant || (found && found->level != side->level)
             : arrivals->spill->samples[sample].arrival.wall >= 0)
      return;
    found = side ? side : found;
  }
  for (Offset sample = first; found && sample < end; sample++)
    arrivals->value[sample * arrivals->width + species] = found->level;
}

static void take_known_values(const Arrivals *arrivals, Solution past, const bool *plain) {
  const Spill *spill = arrivals->spill;
#pragma omp for schedule(static)
  for (Index first = 0; first < spill->size.samples; first++) {
    if (first > 0 && spill->samples[first - 1].cell == spill->samples[first].cell)
      continue;
    Index end = first;
    for (; end < spill->size.samples && spill->samples[end].cell == spill->samples[first].cell;
         end++)
      classify(arrivals, end, past);
    for (int s = 0; s < arrivals->width; s++)
      if (plain[s])
        spread_constant(arrivals, s, first, end);
  }
}

/* Each thread adds to the unknowns that it owns, going through the samples in order. */
static void add_owned(const Arrivals *arrivals, const double *change, double scale, double *rhs) {
  const Space *space = &arrivals->inflow->setting->space;
  const unsigned thread = omp_get_thread_num(), threads = omp_get_num_threads();
  const Offset n = space->element.nodes, width = arrivals->width;
  const Sample *samples = arrivals->spill->samples;
  for (Offset at = 0, sample = 0; sample < arrivals->spill->size.samples; sample++)
    for (int s = 0; s < width; s++, at++) {
      double value = arrivals->value[at] + (change ? change[at] : 0);
      if (value == 0)
        continue;
      const Sample *item = &samples[sample];
      const Crossing *crossing = crossing_of(arrivals, sample, s);
      if (item->stretch != 1 && crossing) /* the flow did not compress it while it was outside */
        value *= pow(item->stretch, crossing->part - 1);
      const DofIndex *dofs = space_dofs(space, item->cell);
      for (int i = 0; i < n; i++)
        if ((unsigned)dofs[i] / OWNED_RUN % threads == thread)
          rhs[dofs[i] * width + s] += scale * value * arrivals->spill->weights[sample * n + i];
    }
}

gslg_status inflow_add(const Inflow *inflow, const Spill *spill, double t, double span,
                       Solution past, double scale, double *rhs, gslg_error *error) {
  if (spill->size.samples == 0)
    return GSLG_OK;
  SCRATCH(scratch);
  const int width = inflow->setting->width,
            threads = team_size(inflow->setting->space.team, 8 * (Offset)spill->size.samples);
  Arrivals arrivals = {inflow, spill, t, span, width, NULL, NULL};
  ALLOCATE(&scratch, arrivals.value, (size_t)spill->size.samples * width);
  ALLOCATE(&scratch, arrivals.crossing, (size_t)spill->size.samples * width);
  bool plain[GSLG_MAX_SPECIES];
  for (int s = 0; s < width; s++)
    plain[s] = !species_reacts(&inflow->setting->problem->species[s]);
#pragma omp parallel num_threads(threads)
  take_known_values(&arrivals, past, plain);
  for (int s = 0; s < width; s++) {
    bool robin = false;
    for (int c = 0; c < inflow->conditions[s].count; c++) {
      const Side *side = &inflow->conditions[s].sides[c];
      robin |= side->alphas != NULL;
      if (side->sampler && !side->constant)
        TRY(evaluate_side(&arrivals, s, side, error));
    }
    if (robin)
      TRY(mix_robin(&arrivals, s, error));
  }
  double *change = NULL;
  for (int s = 0; s < width; s++) {
    if (plain[s])
      continue;
    if (!change)
      CALLOCATE(&scratch, change, (size_t)spill->size.samples * width);
    TRY(discount_time_outside(&arrivals, s, change, error));
  }
#pragma omp parallel num_threads(threads)
  add_owned(&arrivals, change, scale, rhs);
  return GSLG_OK;
}
