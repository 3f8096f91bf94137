/* The keys of a case that say what the mesh is. */
#pragma once

#include "case/case.h"

gslg_status domain_read(Case *spec, gslg_error *error);
