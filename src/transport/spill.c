#include "transport/spill.h"

gslg_status spill_reserve(Spill *spill, int nodes, Index more, gslg_error *error) {
  const Offset needed = (Offset)spill->count + more,
               room = MIN(needed + needed / 4 + 64, INT32_MAX);
  if (needed <= spill->capacity)
    return GSLG_OK;
  RESIZE(&spill->pool, spill->samples, room);
  RESIZE(&spill->pool, spill->weights, room * nodes);
  spill->capacity = (Index)room;
  return GSLG_OK;
}
