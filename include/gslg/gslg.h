/* gslg solves  dphi/dt + u.grad phi - div(nu grad phi) + r phi = f  on triangles and tetrahedra.
 *
 * Describe a mesh and fields, join them in a problem, and step a solver. The library never prints,
 * exits or keeps global state. Calls on one solver must not overlap; different solvers may run at
 * once, and may share meshes, fields and problems. Every `destroy` accepts NULL. */
#ifndef GSLG_GSLG_H
#define GSLG_GSLG_H

#include "gslg/case.h"
#include "gslg/field.h"
#include "gslg/machine.h"
#include "gslg/mesh.h"
#include "gslg/output.h"
#include "gslg/problem.h"
#include "gslg/solver.h"
#include "gslg/status.h"

#endif
