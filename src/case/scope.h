/* The names that a case's formulas may use: its species, and what it defines. */
#pragma once

#include "case/case.h"

/* A definition from a file gets a stand-in, so that formulas can be checked before any is opened.
 */
gslg_status scope_read(Case *spec, gslg_error *error);

/* Once those files are read: puts their fields in place, and compiles every formula again. */
gslg_status scope_bind(Case *spec, gslg_error *error);
