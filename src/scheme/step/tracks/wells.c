#include "scheme/step/tracks/wells.h"

#include "mesh/simplex.h"

enum { FEWEST_RAYS = 32, MOST_RAYS = 512, MOST_SLICES = 32 };

/* Of the sphere from which parcels set out, in sizes of the well's cell. */
static const double SPOUT = 0.4;

/* Points spread evenly over a sphere, and the flow out through the part that each stands for. That
 * is 0 outside the mesh. */
typedef struct {
  int count;
  Location place[MOST_RAYS];
  double flow[MOST_RAYS];
} Rays;

/* In 3D they wind down the sphere by the golden angle. */
static void aim(int dimension, int ray, int count, double *direction) {
  const double part = (ray + 0.5) / count, height = dimension == 2 ? 0 : 1 - 2 * part;
  const double angle = dimension == 2 ? 2 * M_PI * part : ray * M_PI * (3 - sqrt(5));
  direction[0] = sqrt(1 - height * height) * cos(angle);
  direction[1] = sqrt(1 - height * height) * sin(angle);
  if (dimension == 3)
    direction[2] = height;
}

static gslg_status cast(const Traffic *traffic, int well, double cells, double t, Rays *rays,
                        gslg_error *error) {
  const Space *space = &traffic->setting->space;
  const int dimension = space->mesh->dimension;
  const CellIndex home = traffic->setting->wells[well].cell;
  const double radius = cells * pow(space->volume[home], 1.0 / dimension),
               area = 2 * M_PI * radius * (dimension == 2 ? 1 : 2 * radius) / rays->count;
  double directions[MOST_RAYS * MAX_DIMENSION] = {0}, points[MOST_RAYS * MAX_DIMENSION] = {0},
                                velocity[MOST_RAYS * MAX_DIMENSION];
  for (int ray = 0; ray < rays->count; ray++) {
    double point[MAX_DIMENSION] = {0};
    aim(dimension, ray, rays->count, directions + ray * dimension);
    for (int k = 0; k < dimension; k++)
      points[ray * dimension + k] = point[k] =
          traffic->tracer.flow->cores[well].centre[k] + radius * directions[ray * dimension + k];
    rays->place[ray] = locator_find_near(&space->locator, home, point);
  }
  TRY(flow_at_points(traffic->tracer.flow, t, rays->count, points, velocity, error));
  for (int ray = 0; ray < rays->count; ray++) {
    const Location *place = &rays->place[ray];
    rays->flow[ray] = place->distance > 0 ? 0
                                          : area * space_girth(space, place->cell, place->weight) *
                                                dot(dimension, directions + ray * dimension,
                                                    velocity + ray * dimension);
  }
  return GSLG_OK;
}

gslg_status wells_measure_flow(const Traffic *traffic, int well, double cells, double t,
                               double *flow, gslg_error *error) {
  Rays rays = {.count = MOST_RAYS};
  TRY(cast(traffic, well, cells, t, &rays, error));
  *flow = 0;
  for (int ray = 0; ray < rays.count; ray++)
    *flow += rays.flow[ray];
  return GSLG_OK;
}

/* Enough stays at the well itself to wash out its own cell. */
static gslg_status spout(Wells *wells, int well, Station station, double volume, double staying,
                         Rays *rays, gslg_error *error) {
  double total = 0;
  TRY(cast(wells->traffic, well, SPOUT, wells->traffic->tracer.start + station.time, rays, error));
  for (int ray = 0; ray < rays->count; ray++)
    total += MAX(0, rays->flow[ray]);
  staying = total > 0 ? staying : 1;
  TRY(parcels_add(&wells->injected, station, staying * volume, error));
  for (int ray = 0; ray < rays->count; ray++) {
    station.place = rays->place[ray];
    if (rays->flow[ray] > 0)
      TRY(parcels_add(&wells->injected, station, (1 - staying) * volume * rays->flow[ray] / total,
                      error));
  }
  return GSLG_OK;
}

static gslg_status flow_of(const Wells *wells, int well, double time, double *flow,
                           gslg_error *error) {
  const Well *own = &wells->traffic->setting->problem->wells[well];
  return gslg_field_evaluate(own->flow, own->xyz, wells->traffic->tracer.start + time, flow, error);
}

static gslg_status cut(Wells *wells, int well, gslg_error *error) {
  const Setting *setting = wells->traffic->setting;
  const Location *place = &setting->wells[well];
  const int dimension = setting->space.mesh->dimension;
  const double step = setting->options.step;
  double flow;
  TRY(flow_of(wells, well, step / 2, &flow, error));
  const double cells = step * fabs(flow) / wells->traffic->medium->now->content[place->cell],
               reach = pow(cells, 1.0 / dimension);
  const int slices = (int)fmin(MOST_SLICES, 4 + reach);
  Rays rays = {.count = (int)fmin(MOST_RAYS, FEWEST_RAYS + 8 * pow(reach, dimension - 1))};
  wells->traffic->pumped[well] = 0;
  for (int k = 0; k < 2 * slices; k++) {
    const Station station = {*place, parcel_time(step, slices, k),
                             setting->space.mesh->face_count + well};
    TRY(flow_of(wells, well, station.time, &flow, error));
    const double volume = fabs(flow) * step / (2 * slices);
    wells->traffic->pumped[well] += volume;
    if (flow > 0)
      TRY(spout(wells, well, station, volume, 1 / (1 + cells), &rays, error));
    else if (flow < 0)
      TRY(parcels_add(&wells->extracted, station, volume, error));
  }
  return GSLG_OK;
}

gslg_status wells_plan(Wells *wells, gslg_error *error) {
  const Setting *setting = wells->traffic->setting;
  if (setting->problem->well_count == 0)
    return GSLG_OK;
  wells->injected.count = wells->extracted.count = 0;
  for (int well = 0; well < setting->problem->well_count; well++)
    TRY(cut(wells, well, error));
  pool_clear(&wells->pool);
  ALLOCATE(&wells->pool, wells->brought, (size_t)wells->injected.count * setting_columns(setting));
  return traffic_follow(wells->traffic, &wells->injected, true, &wells->course, error);
}

gslg_status wells_inject(Wells *wells, const Cargo *cargo, gslg_error *error) {
  const Traffic *traffic = wells->traffic;
  const Setting *setting = traffic->setting;
  const Offset columns = setting_columns(setting);
  double values[2 * GSLG_MAX_SPECIES] = {0};
  for (Index p = 0; p < wells->injected.count; p++) {
    const Station *first = &wells->injected.first[p];
    const Well *well = &setting->problem->wells[first->gate - setting->space.mesh->face_count];
    const bool is_new = p == 0 || first->time != first[-1].time || first->gate != first[-1].gate;
    for (int s = 0; is_new && s < setting->width; s++) {
      values[s] = 0;
      if (well->values[s])
        TRY(gslg_field_evaluate(well->values[s], well->xyz, cargo->start + first->time, &values[s],
                                error));
      envelope_admit(&cargo->envelopes[s], (Range){values[s], values[s]});
    }
    for (Offset k = 0; k < columns; k++)
      wells->brought[p * columns + k] = values[k];
  }
  return traffic_bring(traffic, cargo, &wells->injected, &wells->course, wells->brought, error);
}

void wells_clear(Wells *wells) {
  parcels_clear(&wells->injected);
  parcels_clear(&wells->extracted);
  pool_clear(&wells->course.pool);
  pool_clear(&wells->pool);
}
