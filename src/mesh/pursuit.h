/* Walks many points at once, from cell to cell, towards the cells that hold them. One point's walk
 * waits for memory and for a branch at every cell; side by side, they do not. */
#pragma once

#include "mesh/locator.h"

/* A point this far outside a side, in barycentric terms, is on it but for rounding. */
static const double PURSUIT_ON_SIDE = -0x1p-44;

/* `cells` has where each point sets out, and gets where it stops: in the cell that holds it, at the
 * boundary, or on the way if that is long. `weights` gets its barycentric coordinates there. */
typedef void PursuitKernel(const Mesh *mesh, const Quarry *quarry, CellIndex *cells,
                           double (*weights)[MAX_CORNERS]);
DECLARE_KERNELS(PursuitKernel, pursue);
