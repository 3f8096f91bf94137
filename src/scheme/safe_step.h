/* Which time steps fold the mesh. */
#pragma once

#include "scheme/setting.h"
#include "transport/feet.h"

/* Fails with GSLG_FOLDED, the place, and a step that would work, if the feet fold a cell. */
gslg_status safe_step_check(const Setting *setting, Flow *flow, const Feet *feet,
                            gslg_error *error);

/* Looks at the velocity at several times of the expected run; fails like safe_step_check. */
gslg_status safe_step_survey(const Setting *setting, Flow *flow, gslg_forecast *forecast,
                             gslg_error *error);
