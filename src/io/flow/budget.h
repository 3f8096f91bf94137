/* Makes what comes in equal what goes out, where a solver's patches miss that for a known reason.
 */
#pragma once

#include "io/flow/sides.h"

/* `flows` are classified, and `given` is by volume. A gap with no such reason stays: it is real. */
gslg_status budget_close(const Volumes *volumes, const double *given, SideFlow *flows,
                         gslg_error *error);
