#include "transport/spill.h"

#include <string.h>

static Index room_for(Offset needed) {
  return (Index)MIN(needed + needed / 4 + 64, INT32_MAX);
}

gslg_status spill_reserve(Spill *spill, int nodes, SpillSize more, gslg_error *error) {
  const Offset samples = (Offset)spill->size.samples + more.samples,
               crossings = (Offset)spill->size.crossings + more.crossings;
  if (samples > spill->capacity.samples) {
    RESIZE(&spill->pool, spill->samples, room_for(samples));
    RESIZE(&spill->pool, spill->weights, (size_t)room_for(samples) * nodes);
    spill->capacity.samples = room_for(samples);
  }
  if (crossings > spill->capacity.crossings) {
    RESIZE(&spill->pool, spill->crossings, room_for(crossings));
    spill->capacity.crossings = room_for(crossings);
  }
  return GSLG_OK;
}

Arrival spill_keep(Spill *spill, const Ending *ending) {
  const Arrival arrival = {ending->foot, ending->pushed, ending->wall, spill->size.crossings,
                           (uint8_t)ending->crossings};
  for (int c = 0; c < ending->crossings; c++)
    spill->crossings[spill->size.crossings++] = ending->crossing[c];
  return arrival;
}

void spill_copy(const Spill *from, SpillSize first, SpillSize count, int nodes, Spill *to,
                SpillSize place) {
  if (count.samples == 0)
    return;
  for (Index k = 0; k < count.samples; k++) {
    Sample *sample = &to->samples[place.samples + k];
    *sample = from->samples[first.samples + k];
    sample->arrival.first_crossing += place.crossings - first.crossings;
  }
  for (Index k = 0; k < count.crossings; k++)
    to->crossings[place.crossings + k] = from->crossings[first.crossings + k];
  memcpy(to->weights + (Offset)place.samples * nodes, from->weights + (Offset)first.samples * nodes,
         sizeof(double) * count.samples * nodes);
}
