/* From CHOLMOD's factor to ours. */
#pragma once

#include "linear/factor.h"
#include "linear/supernodal.h"

/* An eighth of the unit round-off. An entry that is left out for this bound changes its row of
 * either substitution by less than the rounding of that row's own diagonal term does. */
#define PACK_NEGLIGIBLE 0x1p-56

typedef struct {
  int width;         /* vectors in each solve */
  double negligible; /* as for pieces_cut: 0 keeps every entry that is not zero */
  bool consume;      /* discard CHOLMOD's values on the way, so as never to hold both factors */
  Team team;
} Packing;

gslg_status pack_factor(const Supernodal *l, Packing packing, Factor **factor, gslg_error *error);
