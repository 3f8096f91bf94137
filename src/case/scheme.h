/* The key `scheme`: a preset, and the keys that win over it. */
#pragma once

#include "case/case.h"

/* The words of each key, in the order of its enumeration. */
extern const char *const scheme_presets[], *const scheme_sources[], *const scheme_feet[],
                                                                        *const scheme_forms[];

/* `node` may be NULL. */
gslg_status scheme_read(Case *spec, const Node *node, gslg_error *error);
