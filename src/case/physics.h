/* The keys that state the equation: definitions, flow, species, their terms and boundaries. */
#pragma once

#include "case/case.h"

/* Also makes the case's scope. */
gslg_status physics_read(Case *spec, gslg_error *error);
