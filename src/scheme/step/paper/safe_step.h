/* Which time steps fold the mesh. */
#pragma once

#include "scheme/problem/setting.h"
#include "transport/tracks/feet.h"

/* Fails with GSLG_FOLDED, the place, and a step that would work, if the feet fold a cell. */
gslg_status safe_step_check(const Setting *setting, Flow *flow, const Feet *feet,
                            gslg_error *error);

/* Makes that check at several times of the expected run, if the velocity depends on t. */
gslg_status safe_step_look_ahead(const Setting *setting, Flow *flow, gslg_error *error);

/* The same for any velocity, and finds the Courant number and the largest step. */
gslg_status safe_step_survey(const Setting *setting, Flow *flow, gslg_forecast *forecast,
                             gslg_error *error);
