#include "scheme/step/paper/recall.h"

#include <string.h>

static bool meets_data(const Traffic *traffic, Index parcel, int species) {
  const Parcels *leaving = &traffic->leaving;
  return leaving->first[parcel].gate < 0 &&
         conditions_dirichlet(&traffic->inlets.conditions[species], leaving->last[parcel].gate);
}

static gslg_status trace_back(Recall *recall, const Traffic *traffic, gslg_error *error) {
  SCRATCH(scratch);
  const Parcels *leaving = &traffic->leaving;
  Station *starts;
  pool_clear(&recall->pool);
  ALLOCATE(&scratch, starts, leaving->count);
  ALLOCATE(&recall->pool, recall->parcel, leaving->count);
  recall->count = 0;
  for (Index p = 0; p < leaving->count; p++) {
    bool wanted = false;
    for (int s = 0; s < traffic->setting->width; s++)
      wanted |= meets_data(traffic, p, s);
    starts[recall->count] = leaving->first[p];
    recall->parcel[recall->count] = p;
    recall->count += wanted;
  }
  ALLOCATE(&recall->pool, recall->earlier, recall->count);
  TRY(tracer_follow(&traffic->tracer, (Origins){recall->count, starts},
                    -traffic->setting->options.step, (Traces){.stations = recall->earlier}, error));
  recall->surveyed = traffic->surveys;
  return GSLG_OK;
}

gslg_status recall_book(Recall *recall, const Traffic *traffic, const double *last,
                        const double *before, gslg_error *error) {
  const Space *space = &traffic->setting->space;
  const Parcels *leaving = &traffic->leaving;
  const int width = traffic->setting->width;
  if (recall->surveyed != traffic->surveys)
    TRY(trace_back(recall, traffic, error));
  memset(traffic->recalled, 0, sizeof(double) * space->mesh->face_count * width);
  for (Index k = 0; k < recall->count; k++)
    for (Index p = recall->parcel[k], s = 0; s < width; s++)
      if (recall->earlier[k].gate < 0 && meets_data(traffic, p, s))
        traffic->recalled[(Offset)leaving->last[p].gate * width + s] +=
            leaving->volume[p] * (space_value(space, &leaving->first[p].place, last + s, width) -
                                  space_value(space, &recall->earlier[k].place, before + s, width));
  return GSLG_OK;
}
