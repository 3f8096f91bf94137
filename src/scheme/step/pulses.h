/* Adaptive rules refine where two coarse ones disagree, and both may miss a pulse that is short
 * against the step. So a few places are first watched closely through it. */
#pragma once

#include "scheme/step/course.h"

/* Raises `panels` to as many, of two Gauss points each, as see what a scalar field does in time at
 * some of the course's places. The field may be NULL, and any species that it names count as 1. */
gslg_status pulses_resolve(const Setting *setting, const Course *course, const gslg_field *field,
                           double start, int *panels, gslg_error *error);
