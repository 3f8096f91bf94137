/* The scheme that a run uses, once the preset and the velocity have had their say. */
#pragma once

#include "case/case.h"
#include "report/json.h"

/* Under the key `scheme`. */
void choices_report(gslg_preset preset, const gslg_options *options, Section section);

/* "auto: feet curved, form incompressible, source tracks, order 2, bounds from the data". */
Label choices_describe(gslg_preset preset, const gslg_options *options);
