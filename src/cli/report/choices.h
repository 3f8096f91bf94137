/* The scheme that a run uses, in words. */
#pragma once

#include "case/case.h"

Label choices_describe(gslg_preset preset, const gslg_options *options);
