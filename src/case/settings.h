/* The keys that say how to solve and what to write: mesh, degree, time, scheme, solver, output. */
#pragma once

#include "case/case.h"

/* The case has its scope already. */
gslg_status settings_read(Case *spec, gslg_error *error);

/* "auto", "cholesky" or "cg". */
const char *settings_linear_name(gslg_linear linear);
