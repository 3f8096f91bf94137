/* A picture of a species. */
#pragma once

#include "case/model.h"

/* Writes a PNG of the solver's state, evaluated at every pixel. In 3D it shows the mid-plane across
 * the shortest side of the bounding box. */
gslg_status picture_field(const Model *model, const gslg_solver *solver, int species,
                          const char *path, gslg_error *error);
