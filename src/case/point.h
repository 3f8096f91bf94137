/* Points that a case names. */
#pragma once

#include "case/case.h"

/* `example` ends the message for a node that is no point. */
gslg_status point_read(const Case *spec, const Node *node, const char *example, CasePoint *point,
                       gslg_error *error);

/* Two coordinates are those along a plane mesh. */
gslg_status point_in_space(const gslg_mesh_info *info, const CasePoint *point, double xyz[3],
                           gslg_error *error);
