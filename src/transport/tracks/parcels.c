#include "transport/tracks/parcels.h"

gslg_status parcels_add(Parcels *parcels, Station station, double volume, gslg_error *error) {
  if (parcels->count == parcels->capacity) {
    const Index room = parcels->capacity + parcels->capacity / 2 + 64;
    RESIZE(&parcels->pool, parcels->volume, room);
    RESIZE(&parcels->pool, parcels->first, room);
    RESIZE(&parcels->pool, parcels->last, room);
    parcels->capacity = room;
  }
  parcels->first[parcels->count] = parcels->last[parcels->count] = station;
  parcels->volume[parcels->count++] = volume;
  return GSLG_OK;
}

gslg_status parcels_cut(const Openings *openings, double start, Parcels *entering, Parcels *leaving,
                        gslg_error *error) {
  SCRATCH(scratch);
  const Space *space = openings->flow->space;
  const double step = openings->flow->step;
  const int slices = parcel_slices(&space->element, openings->courant);
  const Index sites = openings->count * openings->sites;
  double *speed;
  ALLOCATE(&scratch, speed, sites);
  entering->count = leaving->count = 0;
  for (int k = 0; sites > 0 && k < 2 * slices; k++) {
    const double time = parcel_time(step, slices, k);
    if (k == 0 || !flow_is_steady(openings->flow))
      TRY(openings_measure(openings, start + time, speed, error));
    for (Index p = 0; p < sites; p++) {
      const FaceIndex face = openings->faces[p / openings->sites];
      const Station station = {openings_place(openings, face, p % openings->sites), time, face};
      const double volume =
          speed[p] * openings_area(openings, face, p % openings->sites) * step / (2 * slices);
      if (volume != 0)
        TRY(parcels_add(volume < 0 ? entering : leaving, station, fabs(volume), error));
    }
  }
  return GSLG_OK;
}

gslg_status parcels_follow(Parcels *parcels, const Tracer *tracer, bool forward, bool with_paths,
                           gslg_error *error) {
  const Origins origins = {parcels->count, forward ? parcels->first : parcels->last};
  const Traces traces = {.stations = forward ? parcels->last : parcels->first,
                         .paths = with_paths ? &parcels->paths : NULL};
  return tracer_follow(tracer, origins, forward ? tracer->flow->step : 0, traces, error);
}

void parcels_clear(Parcels *parcels) {
  paths_clear(&parcels->paths);
  pool_clear(&parcels->pool);
  *parcels = (Parcels){0};
}
