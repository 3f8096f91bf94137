#include "scheme/step/inlets.h"

#include <string.h>

#include "fem/matrices.h"
#include "mesh/simplex.h"

/* The cell Peclet number from which the value at a face needs damping. */
static const double UNDAMPED = 6;

static double across(const Mesh *mesh, const double *normal, int components, const double *nu) {
  double sum = 0;
  for (int a = 0; a < mesh->dimension; a++)
    for (int b = 0; b < mesh->dimension; b++)
      sum += normal[a] * normal[b] * diffusivity_entry(mesh, components, nu, a, b);
  return sum;
}

/* At the centres of the faces' cells that are in a region, or at all if that is NULL. Dispersion
 * adds to what is there, and any other field replaces it. */
static gslg_status sample_diffusivity(const Inlets *inlets, int species, const gslg_field *field,
                                      const Group *region, double t, gslg_error *error) {
  SCRATCH(scratch);
  const Space *space = &inlets->setting->space;
  const Mesh *mesh = space->mesh;
  PointBuffer buffer;
  double *values;
  TRY(point_buffer_allocate(&scratch, mesh->face_count, &buffer, error));
  ALLOCATE(&scratch, values, (size_t)mesh->face_count * field->components);
  for (FaceIndex f = 0; f < mesh->face_count; f++) {
    double centre[MAX_DIMENSION] = {0};
    simplex_centre(mesh->dimension, simplex_of_cell(mesh, mesh->faces[f].cell), centre);
    point_buffer_set(&buffer, f, mesh, centre);
  }
  TRY(field_evaluate_astray(field, buffer.points, t, space->team,
                            (Values){values, field->components}, error));
  for (Index f = 0, member = 0; f < mesh->face_count; f++) {
    while (region && member < region->size && region->members[member] < mesh->faces[f].cell)
      member++;
    double *own = &inlets->diffusivity[(Offset)f * inlets->setting->width + species];
    if (!region || (member < region->size && region->members[member] == mesh->faces[f].cell))
      *own = (field == inlets->setting->dispersion[species] ? *own : 0) +
             fmax(0, across(mesh, space->boundary.faces[f].normal, field->components,
                            values + (Offset)f * field->components));
  }
  return GSLG_OK;
}

gslg_status inlets_move(const Inlets *inlets, int species, double t, gslg_error *error) {
  const Setting *setting = inlets->setting;
  const Mesh *mesh = setting->space.mesh;
  const Species *own = &setting->problem->species[species];
  for (FaceIndex f = 0; f < mesh->face_count; f++)
    inlets->diffusivity[(Offset)f * setting->width + species] = 0;
  if (own->term[GSLG_DIFFUSIVITY])
    TRY(sample_diffusivity(inlets, species, own->term[GSLG_DIFFUSIVITY], NULL, t, error));
  for (int m = 0; m < own->material_count; m++)
    TRY(sample_diffusivity(inlets, species, own->materials[m].diffusivity,
                           &mesh->regions.items[own->materials[m].group], t, error));
  return setting->dispersion[species]
             ? sample_diffusivity(inlets, species, setting->dispersion[species], NULL, t, error)
             : GSLG_OK;
}

gslg_status inlets_build(Inlets *inlets, const Setting *setting, const Conditions *conditions,
                         const Measure *measure, gslg_error *error) {
  const Mesh *mesh = setting->space.mesh;
  *inlets = (Inlets){setting, conditions, measure};
  ALLOCATE(setting->pool, inlets->diffusivity, (size_t)mesh->face_count * setting->width);
  CALLOCATE(setting->pool, inlets->speed, mesh->face_count);
  for (int s = 0; s < setting->width; s++)
    TRY(inlets_move(inlets, s, 0, error));
  return GSLG_OK;
}

void inlets_measure(const Inlets *inlets, const Parcels *entering) {
  const Space *space = &inlets->setting->space;
  memset(inlets->speed, 0, space->mesh->face_count * sizeof(double));
  for (Index p = 0; p < entering->count; p++) {
    const FaceIndex face = entering->first[p].gate;
    inlets->speed[face] +=
        entering->volume[p] / (space_face_area(space, face) * inlets->setting->options.step);
  }
}

gslg_status inlets_divide_robin(const Inlets *inlets, bool steady, gslg_error *error) {
  for (const Conditions *own = inlets->conditions;
       own < inlets->conditions + inlets->setting->width; own++) {
    for (FaceIndex f = 0; f < inlets->setting->space.mesh->face_count; f++) {
      const Side *side = conditions_side(own, f);
      const double alpha =
          side && side->alphas && side->condition->alpha->steady ? side->mean_alpha[f] : 0;
      own->implicit[f] = steady && alpha > 0 ? fmax(0, 1 - inlets->speed[f] / alpha) : 1;
    }
    TRY(conditions_reweigh(inlets->setting, own, error));
  }
  return GSLG_OK;
}

double inlets_share(const Inlets *inlets, int species, FaceIndex face) {
  const Conditions *conditions = &inlets->conditions[species];
  const gslg_condition kind = conditions_kind(conditions, face);
  if (kind != GSLG_ROBIN)
    return kind != GSLG_FLUX;
  const double alpha = conditions_side(conditions, face)->mean_alpha[face],
               speed = inlets->speed[face];
  if (!(alpha > 0 && speed > 0))
    return 0;
  /* Within the step the value at the face relaxes to g, at the rate alpha |u.n| / nu. */
  const double capacity =
      measure_capacity(inlets->measure, inlets->setting->space.mesh->faces[face].cell);
  const double slowness = inlets->setting->options.step * speed /
                          (capacity * capacity * inlets_spreading(inlets, species, face));
  const double share =
      1 + fmax(0, 1 - alpha / speed) * expm1(-alpha * slowness) / (alpha * slowness);
  /* In a flow that changes, the solve keeps the whole term. That reaches only the fluid which is
   * still near the face, and the tracks serve the rest. */
  return conditions->implicit[face] < 1 ? share : -share * expm1(-speed * slowness / 4);
}

/* The mean of phi from a place on a wall to `depth` inside it. */
static double mean_along_normal(const Space *space, const Location *place, const double *normal,
                                double depth, const double *phi, Offset stride) {
  static const double part[3] = {0.1127016653792583, 0.5, 0.8872983346207417},
                      weight[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  double start[MAX_DIMENSION] = {0}, mean = 0;
  space_place(space, place, start);
  for (int q = 0; q < 3; q++) {
    double point[MAX_DIMENSION];
    for (int k = 0; k < MAX_DIMENSION; k++)
      point[k] = start[k] - depth * part[q] * normal[k];
    const Location inside = locator_find_near(&space->locator, place->cell, point);
    mean += weight[q] * space_value(space, &inside, phi, stride);
  }
  return mean;
}

double inlets_present(const Inlets *inlets, int species, FaceIndex face, double speed,
                      const Location *place, const double *phi, Offset stride,
                      const Envelope *envelope) {
  const Setting *setting = inlets->setting;
  const Space *space = &setting->space;
  const FaceShape *shape = &space->boundary.faces[face];
  const int dimension = space->mesh->dimension;
  const double height = dimension * space->volume[space->mesh->faces[face].cell] / shape->area;
  /* A step feeds back at most the whole value, however long it is. */
  const double peclet =
      fmin(speed / measure_capacity(inlets->measure, space->mesh->faces[face].cell),
           height / setting->options.step) *
      height / inlets_spreading(inlets, species, face);
  if (!(peclet > UNDAMPED))
    return space_value(space, place, phi, stride);
  /* The paper's two-step formula extrapolates what comes in, and needs more damping. */
  const double depth =
      fmin(1, peclet / UNDAMPED - 1) * height * (setting->on_tracks ? 1 : setting->options.order);
  double mean = mean_along_normal(space, place, shape->normal, depth, phi, stride);
  Range corners = EMPTY_RANGE; /* interpolating along the wall must not amplify */
  for (int c = 0; c <= dimension && space->element.degree > 1; c++) {
    Location corner = {.cell = place->cell};
    corner.weight[c] = 1;
    if (place->weight[c] > 1e-6)
      range_include(&corners, mean_along_normal(space, &corner, shape->normal, depth, phi, stride));
  }
  if (corners.min <= corners.max)
    mean = fmax(corners.min, fmin(mean, corners.max));
  return envelope && setting->options.form != GSLG_FORM_CONSERVATIVE
             ? fmax(envelope->low, fmin(mean, envelope->high))
             : mean;
}

static bool is_on(const Conditions *conditions, const Side *side, const Station *station) {
  return station->gate >= 0 && conditions_side(conditions, station->gate) == side;
}

static gslg_status read_side(const Inlets *inlets, const Conditions *conditions, const Side *side,
                             Index count, const Station *stations, double start, Values values,
                             gslg_error *error) {
  SCRATCH(scratch);
  const Space *space = &inlets->setting->space;
  PointBuffer buffer;
  double *time, *result;
  TRY(point_buffer_allocate(&scratch, count, &buffer, error));
  ALLOCATE(&scratch, time, count);
  ALLOCATE(&scratch, result, count);
  Offset listed = 0;
  for (Index k = 0; k < count; k++)
    if (is_on(conditions, side, &stations[k])) {
      double point[MAX_DIMENSION] = {0};
      space_place(space, &stations[k].place, point);
      point_buffer_set(&buffer, listed, space->mesh, point);
      time[listed++] = start + stations[k].time;
    }
  buffer.points.count = listed;
  buffer.points.time = side->condition->value->steady ? NULL : time;
  TRY(field_evaluate(side->condition->value, buffer.points, start, space->team, (Values){result, 1},
                     error));
  for (Index k = 0, taken = 0; k < count; k++)
    if (is_on(conditions, side, &stations[k]))
      values.data[k * values.stride] = result[taken++];
  return GSLG_OK;
}

gslg_status inlets_read_data(const Inlets *inlets, int species, Index count,
                             const Station *stations, double start, Values values,
                             gslg_error *error) {
  const Conditions *conditions = &inlets->conditions[species];
  for (const Side *side = conditions->sides; side < conditions->sides + conditions->count; side++) {
    if (side->condition->kind == GSLG_FLUX)
      continue;
    if (!side->constant)
      TRY(read_side(inlets, conditions, side, count, stations, start, values, error));
    for (Index k = 0; side->constant && k < count; k++)
      if (is_on(conditions, side, &stations[k]))
        values.data[k * values.stride] = side->level;
  }
  return GSLG_OK;
}
