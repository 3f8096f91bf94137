/* Boundaries and regions that a case adds to its mesh. */
#pragma once

#include "case/case.h"

/* The key `regions`. */
gslg_status naming_read_regions(Case *spec, gslg_error *error);

/* The keys `where`, `file` and `label` of a boundary. `*named` says whether it has any. */
gslg_status naming_read_boundary(Case *spec, const Node *node, bool *named, gslg_error *error);

gslg_status naming_apply(Case *spec, gslg_mesh *mesh, gslg_error *error);
