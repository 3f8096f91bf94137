#pragma once

#include "scheme/step/families.h"

/* Writes the family's initial values, interpolated or projected, into the block `phi`. Dirichlet
 * unknowns take their boundary data, except on the faces that `admits` marks, unless that is NULL.
 * `memory` is what a solver may take. */
gslg_status start_family(const Setting *setting, const Conditions *conditions, const Family *family,
                         const bool *admits, double memory, double *phi, gslg_error *error);
