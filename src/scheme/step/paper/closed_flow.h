/* The conservative form keeps mass if X maps the mesh onto itself. In a closed flow two things
 * stand in the way. A curved wall is no stream surface of the discrete flow, so X(mesh) differs
 * from the mesh by slivers; and where a flow gathers the mass in a few cells, their rounding
 * repeats at every step. */
#pragma once

#include "scheme/problem/setting.h"
#include "transport/spill.h"

/* Adds the `defect` of the composite term's sum to `rhs`: in the cells that spill and along curved
 * walls, in proportion to phi there; or, if it is no more than rounding, everywhere in proportion
 * to `rhs`. Any other defect stays, and shows. `phi` has the stride of `rhs`. */
void closed_flow_restore(const Setting *setting, const Spill *spill, const double *phi,
                         double defect, Values rhs);
